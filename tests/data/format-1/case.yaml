eps: 0.1
grid:
  x: { from: 0, to: 1, cells: 6 }
  y: { from: 0, to: 1, cells: 4, boundary: wall }
initial:
  rho: 1 + x + y
  p2: cos(2*pi*x)
  u: 1 + y
time: { end: 0.2, dt: 0.01 }
scheme: { tolerance: 1e-10 }
output: { every: 0.05 }
