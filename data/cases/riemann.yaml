# Four jumps in velocity, of size eps^2/2. They send out shocks and rarefactions at eps = 1,
# and the flow is nearly constant at --eps 0.01. From Arun and Ghorai, arXiv 2508.15416.
description: Four Riemann problems whose strength falls with eps, in 1D
eps: 1
gamma: 1.4
grid:
  x: { from: 0, to: 1, cells: 300 }
initial:
  rho: 1
  theta: 1
  u: if(x <= 0.2 or x >= 0.8, 1 - eps^2/2, if(0.25 <= x <= 0.75, 1 + eps^2/2, 1))
time: { end: 0.05 }
