# A lid drags the gas round a square cavity. At Re = 1000, Botella and Peyret (1998) give a least u of
# -0.38857 on the line x = 0.5, and v from -0.52708 to 0.37694 on the line y = 0.5.
description: The lid-driven cavity, run until it is steady, in 2D
eps: 0
parameters:
  Re: 1000
viscosity: 1/Re
grid:
  x: { from: 0, to: 1, cells: 128, stretch: s - 0.06*sin(2*pi*s), boundary: no-slip }
  y:
    from: 0
    to: 1
    cells: 128
    stretch: s - 0.06*sin(2*pi*s)
    boundary: { low: no-slip, high: { type: no-slip, u: 1 } }
initial: { rho: 1, p2: 0 }
time: { end: 200, steady: 1e-5 }
scheme: { name: high-resolution }
