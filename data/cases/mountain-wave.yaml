# A uniform wind in a uniform stratification crosses the ridge of Schär et al. (2002). Its broad swell sends waves
# upward, and its short ripples fade with height. Lengths are in metres and times in seconds. y is the height.
description: Gravity waves over a rippled ridge, in 2D
units: SI
eps: 1
pressure_constant: 287^gamma * 1e5^(1 - gamma)
gravity: [0, -9.81]
parameters: { height: 250, wind: 10, frequency: 0.01 }
grid:
  x: { from: -40000, to: 40000, cells: 160 }
  y: { from: 0, to: 19500, cells: 65, boundary: wall }
define:
  background: 288*exp(frequency^2*y/9.81)
  # It takes up the waves above 11 km and beyond 25 km from the crest.
  sponge: 0.012*sin(pi/2*max(0, (y - 11000)/8500, (abs(x) - 25000)/15000))^2
bodies:
  ridge: { inside: y < height*exp(-(x/5000)^2)*cos(pi*x/4000)^2 }
forcing: { u: sponge*(wind - u), v: -sponge*v, theta: sponge*(background - theta) }
initial:
  theta: background
  hydrostatic: { theta: background, p_surface: 1e5 }
  u: wind
  project: false
time: { end: 18000 }
scheme: { name: high-resolution }
output: { every: 3600 }
