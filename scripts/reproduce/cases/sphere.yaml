description: A quarter of the flow past a sphere at Re = 100, between its planes of symmetry
eps: 0
viscosity: 0.01
grid:
  x:
    from: -10
    to: 15
    cells: 96
    stretch: 0.4 + 0.18*(s - 0.42) + if(s < 0.42, -0.3244*(1 - s/0.42)^4, 0.4956*((s - 0.42)/0.58)^5)
    boundary: { low: { type: inflow, u: 1, theta: 1 }, high: outflow }
  y: { from: 0, to: 8, cells: 40, stretch: 0.2*s + 0.8*s^5, boundary: wall }
  z: { from: 0, to: 8, cells: 40, stretch: 0.2*s + 0.8*s^5, boundary: wall }
bodies:
  ball: { inside: 'hypot(x, y, z) < 0.5', type: no-slip }
initial: { rho: 1, p2: 0, u: 1, project: true }
time: { end: 15 }
