description: A neutral column over rough ground, whose stress must balance a uniform force
units: SI
eps: 0
turbulence: smagorinsky
grid:
  x: { from: 0, to: 200, cells: 1 }
  y: { from: 0, to: 200, cells: 1 }
  z: { from: 0, to: 200, cells: 20, boundary: { low: { type: rough, z0: 0.1 }, high: wall } }
forcing: { u: 1e-3 }
initial: { rho: 1, p2: 0 }
time: { end: 40000 }
