# Two acoustic pulses run into each other, overlap at t = 0.04, and have parted and begun
# to steepen by t = 0.08. From Arun and Ghorai, arXiv 2508.15416.
description: Two colliding acoustic pulses in 1D
eps: 0.1 # the pressure varies by eps, not eps^2: this is sound, which eps = 0 does not have
gamma: 1.4
grid:
  x: { from: -1, to: 1, cells: 200 }
define:
  b: 1 - cos(2*pi*x)
initial:
  rho: 0.955 + eps*b/2
  p: 1 + eps*gamma*b
  u: -sign(x)*sqrt(gamma)*b
time: { end: 0.08 }
output: { every: 0.02 }
