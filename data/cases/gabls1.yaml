# The stable boundary layer of the first GABLS intercomparison (Beare et al. 2006). The ground cools
# under a steady geostrophic wind, and in the ninth hour a jet lies on a layer about 200 m deep:
#   allmach plot runs/gabls1 --time 28800..32400
# Lengths are in metres, times in seconds and theta in kelvin.
description: A stable boundary layer over cooling ground, as a large-eddy simulation
units: SI
eps: 1 # with pressure_constant, this makes the units SI
gamma: 1.4
pressure_constant: 287^gamma * 1e5^(1 - gamma) # dry air, with theta referred to 1000 hPa
gravity: [0, 0, -9.81]
parameters:
  wind: 8
  cooling: 0.25 # in an hour
coriolis: 1.39e-4
geostrophic: { u: wind, v: 0 }
turbulence: { model: smagorinsky, constant: 0.1 } # small, since cells of 12.5 m barely hold the eddies
grid:
  x: { from: 0, to: 400, cells: 32 }
  y: { from: 0, to: 400, cells: 32 }
  z:
    from: 0
    to: 400
    cells: 32
    boundary: { low: { type: rough, z0: 0.1, theta: 265 - cooling*t/3600 }, high: wall }
define:
  background: 265 + 0.01*max(0, z - 100)
  sponge: 0.002*max(0, (z - 300)/100)^2
forcing: { u: sponge*(wind - u), v: -sponge*v, w: -sponge*w }
initial:
  theta: background + 0.1*(z < 50)*noise(1)
  hydrostatic: { theta: background, p_surface: 1e5 }
  u: wind
time: { end: 32400 }
scheme: { name: high-resolution }
output:
  every: 3600
  statistics:
    every: 600
    profiles:
      wind: hypot(mean(u), mean(v))
      u: u
      v: v
      theta: theta
      w2: var(w)
      uw: flux(u)
      vw: flux(v)
      heat: flux(theta)
