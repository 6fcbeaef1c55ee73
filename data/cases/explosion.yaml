# A disc of dense gas in an inward flow. At eps = 1 it sends out a circular shock. With
# --eps 1e-4 --end 0.05 the flow is all but incompressible. From Arun and Ghorai, arXiv 2508.15416.
description: A cylindrical explosion in an isothermal gas, in 2D
eps: 1
gamma: 1
grid:
  x: { from: -1, to: 1, cells: 200 }
  y: { from: -1, to: 1, cells: 200 }
define:
  r: hypot(x, y)
  inside: r <= 0.5 # rho = p = 1 + eps^2 there
  alpha: max(0, 1 - r)*(1 - exp(-16*r^2))
  inflow: if(r > 1e-15, alpha/((1 + eps^2*inside)*r), 0)
initial:
  theta: 1
  p2: inside
  u: -inflow*x
  v: -inflow*y
  project: false # the inflow compresses the gas, and is meant to at every eps
time: { end: 0.5 }
output: { times: [0.05, 0.1, 0.25] }
