eps: 0
grid: { x: { from: 0, to: 1, cells: 128 }, y: { from: 0, to: 1, cells: 128 } }
tracers: { c: { initial: 0 } }
forcing: { c: '(hypot(x - 0.5, y - 0.5) < 0.03)*(t < 0.5)' }
initial: { rho: 1, p2: 0 }
time: { end: 100 }
