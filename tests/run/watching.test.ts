import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { loadHdf5 } from '../../src/hdf5.js';
import { InputError, sweep } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { allmach, caseFile, datasetsOf, resultOf, runHere, scratch, stopAt, SWIRL } from './support.js';

const close = (values, digits = 12) => [...values].map((value) => expect.closeTo(value, digits));
const centres = ({ edges }) => [...edges].slice(1).map((edge, i) => (edge + edges[i]) / 2);

const WATCHED = {
  ...SWIRL,
  scheme: { name: 'second-order' },
  output: {
    every: 0.1,
    fields: ['rho', 'p2', 'u', 'v', 'vorticity'],
    probes: { Mast: { x: 2.5 / 12, y: 3.5 / 8 }, seam: { x: 0.99, y: 0.3 } },
    integrals: { enstrophy: 'vorticity^2/2', again: 'rho', work: 'p*divergence + t*theta*x' },
    profiles: { flux: 'v*theta' },
  },
};

const ATMOSPHERE = {
  units: 'SI',
  eps: 1,
  pressure_constant: '287^gamma * 1e5^(1 - gamma)',
  gravity: [0, -9.81],
  scheme: { name: 'second-order' },
  grid: { x: { from: 0, to: 1000, cells: 8 }, y: { from: 0, to: 1000, cells: 6, boundary: 'wall' } },
  initial: { theta: 'if(x < 250, 302, 300)', hydrostatic: { theta: 300, p_surface: 1e5 } },
  time: { end: 10 },
  output: {
    fields: ['rho', 'p2', 'u', 'v', 'θ′', "p'", 'Rho_Prime'],
    probes: { mast: { x: 62.5, y: 250 } },
    integrals: { warmth: 'theta_prime', spread: 'abs(theta_anomaly)' },
    profiles: { warmth: 'theta_prime' },
  },
};

test('a linear field is probed, integrated and averaged exactly, on a stretched grid in 3D', async () => {
  const axis = (to, cells) => ({ from: 0, to, cells, boundary: 'wall', stretch: 's*(1 + s)/2' });
  const result = await resultOf({
    eps: 0.1,
    grid: { x: axis(1, 5), y: axis(2, 6), z: axis(3, 7) },
    initial: { rho: '1 + x + 2*y + 3*z', p2: '4*y', u: '5*z', project: false },
    time: { end: 0 },
    output: {
      fields: ['vorticity_y'],
      probes: { inside: { x: 0.5, y: 0.7, z: 1.9 }, corner: { x: 1, y: 0, z: 3 } },
      integrals: { weight: 'rho', volume: 1, moment: 'x + 10*y + 100*z' },
      profiles: { density: 'rho' },
    },
  });
  const probed = ['rho', 'u', 'vorticity_y'].map((field) => result.probe('inside', field)[0]);
  expect(probed).toEqual(close([1 + 0.5 + 1.4 + 5.7, 9.5, 5]));
  expect(result.probe('inside', 'p2')[0]).toBeCloseTo(4 * (0.7 - 1), 3);
  const [xs, ys, zs] = result.grid.map(centres);
  expect(result.probe('corner', 'rho')[0]).toBeCloseTo(1 + xs.at(-1) + 2 * ys[0] + 3 * zs.at(-1), 12);
  expect(result.probe('corner', 'u')[0]).toBe(0);
  const integrals = ['weight', 'volume', 'moment'].map((name) => result.diagnostic(name)[0]);
  expect(integrals).toEqual(close([6 * 8, 6, 6 * 160.5], 11));
  expect([...result.profile('density')]).toEqual(close(zs.map((z) => 3.5 + 3 * z)));
});

test('a probe reaches across a periodic side, and a profile in 1D is the formula itself', async () => {
  const result = await resultOf({
    eps: 0.1,
    grid: { x: { edges: [0, 1, 2, 5] } },
    initial: { rho: [2, 7, 10], p2: 0 },
    time: { end: 0 },
    output: { probes: { a: { x: 0 }, b: { x: 4.5 }, c: { x: 5 } }, profiles: { twice: '2*rho' } },
  });
  expect(['a', 'b', 'c'].map((name) => result.probe(name, 'rho')[0])).toEqual([4, 6, 4]);
  expect([...result.profile('twice')]).toEqual([4, 14, 20]);
});

