eps: 0
coriolis: 2
grid:
  x:
    {
      from: 0,
      to: 2,
      cells: 32,
      boundary: { low: { type: inflow, u: 1, theta: 1 }, high: { type: outflow, p2: 0 } },
    }
  y: { from: 0, to: 1, cells: 16, boundary: wall }
initial: { rho: 1, p2: -2*(y - 0.5), u: 1 }
time: { end: 5 }
