const turn = (cells) => ({ from: 0, to: '2*pi', cells });

/** Steady at ε = 0, where p2 lies within ±0.5. */
export const TAYLOR_GREEN = {
  eps: 0,
  grid: { x: turn(16), y: turn(16) },
  initial: { rho: 1, p2: '(cos(2*x) + cos(2*y))/4', u: 'sin(x)*cos(y)', v: '-cos(x)*sin(y)' },
  time: { end: 1 },
};
