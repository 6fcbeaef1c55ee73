eps: 0
grid: { x: { from: 0, to: 1, cells: 240 } }
tracers: { c: { initial: 'if(abs(x - 0.25) < 0.1, 2, if(abs(x - 0.6) < 0.1, 1, if(x > 0.9, -1, 0)))' } }
initial: { rho: 1, p2: 0, u: 1 }
time: { end: 1 }
