eps: 1
grid: { x: { from: 0, to: 1, cells: 50, boundary: wall } }
tracers: { c: { initial: x } }
initial: { theta: 1, p: 'if(x < 0.5, 1.4, 1)' }
time: { end: 0.1 }
