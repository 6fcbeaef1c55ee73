# A vortex whose pressure balances its swirl at every eps, so that the wind only carries it along.
# With a = 1 it is the Gresho vortex. From Arun and Ghorai, arXiv 2508.15416.
description: A steady vortex with an exact solution at every eps, in 2D
eps: 0.1
gamma: 2
parameters:
  a: 0.1 # the greatest speed of the swirl, at r = 0.2
  wind: 0 # along x
grid:
  x: { from: 0, to: 1, cells: 100 }
  y: { from: 0, to: 1, cells: 100 }
define:
  dx: mod(x - wind*t, 1) - 0.5 # t is 0 in the initial data
  dy: y - 0.5
  r: hypot(dx, dy)
  spin: a*max(0, min(5, 2/r - 5)) # the swirl over r
  ring: max(0.2, min(r, 0.4))
  # q is half the integral of swirl^2/r, and the enthalpy grows by 2 eps^2 q
  q: a^2*if(r < 0.2, 6.25*r^2, 2 + 2*log(5*ring) - 10*ring + 6.25*ring^2)
initial: &vortex
  theta: 1
  p2: if(gamma == 2, 2*q + eps^2*q^2,
    if(eps < 1e-100, 2*q,
    expm1(if(gamma == 1, 2*eps^2*q, log1p(2*eps^2*q*(1 - 1/gamma))/(1 - 1/gamma)))/eps^2))
  u: wind + spin*dy
  v: -spin*dx
exact: *vortex
time: { end: 1 }
