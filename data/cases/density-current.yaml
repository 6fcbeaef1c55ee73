# Cold air falls, and spreads along the ground: the test of Straka et al. (1993). It is symmetric, so this is its
# right half. At 900 s their front, where theta is 1 K below 300 K at the ground, is at 15537 m, and the least
# theta is 9.77 K below. y is the height.
description: A density current of cold air in a neutral atmosphere, in 2D
units: SI
eps: 1 # with pressure_constant, this makes the units SI
gamma: 1.4
pressure_constant: 287^gamma * 1e5^(1 - gamma) # dry air, with theta referred to 1000 hPa
gravity: [0, -9.81]
viscosity: 75
diffusivity: 75
grid:
  x: { from: 0, to: 25600, cells: 1024, boundary: wall }
  y: { from: 0, to: 6400, cells: 256, boundary: wall }
define:
  r: hypot(x/4000, (y - 3000)/2000)
  exner: 1 - 9.81*y/(1004.5*300)
initial:
  theta: 300 - if(r < 1, 7.5*(1 + cos(pi*r))/exner, 0)
  hydrostatic: { theta: 300, p_surface: 1e5 }
time: { end: 900 }
scheme: { name: high-resolution }
output: { every: 300 }
