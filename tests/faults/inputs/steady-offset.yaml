eps: 0
grid:
  {
    x: { from: 0, to: 1, cells: 32, boundary: { low: { type: wall, c: 421 }, high: wall } },
    y: { from: 0, to: 1, cells: 2 },
  }
tracers: { c: { initial: 420, diffusivity: 0.01 } }
initial: { rho: 1, p2: 0 }
time: { end: 300, steady: 1e-4 }
