description: Couette flow between two circles, of which the inner one turns
eps: 0
viscosity: 0.02
grid:
  x: { from: -1.003, to: 0.997, cells: 48 }
  y: { from: -1.007, to: 0.993, cells: 48 }
define:
  r: hypot(x, y)
  spin: (0.95^2/r^2 - 1)/(0.95^2/0.4^2 - 1)
bodies:
  inner: { inside: r < 0.4, type: no-slip, u: -y, v: x }
  outer: { inside: r > 0.95, type: no-slip }
initial: { rho: 1, p2: 0, u: -y*spin, v: x*spin, project: true }
exact: { u: -y*spin, v: x*spin }
time: { end: 3 }
