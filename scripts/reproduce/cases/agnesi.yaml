description: Hydrostatic waves over Agnesi's hill, 1 m high, in an isothermal atmosphere
units: SI
eps: 1
pressure_constant: 287^gamma * 1e5^(1 - gamma)
gravity: [0, -9.81]
parameters: { wind: 20, frequency: 9.81/sqrt(1004.5*250) }
grid:
  x: { from: -120000, to: 120000, cells: 160 }
  y: { from: 0, to: 30000, cells: 120, boundary: wall }
define:
  background: 250*exp(frequency^2*y/9.81)
  sponge: 0.01*sin(pi/2*max(0, (y - 15000)/15000, (abs(x) - 80000)/40000))^2
bodies:
  hill: { inside: y < 1/(1 + (x/10000)^2) }
forcing: { u: sponge*(wind - u), v: -sponge*v, theta: sponge*(background - theta) }
initial:
  theta: background
  hydrostatic: { theta: background, p_surface: 1e5 }
  u: wind
  project: false
time: { end: 50000 }
