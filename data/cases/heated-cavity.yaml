# Convection between a hot and a cold wall, far from the Boussinesq limit. At Ra = 1e6, Le Quere et al.
# (2005) give a Nusselt number of 8.85978, and the mean of rho*theta ends at 0.856338 of its start.
# Nu is diagnostics/rho_theta_flux_x_low over 1.2 times the conductivity.
description: Convection in a cavity with a hot and a cold wall, run until it is steady, in 2D
eps: 0
gravity: [0, -1]
parameters:
  Ra: 1e6
  Pr: 0.71
  mu: sqrt(Pr*1.2/Ra)
dynamic_viscosity: mu
conductivity: mu/Pr
grid:
  x:
    from: 0
    to: 1
    cells: 128
    stretch: s - 0.12*sin(2*pi*s)
    boundary: { low: { type: no-slip, theta: 1.6 }, high: { type: no-slip, theta: 0.4 } }
  y: { from: 0, to: 1, cells: 128, stretch: s - 0.08*sin(2*pi*s), boundary: no-slip }
initial: { rho: 1, p2: 0.5 - y }
time: { end: 400, steady: 1e-5 }
scheme: { name: high-resolution }
