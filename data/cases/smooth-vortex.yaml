# A smooth, dense vortex whose pressure balances its swirl at every eps, carried by a wind.
# It shows a scheme's order: allmach converge smooth-vortex --cells 32,64,128
description: A smooth moving vortex with an exact solution at every eps, in 2D
eps: 0.01
gamma: 1.4
parameters:
  wind: 1 # along x
grid:
  x: { from: 0, to: 1, cells: 64 }
  y: { from: 0, to: 1, cells: 64 }
define:
  dx: mod(x - wind*t, 1) - 0.5 # t is 0 in the initial data
  dy: y - 0.5
  b: max(0, 1 - (dx^2 + dy^2)/0.16)
initial: &vortex
  rho: 1 + b^4
  p2: 2*((1 - b^9)/9 + (1 - b^13)/13)
  u: wind - 5*b^4*dy
  v: 5*b^4*dx
exact: *vortex
time: { end: 0.25 }
scheme: { name: second-order }
