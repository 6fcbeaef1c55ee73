eps: 1
pressure_constant: 287^gamma * 1e5^(1 - gamma)
gravity: [0, -9.81]
grid:
  x:
    {
      from: 0,
      to: 8000,
      cells: 32,
      boundary: { low: { type: inflow, u: 5, theta: '300 + 2*min(1, t/600)' }, high: outflow },
    }
  y: { from: 0, to: 2000, cells: 16, boundary: wall }
initial: { theta: 300, hydrostatic: { theta: 300, p_surface: 1e5 }, u: 5 }
time: { end: 10000 }
