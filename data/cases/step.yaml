# Flow into a channel over a backward-facing step. At Re = 800, Gartling (1990) has it reattach to the lower wall
# at x = 6.10, and leave the upper wall from x = 4.85 to 10.48.
description: Flow over a backward-facing step, run until it is steady, in 2D
eps: 0
parameters:
  Re: 800
viscosity: 1/Re
define:
  jet: max(0, 24*y*(0.5 - y))
grid:
  x:
    from: 0
    to: 30
    cells: 600
    stretch: 0.6*s + 0.4*s^3
    boundary: { low: { type: inflow, u: jet, theta: 1 }, high: outflow }
  y: { from: -0.5, to: 0.5, cells: 80, boundary: no-slip }
initial: { rho: 1, p2: 0, u: jet }
time: { end: 1000, steady: 1e-4 }
scheme: { name: high-resolution }
