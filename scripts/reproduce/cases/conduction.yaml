description: Steady conduction between a hot and a cold circle
eps: 0
conductivity: 0.02
grid:
  x: { from: -1.003, to: 0.997, cells: 48 }
  y: { from: -1.007, to: 0.993, cells: 48 }
define:
  r: hypot(x, y)
  steady: 2 - log(r/0.4)/log(0.95/0.4)
bodies:
  inner: { inside: r < 0.4, theta: 2 }
  outer: { inside: r > 0.95, theta: 1 }
initial: { theta: steady, p2: 0 }
exact: { theta: steady }
time: { end: 10, max_dt: 0.5 }
