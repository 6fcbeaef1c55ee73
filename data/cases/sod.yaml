# Sod's shock tube. These equations conserve rho*theta, not energy, so the star state is not
# the textbook one: p = 0.3003734, u = 0.9339593, and rho = 0.4235464 and 0.2742185.
description: Sod's shock tube, between walls
eps: 1 # must be positive: the pressure jumps
gamma: 1.4
grid:
  x: { from: 0, to: 1, cells: 400, boundary: wall }
initial:
  rho: if(x < 0.5, 1, 0.125)
  p: if(x < 0.5, 1, 0.1)
time: { end: 0.2 }
output: { every: 0.05 }
