# Thermals rise from heated ground, and mix warm air down from the inversion above them (Sullivan and
# Patton 2011). The eddies have settled after an hour:
#   allmach plot runs/convective-layer --time 7200..10800
# Lengths are in metres, times in seconds and theta in kelvin.
description: A convective boundary layer under an inversion, as a large-eddy simulation
units: SI
eps: 1 # with pressure_constant, this makes the units SI
gamma: 1.4
pressure_constant: 287^gamma * 1e5^(1 - gamma) # dry air, with theta referred to 1000 hPa
gravity: [0, 0, -9.81]
parameters:
  wind: 1
  heating: 0.24 # in K m/s
coriolis: 1e-4
geostrophic: { u: wind, v: 0 }
turbulence: smagorinsky
grid:
  x: { from: 0, to: 5120, cells: 64 }
  y: { from: 0, to: 5120, cells: 64 }
  z:
    from: 0
    to: 2048
    cells: 64
    boundary: { low: { type: rough, z0: 0.1, heat_flux: heating }, high: wall }
define:
  background: 300 + 0.08*min(max(0, z - 974), 100) + 0.003*max(0, z - 1074)
  sponge: 0.002*max(0, (z - 1536)/512)^2
forcing: { u: sponge*(wind - u), v: -sponge*v, w: -sponge*w }
initial:
  theta: background + 0.1*(z < 300)*noise(1)
  hydrostatic: { theta: background, p_surface: 1e5 }
  u: wind
time: { end: 10800 }
scheme: { name: high-resolution }
output:
  every: 3600
  statistics:
    every: 600
    profiles:
      theta: theta
      u2: var(u)
      w2: var(w)
      w3: mean(dev(w)^3)
      heat: flux(theta)
      subgrid_heat: subgrid_flux(theta)
