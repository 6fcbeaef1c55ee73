description: Ekman's spiral, from the ground to eight of its depths
eps: 0
viscosity: 0.5
coriolis: 1
geostrophic: { u: 1 }
grid:
  x: { from: 0, to: 1, cells: 1 }
  y: { from: 0, to: 1, cells: 1 }
  z:
    from: 0
    to: 8
    cells: 32
    stretch: 0.5*s + 0.5*s^2
    boundary: { low: no-slip, high: { type: no-slip, u: spiral_u, v: spiral_v } }
define:
  spiral_u: 1 - exp(-z)*cos(z)
  spiral_v: exp(-z)*sin(z)
initial: { rho: 1, p2: 0, u: spiral_u, v: spiral_v }
exact: { u: spiral_u, v: spiral_v }
time: { end: 20 }