test.each([
  ['second-order', 1e-4],
  ['high-resolution', 0],
  ['first-order', 0.1],
  ['rusanov', 0.5],
])('%s at eps = %s: observers agree with the records, and change no step', async (scheme, eps) => {
  const result = await resultOf(WATCHED, { scheme, eps });
  const times = [...result.diagnostic('time')];
  expect([...result.probe('seam', 'time')]).toEqual(times);
  result.times.forEach((time, record) => {
    const entry = times.indexOf(time);
    for (const field of ['rho', 'p2', 'vorticity'])
      expect(result.probe('Mast', field)[entry], field).toBeCloseTo(
        result.field(field, record)[3 * 12 + 2],
        11,
      );
    const enstrophy = result.field('vorticity', record).reduce((sum, value) => sum + value ** 2 / 192, 0);
    expect(result.diagnostic('enstrophy')[entry]).toBeCloseTo(enstrophy, 10);
  });
  expect([...result.diagnostic('again')]).toEqual(close(result.diagnostic('mass')));
  const plain = await resultOf(SWIRL, { scheme, eps });
  for (const field of ['u', 'p2', 'vorticity']) expect(result.field(field)).toEqual(plain.field(field));
  const [v, theta] = [plain.field('v'), plain.field('theta')];
  const flux = [...Array(12).keys()].map((i) => (((v[60 + i] + v[72 + i]) / 2) * theta[60 + i]) / 12);
  expect(result.profile('flux')[5]).toBeCloseTo(
    flux.reduce((a, b) => a + b),
    13,
  );
});

test('the bits are the same across a stop, an extension and threads', async () => {
  const [whole, parts] = [scratch(), scratch()];
  await runHere(whole, {}, WATCHED);
  expect((await runHere(parts, { end: 0.3, ...stopAt(0.13) }, WATCHED)).status).toBe('stopped');
  await runHere(parts, { end: 0.3, checkpointEvery: 0 }, WATCHED);
  expect((await allmach(['run', caseFile(WATCHED), '--out', parts, '--threads', '3'])).status).toBe(0);
  const datasets = await datasetsOf(parts);
  expect(datasets).toEqual(await datasetsOf(whole));
  expect(Object.keys(datasets)).toEqual(expect.arrayContaining(['/probes/Mast/theta', '/profiles/flux']));
});

test.each([300, () => 300])('perturbations are measured from the background %s', async (theta) => {
  const initial = { ...ATMOSPHERE.initial, hydrostatic: { theta, p_surface: 1e5 } };
  const result = await resultOf({ ...ATMOSPHERE, initial });
  expect(result.fields).toEqual(['rho', 'p2', 'u', 'v', 'rho_prime', 'theta_prime', 'p_prime']);
  expect([...result.field('theta_prime', 0).subarray(0, 4)]).toEqual([...close([2, 2]), 0, 0]);
  expect(new Set(result.field('p_prime', 0))).toEqual(new Set([0]));
  expect([...result.profile('warmth', 0)]).toEqual(close(Array(6).fill(0.5)));
  expect(['warmth', 'spread'].map((name) => result.diagnostic(name)[0] / 1e6)).toEqual(close([0.5, 0.75]));
  expect(result.probe('mast', 'p_prime').at(-1)).toBeCloseTo(result.field('p_prime')[8], 9);
  expect(result.derivedFields.includes('p2_prime')).toBe(theta === 300);
});

test('units: SI gives CF attributes, also to a run that began without, and the file can start another', async () => {
  const dir = scratch();
  await runHere(dir, { end: 5 }, { ...ATMOSPHERE, units: undefined });
  await runHere(dir, {}, ATMOSPHERE);
  const file = new (await loadHdf5()).File(join(dir, 'solution.h5'), 'r');
  onTestFinished(() => void file.close());
  const units = {
    rho: 'kg m-3',
    'probes/mast/u': 'm s-1',
    'profiles/warmth': 'K',
    'diagnostics/mass': 'kg m-1',
  };
  for (const [path, unit] of Object.entries({ ...units, 'diagnostics/warmth': undefined }))
    expect(file.get(path).attrs.units?.value, path).toBe(unit);
  expect([file.attrs.Conventions.value, file.get('y').attrs.positive.value]).toEqual(['CF-1.8', 'up']);

  const initial = { file: join(dir, 'solution.h5') };
  const next = await resultOf({ ...ATMOSPHERE, initial, output: {}, time: { end: 0 } });
  expect(next.field('rho')).toEqual(file.get('rho').slice([[2, 3]]));
});

test('onRecord gets each record once, with fields that the file leaves out, and is waited for', async () => {
  const [dir, records] = [scratch(), []];
  const onRecord = (record) =>
    new Promise((resolve) => setTimeout(resolve, 2)).then(() => records.push(record));
  const sparse = { ...SWIRL, output: { every: 0.1, fields: ['rho'] } };
  await runHere(dir, { onRecord, end: 0.2 }, sparse);
  await runHere(dir, { onRecord }, sparse);
  const result = await resultOf(SWIRL);
  expect(records.map(({ record, time }) => [record, time])).toEqual([...result.times.entries()]);
  for (const { record, field } of records)
    for (const name of ['p2', 'v', 'mach']) expect(field(name)).toEqual(result.field(name, record));
  expect(records[0].shape('v')).toEqual([9, 12]);
  expect(() => records[0].field('w')).toThrow(InputError);
  await expect(sweep('sod', { onRecord })).rejects.toThrow(/Unknown option "onRecord"/);
});

