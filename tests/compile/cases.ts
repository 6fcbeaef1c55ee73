// Small cases that between them use every kernel. No length is a multiple of a vector's.
const axis = (cells, rest = {}) => ({ from: 0, to: 1, cells, ...rest });
const wall = (cells, rest = {}) => axis(cells, { boundary: 'wall', ...rest });
const stretch = 's^1.3';
const between = (cells, low, high, rest = {}) => axis(cells, { boundary: { low, high }, ...rest });
const inflow = (velocity) => ({ type: 'inflow', ...velocity, theta: '0.5 + 0.1*t', dye: 1 });
const dye = { initial: 'x', diffusivity: 0.01 };

function swirl(scheme, grid, rest = {}) {
  const names = Object.keys(grid);
  const wave = (phase) => `sin(2*pi*(${names.join(' + ')}) + ${phase})`;
  const velocity = Object.fromEntries(names.map((_, axis) => ['uvw'[axis], wave(axis)]));
  return {
    eps: 0.3,
    grid,
    initial: { rho: `2 + ${wave(4)}`, p2: wave(5), ...velocity },
    time: { end: 1 },
    scheme: { name: scheme },
    ...rest,
  };
}

export const CASES = {
  'first-order, 1D, stretched': swirl('first-order', { x: wall(37, { stretch }) }, { gamma: 1 }),
  'first-order, 2D': swirl(
    'first-order',
    { x: axis(19), y: wall(5) },
    { output: { integrals: { work: 'p2*u', spin: 'vorticity^2*mach + divergence*exp(x + t)' } } },
  ),
  'first-order, 3D, stretched': swirl(
    'first-order',
    { x: wall(9, { stretch }), y: axis(3, { stretch }), z: wall(3, { stretch }) },
    { eps: 0, gamma: 2, time: { end: 1, rule: 'sufficient' } },
  ),
  'second-order, 1D': swirl(
    'second-order',
    { x: axis(35) },
    { eps: 0, output: { statistics: { every: 1, profiles: { a: 'rho' } } } },
  ),
  'second-order, 2D, stretched, gravity': swirl(
    'second-order',
    { x: axis(17), y: wall(3, { stretch }) },
    { gravity: [0, -1] },
  ),
  'second-order, 3D, one cell deep': swirl('second-order', { x: wall(7), y: axis(1), z: axis(3) }),
  'high-resolution, 1D, stretched': swirl('high-resolution', { x: wall(21, { stretch }) }),
  'high-resolution, 2D': swirl('high-resolution', { x: axis(11), y: axis(3) }, { eps: 0 }),
  'high-resolution, 3D, gravity': swirl(
    'high-resolution',
    { x: axis(3), y: wall(2), z: wall(3) },
    { gravity: [0, 0, -1] },
  ),
  'second-order, 2D, a heated channel': swirl(
    'second-order',
    {
      x: between(9, inflow({ u: 1 }), 'outflow'),
      y: between(
        3,
        { type: 'no-slip', u: 'x + t', theta: 0.6 },
        { type: 'wall', theta_flux: 0.01 },
        { stretch },
      ),
    },
    {
      viscosity: 0.01,
      diffusivity: 0.01,
      coriolis: ['1 + y'],
      tracers: { dye },
      forcing: { u: '-u*abs(v)', theta: '0.1*exp(-theta)*sin(x + t)', dye: '-dye' },
      time: { end: 1, steady: 1e-9 },
      output: {
        statistics: {
          every: 1,
          profiles: { a: 'var(u*p2)', b: 'flux(u) + flux(v) + flux(theta) + flux(dye)' },
        },
      },
    },
  ),
  'high-resolution, 3D, open at the top': swirl(
    'high-resolution',
    { x: axis(3), y: axis(2), z: between(3, inflow({ w: 1 }), 'outflow') },
    { eps: 0, coriolis: [0.1, 0.2, 1], tracers: { dye: { initial: 'z' } } },
  ),
  'high-resolution, 2D, a uniform gas with a dye': swirl(
    'high-resolution',
    { x: axis(5), y: axis(3) },
    { eps: 0, initial: { rho: 1, p2: 0, u: 'sin(2*pi*y)' }, tracers: { dye: { initial: 'x' } } },
  ),
  'second-order, 2D, open, with its own limiter': swirl(
    'second-order',
    { x: between(5, 'open', { type: 'open', u: 't' }), y: between(3, 'wall', 'open') },
    { scheme: { name: 'second-order', limiter: 'max(0, min(1, r))' }, tracers: { dye: { initial: 'x' } } },
  ),
  'second-order, 1D, filled through an inflow': swirl('second-order', {
    x: between(5, { type: 'inflow', u: 1, theta: 1 }, 'wall'),
  }),
  'high-resolution, 2D, bodies in a heated channel': swirl(
    'high-resolution',
    { x: between(7, inflow({ u: 1 }), 'outflow'), y: wall(5, { stretch }) },
    {
      viscosity: '0.01*theta',
      diffusivity: 0.01,
      gravity: [0, -1],
      tracers: { dye },
      forcing: { dye: '-dye' },
      output: { integrals: { spin: 'vorticity*speed + divergence' } },
      bodies: {
        rod: {
          inside: 'hypot(x - 0.5, y - 0.5) < 0.2',
          type: 'no-slip',
          u: '0.5 - y',
          v: 'x - 0.5',
          theta: 0.6,
        },
        ramp: { inside: 'y < 0.2*x', heat_flux: 0.01, fluxes: { dye: 'x' } },
      },
    },
  ),
  'second-order, 3D, turbulence over rough ground': swirl(
    'second-order',
    { x: axis(3), y: axis(2), z: between(3, { type: 'rough', z0: 1e-4, theta: '0.5 + t' }, 'wall') },
    {
      gravity: [0, 0, -1],
      coriolis: 1,
      geostrophic: { u: 'z' },
      turbulence: 'smagorinsky',
      bodies: { hill: { inside: 'z < x - 0.5', type: 'rough', z0: 1e-4, heat_flux: 0.01 } },
      output: { statistics: { every: 1, profiles: { a: 'eddy_viscosity', b: 'flux(u) + flux(theta)' } } },
    },
  ),
  'first-order, 2D, open': swirl('first-order', { x: between(5, 'open', 'open'), y: axis(3) }),
  'rusanov, 1D, open': swirl('rusanov', { x: between(5, 'open', 'wall') }),
  'rusanov, 1D, one cell': swirl('rusanov', { x: axis(1) }),
  'rusanov, 2D, stretched': swirl('rusanov', { x: wall(19, { stretch }), y: axis(3) }),
  'rusanov, 3D': swirl('rusanov', { x: axis(9), y: wall(2), z: axis(3) }),
};
