# A solution is chosen first, and the forcing is whatever makes it one: of the equations with gravity, rotation,
# viscosity, conduction and a tracer, between moving and heated walls, at every eps. The mass has no forcing, so the
# momentum (M, N) is chosen to balance the density R. A suffix such as _xy marks a derivative.
description: A manufactured solution with every term, on a stretched grid, in 2D
eps: 1
gamma: 1.4
gravity: [0, -1]
parameters:
  nu: 0.02
  k: 0.005
  D: 0.02
viscosity: nu
conductivity: k
coriolis: 1 + y
define:
  sx: sin(pi*x)
  cx: cos(pi*x)
  sy: sin(pi*y)
  cy: cos(pi*y)
  a: 0.15*sin(2*t + 1)
  a_t: 0.3*cos(2*t + 1)
  R: 1 + a*(cx*cy + x + y - 1)
  R_t: a_t*(cx*cy + x + y - 1)
  R_x: a*(1 - pi*sx*cy)
  R_y: a*(1 - pi*cx*sy)
  R_xx: -a*pi^2*cx*cy # and R_yy
  R_xy: a*pi^2*sx*sy
  m: cos(t) - a_t/(2*pi)
  n: -cos(t) - a_t/(2*pi)
  # U = M/R, with M = m sx cy + a_t x (1 - x)/2
  U: (m*sx*cy + a_t*x*(1 - x)/2)/R
  U_t: ((2*a/pi - sin(t))*sx*cy - 2*a*x*(1 - x) - U*R_t)/R
  U_x: (m*pi*cx*cy + a_t*(0.5 - x) - U*R_x)/R
  U_y: (-m*pi*sx*sy - U*R_y)/R
  U_xx: (-m*pi^2*sx*cy - a_t - 2*U_x*R_x - U*R_xx)/R
  U_yy: (-m*pi^2*sx*cy - 2*U_y*R_y - U*R_xx)/R
  U_xy: (-m*pi^2*cx*sy - U_x*R_y - U_y*R_x - U*R_xy)/R
  # V = N/R, with N = n cx sy + a_t y (1 - y)/2
  V: (n*cx*sy + a_t*y*(1 - y)/2)/R
  V_t: ((2*a/pi + sin(t))*cx*sy - 2*a*y*(1 - y) - V*R_t)/R
  V_x: (-n*pi*sx*sy - V*R_x)/R
  V_y: (n*pi*cx*cy + a_t*(0.5 - y) - V*R_y)/R
  V_xx: (-n*pi^2*cx*sy - 2*V_x*R_x - V*R_xx)/R
  V_yy: (-n*pi^2*cx*sy - a_t - 2*V_y*R_y - V*R_xx)/R
  V_xy: (-n*pi^2*sx*cy - V_x*R_y - V_y*R_x - V*R_xy)/R
  # rho*theta = P, whose mean rises, and theta = H
  q: 0.2*sin(2*x + y + t)
  q_y: 0.2*cos(2*x + y + t) # and q_t, and half of q_x
  P: 1 + 0.2*t + eps^2*q
  H: P/R
  H_t: (0.2 + eps^2*q_y - H*R_t)/R
  H_x: (2*eps^2*q_y - H*R_x)/R
  H_y: (eps^2*q_y - H*R_y)/R
  H_laplacian: (-5*eps^2*q - 2*(H_x*R_x + H_y*R_y + H*R_xx))/R
  p2_y: gamma*P^(gamma - 1)*q_y # and half of p2_x
  C: sin(x + 2*y - t)
  C_x: cos(x + 2*y - t) # and half of C_y, and -C_t
  friction_x: 4/3*U_xx + U_yy + V_xy/3 + (R_x*(4*U_x - 2*V_y)/3 + R_y*(U_y + V_x))/R
  friction_y: 4/3*V_yy + V_xx + U_xy/3 + (R_y*(4*V_y - 2*U_x)/3 + R_x*(U_y + V_x))/R
grid:
  x:
    from: 0
    to: 1
    cells: 64
    stretch: s - 0.04*sin(2*pi*s)
    boundary: { type: no-slip, v: V, theta: H, dye: C }
  y:
    from: 0
    to: 1
    cells: 64
    stretch: s + 0.2*s*(1 - s)
    boundary:
      low: { type: no-slip, u: U, theta_flux: -k*H_y, dye: C }
      high: { type: no-slip, u: U, theta: H, dye: C }
tracers:
  dye: { initial: C, diffusivity: D }
forcing:
  u: U_t + U*U_x + V*U_y + 2*p2_y/R - (1 + y)*V - nu*friction_x
  v: V_t + U*V_x + V*V_y + p2_y/R + 1 + (1 + y)*U - nu*friction_y
  theta: H_t + U*H_x + V*H_y - k*H_laplacian/R
  dye: (U + 2*V - 1)*C_x + D*(5*C - (R_x + 2*R_y)*C_x/R)
initial: { rho: R, theta: H, u: U, v: V }
exact: { rho: R, theta: H, u: U, v: V, dye: C }
time: { end: 1, cfl: 0.4 } # so that the steps shrink with the cells, from the coarsest grid on
scheme: { name: high-resolution }
