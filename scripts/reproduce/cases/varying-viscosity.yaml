description: A manufactured vortex whose viscosity depends on the place, the time and a tracer
eps: 0
grid:
  x: { from: 0, to: 2*pi, cells: 32 }
  y: { from: 0, to: pi, cells: 16, stretch: s + 0.05*sin(2*pi*s), boundary: wall }
define:
  size: 1 + 0.5*sin(t)
  # The flow carries this along its streamlines.
  stream: sin(x)*sin(y)
  nu: 0.2 + 0.1*stream + 0.05*cos(x)*t
  nu_x: 0.1*cos(x)*sin(y) - 0.05*sin(x)*t
  nu_y: 0.1*sin(x)*cos(y)
  # 2 du/dx, which is all of the strain
  strain: 2*size*cos(x)*cos(y)
tracers: { dye: { initial: stream } }
viscosity: 0.2 + 0.1*dye + 0.05*cos(x)*t
forcing:
  u: (0.5*cos(t) + 2*nu*size)*sin(x)*cos(y) - nu_x*strain
  v: -(0.5*cos(t) + 2*nu*size)*cos(x)*sin(y) + nu_y*strain
initial: { rho: 1, p2: (cos(2*x) + cos(2*y))/4, u: sin(x)*cos(y), v: -cos(x)*sin(y) }
exact: { u: size*sin(x)*cos(y), v: -size*cos(x)*sin(y), dye: stream }
time: { end: 1 }
