# A thermal rises through a mixed layer, overshoots into the inversion above it, and is bent
# over by the wind. The sounding is made up. Lengths are in metres, times in seconds and theta
# in kelvin. y is the height. For a sounding of your own, write for example
#   theta0: { file: sounding.csv, value: theta, y: height }
description: A thermal meets the inversion of a tabulated sounding, in 2D
units: SI
eps: 1 # with pressure_constant, this makes the units SI
gamma: 1.4
pressure_constant: 287^gamma * 1e5^(1 - gamma) # dry air, with theta referred to 1000 hPa
gravity: [0, -9.81]
parameters:
  warming: 1.5 # at the centre of the thermal
tables:
  theta0:
    y: [0, 1100, 1250, 1400, 2200, 3000]
    value: [298, 298, 299.5, 303, 305.8, 309]
  wind:
    y: [0, 300, 1100, 1500, 3000]
    value: [1, 2.5, 3, 6, 8]
grid:
  x: { from: 0, to: 6000, cells: 200 }
  y: { from: 0, to: 3000, cells: 100, boundary: wall }
define:
  r: hypot(x - 1500, y - 450)/400
initial:
  theta: theta0 + if(r < 1, warming*cos(pi*r/2)^2, 0)
  hydrostatic: { theta: theta0, p_surface: 1e5 }
  u: wind
time: { end: 600 }
scheme: { name: high-resolution }
output: { every: 150 }
