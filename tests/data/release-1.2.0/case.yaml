description: A rotating, heated channel with two tracers, an outflow and probes
eps: 0.1
viscosity: 0.2
diffusivity: 0.02
coriolis: 0.5
grid:
  x:
    from: 0
    to: 2
    cells: 12
    boundary: { low: { type: inflow, u: 1 + 0.1*sin(3*t), theta: 1, dye: y, smoke: 0 }, high: outflow }
  y: { from: 0, to: 1, cells: 8, boundary: { low: { type: no-slip, theta: 1.2 }, high: wall } }
tracers:
  dye: { initial: y, diffusivity: 0.01 }
  smoke: { initial: 0 }
forcing: { smoke: exp(-20*((x - 0.5)^2 + (y - 0.5)^2)) - smoke }
initial: { rho: 1, p2: 0.25 - 0.5*y, u: 1 }
time: { end: 1 }
output:
  every: 0.25
  probes: { middle: { x: 1, y: 0.5 }, exit: { x: 1.9, y: 0.3 } }
  integrals: { enstrophy: vorticity^2/2 }
