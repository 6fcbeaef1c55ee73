// What only slabs can get wrong. The cases that use every kernel come with them, on grids that can feed three ranks.
import { CASES } from '../compile/cases.js';

const axis = (cells, rest = {}) => ({ from: 0, to: 1, cells, ...rest });
const between = (cells, low, high, rest = {}) => axis(cells, { boundary: { low, high }, ...rest });
const STEPS = { end: 0.006, max_dt: 0.002 };

function widened(definition) {
  const lively = Object.keys(definition.grid).filter((name) => definition.grid[name].cells > 1);
  if (lively.length < 2) return undefined;
  const outer = definition.grid[lively.at(-1)];
  return {
    ...definition,
    grid: { ...definition.grid, [lively.at(-1)]: { ...outer, cells: 13, to: outer.boundary ? 2 : 1 } },
    time: { ...definition.time, ...STEPS },
  };
}

function swirl(scheme, grid, rest = {}) {
  const names = Object.keys(grid);
  const wave = (phase) => `sin(2*pi*(${names.join(' + ')}) + ${phase})`;
  const velocity = Object.fromEntries(names.map((_, axis) => ['uvw'[axis], wave(axis)]));
  const initial = { rho: `2 + ${wave(4)}`, p2: wave(5), ...velocity };
  return { eps: 0.1, grid, initial, time: STEPS, scheme: { name: scheme }, ...rest };
}

const atmosphere = (height, down) => ({
  eps: 0.3,
  gravity: down,
  initial: {
    theta: `1 + 0.2*${height} + 0.01*noise(1)`,
    u: 0.3,
    hydrostatic: { theta: `1 + 0.2*${height} + 0.01*x`, p_surface: 1 },
  },
});

const BALL = {
  ball: { inside: 'hypot(x - 0.5, y - 0.5, min(z, 1 - z)) < 0.36', type: 'no-slip', theta: '0.5 + t*z' },
};

const OWN = {
  // The coarse levels are spread too, their slabs do not line up, and the passes of a chain overlap.
  'a large periodic box': swirl(
    'high-resolution',
    { x: axis(40), y: axis(36), z: axis(101) },
    {
      eps: 0,
      viscosity: 0.05,
      diffusivity: 0.05,
      tracers: { dye: { initial: 'z > 0.5', diffusivity: 1 } },
      forcing: { u: 'exp(sin(7*x*z) + cos(5*y*z))' },
    },
  ),
  'a large stretched plane': swirl('first-order', {
    x: axis(290, { boundary: 'wall' }),
    y: axis(211, { boundary: 'wall', stretch: 's^1.3' }),
  }),
  'a rotating atmosphere with outflows and probes': swirl(
    'second-order',
    {
      x: between(9, { type: 'inflow', u: '0.3 + t*z', theta: '1 + 0.2*z' }, 'outflow'),
      y: between(5, 'wall', 'outflow'),
      z: between(14, { type: 'no-slip', theta_flux: '0.1*x + t' }, 'outflow'),
    },
    {
      ...atmosphere('z', [0, 0, -1]),
      viscosity: 1,
      diffusivity: 1,
      coriolis: [0, 0.1, 1],
      output: {
        every: 0.002,
        fields: ['rho', 'theta_prime', 'p_prime', 'u', 'v', 'w', 'vorticity_x', 'theta_anomaly'],
        probes: { edge: { x: 0.5, y: 0.5, z: 0.36 }, top: { x: 1, y: 1, z: 1 } },

        integrals: { warmth: 'theta_prime^2', spread: 'theta_anomaly^2' },
        profiles: { flux: 'w*theta_prime' },
        statistics: { every: 0.004, profiles: { heat: 'flux(theta)', warmth: 'var(theta_prime)' } },
      },
    },
  ),
  'an atmosphere that hangs from the top, between open sides': swirl(
    'high-resolution',
    { x: between(7, 'open', { type: 'open', u: 't' }), y: between(15, 'open', 'wall') },
    atmosphere('(1 - y)', [0, 1]),
  ),
  'an atmosphere that lies across the slabs': swirl(
    'second-order',
    { x: axis(6), y: axis(7, { boundary: 'wall' }), z: axis(12) },
    {
      ...atmosphere('y', [0, -1, 0]),
      output: {
        probes: { seam: { x: 0.1, y: 0.5, z: 0.99 } },
        fields: ['w', 'vorticity_x', 'theta_anomaly'],
      },
    },
  ),
  'a slice without x, projected, with its errors': swirl(
    'second-order',
    { x: axis(1), y: axis(9), z: axis(13) },
    {
      initial: { rho: 1, p: '1 + 0.001*sin(2*pi*z)', w: '0.1*sin(2*pi*(y + z))', project: true },
      exact: 'initial',
    },
  ),
  'a shock that leaves through the last slab': {
    eps: 1,
    grid: { x: axis(5), y: between(24, 'open', 'open') },
    initial: { rho: 'if(y < 0.6 + 0.1*x, 1, 0.125)', p: 'if(y < 0.6 + 0.1*x, 1, 0.1)' },
    time: { end: 0.3 },
    scheme: { name: 'high-resolution' },
  },
  'a ball on the seam of a periodic axis, with statistics': swirl(
    'high-resolution',
    { x: axis(9), y: axis(8), z: axis(13) },
    {
      viscosity: 0.01,
      turbulence: 'smagorinsky',
      diffusivity: 0.01,
      bodies: BALL,
      output: {
        fields: ['rho', 'p2', 'u', 'v', 'w', 'vorticity_x'],
        probes: { near: { x: 0.5, y: 0.5, z: 0.37 } },
        integrals: { spin: 'vorticity_x^2 + w^2 + divergence' },
        statistics: { every: 0.003, profiles: { stir: 'var(w)', spin: 'vorticity_y', drag: 'flux(u)' } },
      },
    },
  ),
  'a start from that result': swirl(
    'second-order',
    { x: axis(9), y: axis(8), z: axis(13) },
    { viscosity: 0.01, diffusivity: 0.01, bodies: BALL, initial: { file: 'solution.h5' } },
  ),
  'a forcing that fails in the last slab': swirl(
    'second-order',
    { x: axis(5), y: axis(12) },
    { forcing: { u: 'u*sqrt(0.99 - y - 10*t)' }, time: { end: 0.01, dt: 0.002 } },
  ),
};

export const SLAB_CASES = Object.entries(OWN);

export const EVERY_KERNEL = Object.entries(CASES)
  .map(([name, definition]) => [name, widened(definition)])
  .filter(([, definition]) => definition);
