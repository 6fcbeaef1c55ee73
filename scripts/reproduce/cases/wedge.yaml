description: The oblique shock on a wedge of 15°, at a Mach number of 2
eps: 1
grid:
  x: { from: 0, to: 1.5, cells: 120, boundary: open }
  y: { from: 0, to: 1, cells: 80, boundary: { low: wall, high: open } }
bodies:
  wedge: { inside: y < (x - 0.3)*tan(pi/12) }
initial: { rho: 1.4, p: 1, u: 2 }
time: { end: 3 }
