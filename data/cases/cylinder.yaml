# The benchmark of Schäfer and Turek (1996). Their 2D-1, at Re = 20, is steady. With peak = 1.5 it is their 2D-2, at
# Re = 100, which sheds vortices. A coefficient is 45 force/peak^2. There are 40 cells across the cylinder.
description: Flow past a cylinder in a channel, in 2D
eps: 0
viscosity: 1e-3
parameters:
  peak: 0.3 # of the inflow
define:
  jet: 4*peak*y*(0.41 - y)/0.41^2
grid:
  x:
    from: 0
    to: 2.2
    cells: 320
    stretch: 0.365*s + 0.635*s^5
    boundary: { low: { type: inflow, u: jet, theta: 1 }, high: outflow }
  y: { from: 0, to: 0.41, cells: 164, boundary: no-slip }
bodies:
  rod: { inside: "hypot(x - 0.2, y - 0.2) < 0.05", type: no-slip }
initial: { rho: 1, p2: 0, u: jet, project: true }
time: { end: 8 }
scheme: { name: high-resolution }
output:
  probes: { front: { x: 0.15, y: 0.2 }, back: { x: 0.25, y: 0.2 } }
