# A vortex breaks down into turbulence. At Re = 1600, a spectral run on 512^3 for the High-Order CFD Workshop has a
# mean kinetic energy of 0.118436 and 0.074479 at t = 5 and 10, which falls fastest, by 0.01286, at t = 8.97.
description: The Taylor-Green vortex, in 3D
eps: 0
parameters:
  Re: 1600
viscosity: 1/Re
grid:
  x: { from: 0, to: 2*pi, cells: 128 }
  y: { from: 0, to: 2*pi, cells: 128 }
  z: { from: 0, to: 2*pi, cells: 128 }
initial:
  rho: 1
  p2: (cos(2*x) + cos(2*y))*(cos(2*z) + 2)/16
  u: sin(x)*cos(y)*cos(z)
  v: -cos(x)*sin(y)*cos(z)
time: { end: 10 }
scheme: { name: high-resolution }
output: { every: 5 }
