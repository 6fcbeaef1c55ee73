eps: 0
grid: { x: { from: 0, to: 1, cells: 64 }, y: { from: 0, to: 1, cells: 64 } }
forcing: { theta: 1e-12 }
initial:
  {
    theta: 'if(abs(y - 0.5) < 0.25, 0.02, 1)',
    p2: 0,
    u: 'if(abs(y - 0.5) < 0.25, 0.5, -0.5)',
    v: 0.1*sin(2*pi*x),
  }
time: { end: 1.5 }
