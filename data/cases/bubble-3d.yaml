# The warm bubble as a sphere, which rolls up into a vortex ring. Lengths are in metres, times
# in seconds and theta in kelvin. z is the height.
description: A warm bubble rises in a neutral atmosphere, in 3D
units: SI
eps: 1 # with pressure_constant, this makes the units SI
gamma: 1.4
pressure_constant: 287^gamma * 1e5^(1 - gamma) # dry air, with theta referred to 1000 hPa
gravity: [0, 0, -9.81]
parameters:
  warming: 2 # at the centre of the bubble
  radius: 2000
grid:
  x: { from: 0, to: 10000, cells: 50 }
  y: { from: 0, to: 10000, cells: 50 }
  z: { from: 0, to: 10000, cells: 50, boundary: wall }
define:
  r: hypot(x - 5000, y - 5000, z - 2000)/radius
initial:
  theta: 300 + if(r < 1, warming*cos(pi*r/2)^2, 0)
  hydrostatic: { theta: 300, p_surface: 1e5 }
time: { end: 800 }
scheme: { name: second-order }
output: { every: 200 }
