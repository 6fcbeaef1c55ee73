eps: 1
grid:
  { x: { from: 0, to: 1, cells: 64, boundary: outflow }, y: { from: 0, to: 1, cells: 64, boundary: outflow } }
initial:
  rho: if(x > 0.5, if(y > 0.5, 1.5, 0.5323), if(y > 0.5, 0.5323, 0.138))
  p: if(x > 0.5, if(y > 0.5, 1.5, 0.3), if(y > 0.5, 0.3, 0.029))
  u: if(x > 0.5, 0, 1.206)
  v: if(y > 0.5, 0, 1.206)
time: { end: 0.3 }
