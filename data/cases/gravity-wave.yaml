# A faint warm anomaly spreads as gravity waves in a stratified channel, after Skamarock and
# Klemp (1994). The wind carries the pattern's centre from x = 100 km to 160 km. Lengths are
# in metres, times in seconds and theta in kelvin. y is the height.
description: Gravity waves in a stratified atmosphere with a wind, in 2D
units: SI
eps: 1 # with pressure_constant, this makes the units SI
gamma: 1.4
pressure_constant: 287^gamma * 1e5^(1 - gamma) # dry air, with theta referred to 1000 hPa
gravity: [0, -9.81]
parameters:
  wind: 20
  warming: 0.01 # at the centre of the anomaly
  frequency: 0.01 # of buoyancy (Brunt-Vaisala)
grid:
  x: { from: 0, to: 300000, cells: 300 }
  y: { from: 0, to: 10000, cells: 10, boundary: wall }
define:
  background: 300*exp(frequency^2*y/9.81)
initial:
  theta: background + warming*sin(pi*y/10000)/(1 + ((x - 100000)/5000)^2)
  hydrostatic: { theta: background, p_surface: 1e5 }
  u: wind
time: { end: 3000 }
scheme: { name: second-order }
output: { every: 1000 }