test('a formula that is not finite is warned of', async () => {
  const summary = await runHere(scratch(), { end: 0, set: { 'output.integrals.bad': 'log(v)' } });
  expect(summary.warnings).toContainEqual(expect.stringMatching(/integrals.bad: .*not finite/));
});

test('the resolved case runs as the same case', async () => {
  const { text, resolved } = await loadProblem(WATCHED);
  expect((await loadProblem(caseFile(resolved))).text).toBe(text);
  expect(text).toContain('Mast:');
});

test.each([
  [
    { probes: { mast: { x: 1.01, y: 0 } } },
    /probes.mast.x: must be within the domain, from 0 to 1, but is 1.01/,
  ],
  [{ probes: { mast: { x: 1 } } }, /probes.mast.y: this key is required/],
  [{ probes: { mast: { x: 0, y: 0, z: 0 } } }, /no z axis/],
  [{ probes: { mast: { x: 0, height: 0 } } }, /mast.height: unknown key/],
  [{ probes: { mast: [0, 0] } }, /probes.mast: must hold keys/],
  [{ probes: { 'a/b': { x: 0, y: 0 } } }, /a name in solution.h5/],
  [{ profiles: { '.': 'u' } }, /a name in solution.h5/],
  [{ profiles: { y: 'u' } }, /"y" is a coordinate/],
  [{ integrals: { step: 'u' } }, /"step" is a coordinate/],
  [{ integrals: { mass: 'rho' } }, /integrals.mass: "mass" is a diagnostic already/],
  [{ integrals: { e: 'vortcity^2' } }, /Did you mean "vorticity"/],
  [{ integrals: { e: 'w^2' } }, /a 2D grid has no w/],
  [{ integrals: { e: 'u*z' } }, /no z axis/],
  [{ fields: ['theta_prime'] }, /needs a case with initial.hydrostatic/],
])('%j is refused before anything is written', async (output, message) => {
  const dir = join(scratch(), 'run');
  const error = await runHere(dir, {}, { ...SWIRL, output }).catch((error) => error);
  expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  expect(existsSync(dir)).toBe(false);
});

test('a result says why it lacks a field, a probe or a profile', async () => {
  const result = await resultOf({ ...SWIRL, output: { fields: ['u'] } }, { end: 0 });
  expect(() => result.field('vorticity')).toThrow(/output.fields leave out v\./);
  expect(() => result.probe('mast', 'u')).toThrow(/no probe "mast"/);
  expect(() => result.profile('flux')).toThrow(/no profile "flux"/);
});

const CHANNEL = {
  eps: 0.01,
  grid: {
    x: {
      from: 0,
      to: 2,
      cells: 8,
      boundary: { low: { type: 'inflow', u: 1, theta: 1, dye: 1 }, high: 'outflow' },
    },
    y: { from: 0, to: 1, cells: 4, boundary: 'no-slip' },
  },
  viscosity: 0.01,
  tracers: { dye: { initial: 'x + 2*y' } },
  initial: { rho: 1, p2: 0, u: 1 },
  time: { end: 0.3 },
  output: {
    probes: { exit: { x: 2, y: 0.375 }, inside: { x: 0.7, y: 0.3 } },
    integrals: { amount: 'rho*dye', swelling: 'divergence^2', spin: 'vorticity^2' },
    profiles: { dye: 'dye' },
  },
};

test('observers see tracers, and the faces of an open side', async () => {
  const result = await resultOf(CHANNEL);
  expect(result.probe('inside', 'dye')[0]).toBeCloseTo(1.3, 13);
  expect([...result.profile('dye', 0)]).toEqual(close([1.25, 1.75, 2.25, 2.75]));
  expect([...result.diagnostic('amount')]).toEqual(close(result.diagnostic('dye_total')));
  expect(result.probe('exit', 'u').at(-1)).toBe(result.field('u')[17]);
  expect(result.probe('exit', 'u').at(-1)).toBeGreaterThan(1);
  for (const field of ['dye', 'p2', 'theta'])
    expect(result.probe('exit', field).at(-1), field).toBeCloseTo(result.field(field)[15], 11);
  for (const [name, field] of Object.entries({ swelling: 'divergence', spin: 'vorticity' })) {
    const total = result.field(field).reduce((sum, value) => sum + value ** 2 / 16, 0);
    expect(result.diagnostic(name).at(-1)).toBeCloseTo(total, 12);
  }
  const clashing = { set: { 'output.integrals.dye_total': 'dye' } };
  await expect(runHere(scratch(), clashing, CHANNEL)).rejects.toThrow(/"dye_total" is a diagnostic/);
});
