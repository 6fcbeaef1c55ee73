# A long sound wave crosses two layers of different density and shears them. The interface is wavy
# by t = 0.5, and has Kelvin-Helmholtz rolls by t = 1. From Arun and Ghorai, arXiv 2508.15416.
description: A sound wave makes vorticity in a layered gas, in 2D
eps: 0.05 # the pressure varies by eps, not eps^2: this is sound, which eps = 0 does not have
gamma: 1.4
grid:
  x: { from: -1, to: 1, cells: 800 }
  y: { from: 0, to: 0.4, cells: 160 }
define:
  b: 1 + cos(pi*x)
  layers: if(y <= 0.2, 4.5*y, 4.5*y - 1.8)
initial:
  rho: 1 + eps*b/2000 + layers
  p: 1 + eps*gamma*b/2
  u: sqrt(gamma)*b/2
time: { end: 1 }
output: { every: 0.25 }
