# Two strong rarefactions leave a near vacuum in the middle, which tests positivity. The axis
# is periodic, so the two streams also collide at its ends. From Arun and Ghorai, arXiv 2508.15416.
description: Two rarefactions that leave a near vacuum, in 1D
eps: 1
gamma: 1.4
grid:
  x: { from: 0, to: 1, cells: 100 }
initial:
  rho: 1
  theta: 0.52
  u: if(x < 0.5, -2, 2)
time: { end: 0.15 }
output: { every: 0.05 }
