description: A heated, viscous channel with a tracer, which keeps all that a checkpoint can hold
eps: 0.1
viscosity: 1
conductivity: 0.05
grid:
  x:
    from: 0
    to: 2
    cells: 6
    boundary: { low: { type: inflow, u: 1, theta: 1, dye: 1 }, high: outflow }
  y: { from: 0, to: 1, cells: 4, boundary: { low: { type: no-slip, theta: 1.5 }, high: wall } }
tracers:
  dye: { initial: y, diffusivity: 0.01 }
initial: { rho: 1, p2: 0, u: 1 }
time: { end: 0.4 }
scheme: { name: high-resolution }
output: { every: 0.1, probes: { middle: { x: 1, y: 0.5 } } }
