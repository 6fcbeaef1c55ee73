import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { decode } from 'fast-png';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type CaseDefinition, converge, InputError, sweep } from '../../src/index.js';
import { plot, type PlotRequest } from '../../src/plot/plot.js';
import { allmach, caseFile, runHere, scratch, SWIRL } from '../run/support.js';
import { texts } from './svg.js';

const root = mkdtempSync(join(tmpdir(), 'allmach-test-'));
const axis = { from: 0, to: 1, cells: 6 };
const LINE: CaseDefinition = {
  eps: 1,
  grid: { x: axis },
  initial: { rho: '2 + sin(2*pi*x)', p2: 0, u: 1 },
  time: { end: 0.1 },
};

beforeAll(async () => {
  await runHere(join(root, 'line'), {}, LINE);
  await runHere(join(root, 'finer'), { cells: 12 }, LINE);
  await runHere(join(root, 'twin'), { set: { 'initial.u': 2 } }, LINE);
  await runHere(join(root, 'swirl'));
  await runHere(join(root, 'sparse'), { set: { 'output.fields': ['theta'] } });
  await runHere(join(root, 'box'), {}, { ...LINE, grid: { x: axis, y: axis, z: axis } });
  await sweep('vortex', {
    eps: [0.1, 0.01, 0],
    cells: [8, 10],
    limit: true,
    threads: 1,
    out: join(root, 'sweep'),
  });
  await converge('vortex', { cells: [8, 16], threads: 1, out: join(root, 'converge') });
  const steps = { cells: [8], end: 0.08, dt: [0.04, 0.02, 0.01], eps: [0.1, 0], reference: 'successive' };
  await converge('vortex', { ...steps, threads: 1, out: join(root, 'steps') });
});
afterAll(() => rmSync(root, { recursive: true }));

/** The texts of each figure, by its name. */
async function draw(dirs: string[], options: Partial<PlotRequest> = {}): Promise<Record<string, string[]>> {
  const locations = dirs.map((dir) => join(root, dir));
  const { files } = await plot(locations, {
    formats: ['svg'],
    out: scratch(),
    onWarning: expect.fail,
    ...options,
  });
  return Object.fromEntries(files.map((file) => [basename(file, '.svg'), texts(readFileSync(file, 'utf8'))]));
}

describe('the default set', () => {
  test.each([
    ['line', ['rho', 'theta', 'u', 'p2', 'history-energy']],
    ['swirl', ['rho', 'mach', 'vorticity', 'history-kinetic_energy']],
    ['sparse', ['theta']],
    ['box', ['rho-x0.5', 'rho-y0.5', 'rho-z0.5']],
    ['sweep', ['rho_theta_deviation', 'limit', 'error-u', 'steps', 'rho-y0.5', 'history-kinetic_energy']],
    ['converge', ['error-rho', 'error-u']],
  ])('of %s', async (dir, names) => {
    const figures = await draw([dir]);
    expect(Object.keys(figures)).toEqual(expect.arrayContaining(names));
    expect(Object.values(figures).flat().join()).not.toMatch(/NaN|undefined|Infinity/);
  });

  test('has reference slopes, and a place for ε = 0 only where a point stands there', async () => {
    expect((await draw(['converge']))['error-u']).toEqual(
      expect.arrayContaining(['slope −1', 'slope −2', '8', '16']),
    );
    const { limit, 'error-u': errors } = await draw(['sweep']);
    expect(limit).toContain('slope 2');
    expect(limit).not.toContain('0');
    expect(errors).toContain('0');
  });

  test('of a study in time has the errors against δt, for each ε', async () => {
    const chart = (await draw(['steps']))['error-u'];
    expect(chart).toEqual(
      expect.arrayContaining(['δt', '0.02', '0.04', 'slope 1', 'slope 2', 'ε = 0.1', 'ε = 0']),
    );
    expect(chart).not.toContain('0.01');
  });
});

