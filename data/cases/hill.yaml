# A stratified wind goes partly over a round hill, and partly around it. Lengths are in metres and times in seconds.
description: A stratified wind past a round hill, in 3D
units: SI
eps: 1
pressure_constant: 287^gamma * 1e5^(1 - gamma)
gravity: [0, 0, -9.81]
parameters: { height: 1000, width: 2500, wind: 10, frequency: 0.01 }
grid:
  x: { from: -12000, to: 20000, cells: 64 }
  y: { from: -12000, to: 12000, cells: 48 }
  z: { from: 0, to: 10000, cells: 40, boundary: wall }
define:
  background: 288*exp(frequency^2*z/9.81)
  # It takes up the waves above 6 km, and the wake before it comes round again.
  sponge: 0.012*sin(pi/2*max(0, (z - 6000)/4000, (abs(x - 4000) - 12000)/4000))^2
bodies:
  hill: { inside: z < height*exp(-(x^2 + y^2)/width^2) }
forcing: { u: sponge*(wind - u), v: -sponge*v, w: -sponge*w, theta: sponge*(background - theta) }
initial:
  theta: background
  hydrostatic: { theta: background, p_surface: 1e5 }
  u: wind
  project: false
time: { end: 3600 }
scheme: { name: high-resolution }
output: { every: 900 }
