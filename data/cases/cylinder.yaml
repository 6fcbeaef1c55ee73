description: Schäfer and Turek's cylinder in a channel, steady at a peak inflow of 0.3 and shedding vortices at 1.5
eps: 0
viscosity: 1e-3
parameters: { peak: 0.3 }
define: { jet: 4*peak*y*(0.41 - y)/0.41^2 }
grid:
  x: { from: 0, to: 2.2, cells: 440, boundary: { low: { type: inflow, u: jet, theta: 1 }, high: outflow } }
  y: { from: 0, to: 0.41, cells: 82, boundary: no-slip }
bodies:
  rod: { inside: "hypot(x - 0.2, y - 0.2) < 0.05", type: no-slip }
initial: { rho: 1, p2: 0, u: jet, project: true }
time: { end: 8 }
output:
  probes: { front: { x: 0.15, y: 0.2 }, back: { x: 0.25, y: 0.2 } }