describe('overlays', () => {
  test('name what differs, or else the folders, or take labels', async () => {
    const rho = async (dirs: string[], labels?: string[]) =>
      (await draw(dirs, { fields: ['rho'], labels })).rho;
    expect(await rho(['line', 'finer'])).toEqual(expect.arrayContaining(['6 cells', '12 cells']));
    expect(await rho(['line', 'twin'])).toEqual(expect.arrayContaining(['line', 'twin']));
    expect(await rho(['line', 'finer'], ['a', 'b'])).toEqual(expect.arrayContaining(['a', 'b']));
  });

  test('lay a cut through a 2D run over a 1D run', async () => {
    const figures = await draw(['line', 'swirl'], { fields: ['u'], slice: new Map([[1, 0.25]]) });
    expect(Object.keys(figures)).toEqual(['u-y0.25']);
  });

  test('put the maps of a study in one figure, with every ε on every grid', async () => {
    const panels = (await draw(['sweep'])).rho.filter((text) => /^\(\w\) /.test(text));
    const pairs = ['8×8', '10×10'].flatMap((cells) =>
      [0.1, 0.01, 0].map((eps) => `ε = ${eps}, ${cells} cells`),
    );
    expect(panels.map((text) => text.slice(4))).toEqual(pairs);
  });
});

test.each<[string, Partial<PlotRequest>, RegExp]>([
  ['swirl', { fields: ['rho', 'vortcity'] }, /Did you mean "vorticity"/],
  ['swirl', { fields: ['energy'] }, /--history energy/],
  ['line', { fields: ['vorticity'] }, /a 1D grid has no vorticity. It has: rho/],
  ['sparse', { fields: ['momentum'] }, /leave out rho, u, v/],
  ['swirl', { histories: ['enrgy'] }, /Did you mean "energy"/],
  ['swirl', { times: [0.25] }, /no record at t = 0.25.*0.2, 0.3/],
  ['swirl', { slice: new Map([[2, 0.5]]) }, /z, which a 2D run lacks/],
  ['box', { slice: new Map([[2, 1.5]]) }, /z runs from 0 to 1/],
  ['line', { slice: new Map([[0, 0.5]]) }, /fixes every axis/],
  ['sweep', { against: 'wind' }, /Choose from: eps/],
  ['converge', { against: 'eps', fields: ['mach'] }, /nothing of that kind.*--field rho, .*--history .*mass/],
  ['swirl', { difference: true }, /needs two runs, not 1/],
  ['swirl', { formats: ['gif'], times: ['last'] }, /two or more times/],
  ['line', { labels: ['a', 'b'] }, /2 labels for 1 folder/],
  ['.', {}, /holds no run/],
])('%s with %o is refused, and nothing is written', async (dir, options, message) => {
  const out = join(scratch(), 'figures');
  const error = await draw([dir], { ...options, out }).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
  expect(existsSync(out)).toBe(false);
});

describe('the command', () => {
  test('writes PNG and SVG, and says where', async () => {
    const { status, stdout } = await allmach(['plot', 'swirl', '--field', 'Mach', '--range', '-1,1'], root);
    expect([status, stdout]).toEqual([
      0,
      `1 figure as PNG and SVG in ${join('swirl', 'figures')}:\n  mach\n`,
    ]);
    expect(readdirSync(join(root, 'swirl', 'figures'))).toEqual([
      '.allmach-figures.json',
      'mach.png',
      'mach.svg',
    ]);
    expect(decode(readFileSync(join(root, 'swirl', 'figures', 'mach.png'))).width).toBeGreaterThan(1000);
  });

  test.each([
    ['--slice', 'z'],
    ['--range', '2,1'],
    ['--time', 'soon'],
  ])('exits 2 on %s %s', async (flag, value) => {
    const { status, stderr } = await allmach(['plot', 'box', flag, value], root);
    expect([status, stderr]).toEqual([2, expect.stringContaining(flag)]);
  });

  test.each([
    ['run', []],
    ['sweep', ['--eps', '0.1,0']],
    ['converge', ['--cells', '6,12,24']],
  ])(
    "%s --report writes one self-contained page, in which users' text stays text",
    async (command, flags) => {
      const [out, description] = [scratch(), '<script>alert("x")</script>'];
      const file = caseFile({ ...SWIRL, description, time: { end: 0.05 } });
      const { status, stdout } = await allmach([command, file, ...flags, '--out', out, '--report', '--json']);
      expect([status, JSON.parse(stdout).status]).toEqual([0, 'done']);
      const page = readFileSync(join(out, 'report.html'), 'utf8');
      expect(page).toMatch(/&#60;script&#62;alert[^]*<table>[^]*<img[^]*<pre>/);
      expect(page).not.toMatch(/<script|href=|src="(?!data:)/);
    },
  );
});
