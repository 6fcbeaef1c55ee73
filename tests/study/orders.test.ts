import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { type CaseDefinition, converge, type ConvergeOptions, readResult, sweep } from '../../src/index.js';
import { floorsOf, type Sized } from '../../src/study/floors.js';
import { baseStep, cflBinds } from '../../src/study/step-caps.js';
import { allmach, caseFile, datasetsOf, runHere, scratch } from '../run/support.js';

/** A forced shear flow, so slow that its CFL number would allow one step for the whole run. */
const FORCED = {
  eps: 0,
  viscosity: 0.05,
  grid: { x: { from: 0, to: 1, cells: 4 }, y: { from: 0, to: 1, cells: 16 } },
  define: { shape: 'sin(2*pi*y)', wind: '1e-3*shape*sin(3*t)' },
  forcing: { u: '1e-3*shape*3*cos(3*t) + 0.05*4*pi^2*wind' },
  initial: { rho: 1, p2: 0 },
  exact: { rho: 1, p2: 0, u: 'wind', v: 0 },
  time: { end: 2 },
} satisfies CaseDefinition;

const WAVE = {
  eps: 0.1,
  grid: { x: { from: 0, to: 1, cells: 40 } },
  initial: { rho: '1 + 0.1*sin(2*pi*x)', p2: 0, u: 1 },
  exact: { rho: '1 + 0.1*sin(2*pi*(x - t))', p2: 0, u: 1 },
  time: { end: 0.5 },
} satisfies CaseDefinition;

async function study(definition: CaseDefinition, options: ConvergeOptions) {
  const warnings: string[] = [];
  const onWarning = (text: string): number => warnings.push(text);
  const result = await converge(definition, {
    threads: 1,
    out: options.out ?? scratch(),
    onWarning,
    ...options,
  });
  const table = (extension: string): string =>
    readFileSync(join(result.dir, `converge.${extension}`), 'utf8');
  return { ...result, warned: warnings.join('\n'), table };
}

async function stepsOf(dir: string): Promise<{ cap?: number; longest: number }> {
  const result = await readResult(dir);
  const longest = Math.max(...result.diagnostic('dt').subarray(1));
  result.close();
  return { cap: Object(result.settings.time).max_dt, longest };
}

describe('the step of a convergence study', () => {
  it.each(['second-order', 'high-resolution'])(
    'falls with the cells, for the order 2 of %s',
    async (scheme) => {
      const { rows, warned, table } = await study(FORCED, { cells: '4x64,4x128,4x256', scheme });
      for (const { orders } of rows.slice(1)) expect(Math.abs(orders.u!.l1! - 2)).toBeLessThan(0.15);
      expect(warned).toBe('');
      expect(table('txt')).toMatch(
        new RegExp(`steps[^]*4x256 .* ${rows[2].steps}\n[^]*is capped in proportion`),
      );
    },
  );

  it("keeps the first coarsest grid's base when grids are added or dropped", async () => {
    const out = scratch();
    const first = await study(FORCED, { cells: '4x32,4x64', out });
    const { cap, longest } = await stepsOf(first.rows[0].dir);
    expect(longest / cap!).toBeCloseTo(1, 1);
    const { rows } = await study(FORCED, { cells: '4x16,4x64,4x96', out });
    const caps = await Promise.all(rows.map(async ({ dir }) => (await stepsOf(dir)).cap));
    expect(caps).toEqual([2, 1 / 2, 1 / 3].map((width) => expect.closeTo(width * cap!, 14)));
    expect(rows.map(({ max_dt }) => max_dt)).toEqual(caps);
    const anew = await study(FORCED, { cells: '4x16,4x64', out, overwrite: true });
    expect(anew.step_bases).toMatchObject([{ cells: [4, 16] }]);
  });

  it("falls from the case's own max_dt, and never passes it", async () => {
    const [out, set] = [scratch(), { 'time.max_dt': 0.005 }];
    await study(WAVE, { cells: [20, 40], set, out });
    const { rows } = await study(WAVE, { cells: [10, 20, 40], set, out });
    expect(rows.map(({ steps }) => steps)).toEqual([100, 100, 200]);
  });

  it.each(['first-order', 'second-order', 'high-resolution'])(
    'is left alone where the CFL number binds %s',
    async (scheme) => {
      const [{ rows, table }, alone] = [await study(WAVE, { cells: [20, 40], scheme }), scratch()];
      await runHere(alone, { scheme }, WAVE);
      expect(await datasetsOf(rows[1].dir)).toEqual(await datasetsOf(alone));
      expect([(await stepsOf(rows[1].dir)).cap, table('txt').includes('capped')]).toEqual([undefined, false]);
    },
  );

  it('is not bound by the short steps with which a run starts', () => {
    const passing = { redone: 1, growth: 60, output: 4 };
    const others = [{ advection: 3, acceleration: 1 }, { diffusion: 1 }, { advection: 9, buoyancy: 4 }, {}];
    expect(others.map((limits) => cflBinds({ ...passing, ...limits }))).toEqual([
      true,
      false,
      false,
      undefined,
    ]);
  });

  it('starts from the longest step, or from less of it where that is rare', () => {
    const runs = [
      [0.1, 1, 1, 0.9],
      [0.1, 0.5, 0.5, 1],
      [0.1, 0.2, 0.3, 1],
    ];
    expect(runs.map((steps) => baseStep(Float64Array.from(steps)))).toEqual([1, 0.5, 0.25]);
  });

  it('has no cap in a study that a release began, which is told why its order stalls', async () => {
    const [out, slow] = [scratch(), { ...FORCED, time: { end: 0.5, max_dt: 0.03 } }];
    await runHere(join(out, 'eps=0_cells=4x512'), { cells: '4x512' }, slow);
    writeFileSync(
      join(out, 'converge.json'),
      JSON.stringify({ kind: 'converge', format_version: 1, rows: [] }),
    );
    await study(slow, { cells: '4x512', out });
    const { rows, warned } = await study(slow, { cells: '4x512,4x1024', out });
    for (const { dir } of rows) expect((await stepsOf(dir)).cap).toBe(0.03);
    expect(warned).toMatch(/stalls for u .*the time step, which does not fall.*another --out/);
  });

  it('leaves nothing behind if its trial is stopped', async () => {
    const out = scratch();
    const { status } = await converge(FORCED, { out, signal: AbortSignal.abort() });
    expect([status, readdirSync(out)]).toEqual(['stopped', []]);
  });
});

describe('an order', () => {
  it('is a dash at round-off, with a note, while small true errors keep theirs', async () => {
    const { rows, table, warned } = await study(
      {
        ...WAVE,
        initial: { ...WAVE.initial, rho: '1 + a*sin(2*pi*x)' },
        exact: { rho: '1 + a*sin(2*pi*(x - t))' },
        parameters: { a: 1 },
      },
      { cells: [80, 160], vary: { 'parameters.a': [1e-10, 2e-15] }, norm: 'l1' },
    );
    expect(rows[3].errors.rho!.l1).toBeGreaterThan(0);
    expect([rows[1].orders.rho!.l1, rows[3].orders.rho!.l1]).toEqual([expect.closeTo(1, 0.7), null]);
    expect([rows[1].floors, rows[3].floors?.rho_l1, warned]).toEqual([undefined, 'round-off', '']);
    for (const extension of ['txt', 'md', 'tex']) expect(table(extension)).toContain('are at round-off');
  });

  it.each<[string, number[], Partial<Sized>, (string | undefined)[]]>([
    [
      'small errors that stop falling',
      [1e-5, 2e-7, 1e-7, 1.1e-7],
      {},
      ['tolerance', 'tolerance', 'tolerance'],
    ],
    ['small errors that still fall', [1e-5, 1e-7, 1e-9], {}, [undefined, undefined]],
    ['larger errors that stop falling', [1e-3, 1e-4, 1e-4], {}, [undefined, undefined]],
    [
      'the same under a loose solver',
      [1e-2, 1e-3, 1e-4, 1e-4],
      { tolerance: 0.5 },
      [undefined, 'tolerance', 'tolerance'],
    ],
    [
      'noise in a uniform field, even if it falls',
      [1e-7, 1e-8],
      { flat: true, carried: true },
      ['tolerance'],
    ],
  ])("is judged against the solver's tolerance: %s", (_, errors, more, floors) => {
    const scale = { size: 1, range: 1, carried: false, tolerance: 1e-3, ...more };
    const series = errors.map((mean, i) => ({
      ...scale,
      mean,
      order: i ? Math.log2(errors[i - 1] / mean) : null,
    }));
    expect(floorsOf(series).slice(1)).toEqual(floors);
  });

  it.each<[string, CaseDefinition, ConvergeOptions, RegExp]>([
    [
      'a wrong solution',
      { ...WAVE, exact: { rho: '1.002 + 0.1*sin(2*pi*(x - t))' } },
      { scheme: 'second-order', cells: [64, 128] },
      /stalls for rho .*"exact" that does not/,
    ],
    [
      'a jump',
      { ...WAVE, initial: { ...WAVE.initial, rho: '1 + (x < 0.5)' }, exact: { rho: '1 + (x > 0.5)' } },
      { cells: [64, 128], norm: 'l1,max' },
      /rho in max .*a jump/,
    ],
    [
      'the grid',
      WAVE,
      { scheme: 'second-order', cells: 16, dt: [0.005, 0.0025], reference: 'exact' },
      /stalls for rho .*the error of the grid/,
    ],
  ])('that stalls names %s', async (_, definition, options, cause) => {
    expect((await study(definition, options)).warned).toMatch(cause);
  });
});

describe('columns', () => {
  it('put the values of eps side by side, in every format', async () => {
    const { rows, table } = await study(WAVE, {
      cells: [20, 40],
      eps: [0.1, 0],
      set: { 'exact.u': '1 + eps' },
      field: 'u',
      norm: 'l1',
      columns: 'eps',
    });
    const line = ['40', '1.000e-1', '0.00', '\\S+', '-', rows[1].steps].join('[ |]+');
    for (const extension of ['txt', 'md'])
      expect(table(extension)).toMatch(new RegExp(`eps = 0.1 .*eps = 0\\b[^]*${line}`));
    expect(table('tex')).toMatch(/multicolumn\{2\}\{c\}\{\$\\varepsilon\$ = \$0.1\$\} & \\multicolumn/);
    const [header, ...lines] = table('csv')
      .trim()
      .split('\n')
      .map((text) => text.split(','));
    expect(
      lines.map((cells) =>
        ['cells', 'u_l1[eps=0.1]', 'u_l1[eps=0]'].map((key) => Number(cells[header.indexOf(key)])),
      ),
    ).toEqual([0, 1].map((i) => [rows[i].cells[0], rows[i].errors.u!.l1, rows[i + 2].errors.u!.l1]));
  });

  it('take any key of a sweep, and refuse one that does not vary', async () => {
    const [file, out] = [caseFile(WAVE), scratch()];
    const flags = [
      'sweep',
      file,
      '--vary',
      'initial.u=1,max(2, 1)',
      '--threads',
      '1',
      '--out',
      out,
      '--columns',
    ];
    expect(await allmach([...flags, 'eps'])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('initial.u'),
    });
    expect(readdirSync(out)).toEqual([]);
    const { stdout } = await allmach([...flags, 'u']);
    const { members } = JSON.parse(readFileSync(join(out, 'sweep.json'), 'utf8'));
    expect(stdout).toMatch(
      new RegExp(
        `initial.u = 1 +max\\(2, 1\\)[^]*steps +0.1 +40 +${members[0].steps} +${members[1].steps}\n`,
      ),
    );
  });
});

describe('a sweep', () => {
  it('has its figures from a start at any time, also when they are read back', async () => {
    const late = { ...WAVE, time: { start: 100, end: 100.1 } };
    const options = { threads: 1, out: scratch() };
    for (const { members } of [await sweep(late, options), await sweep(late, options)])
      expect(members[0].kinetic_energy_kept).toBeCloseTo(1, 9);
  });

  it('has no rate to the limit at round-off, but keeps that of ρθ, whose digits it keeps', async () => {
    const { members, dir } = await sweep('vortex', {
      cells: 8,
      end: 0.2,
      eps: [1e-2, 1e-3, 1e-9],
      limit: true,
      threads: 1,
      out: scratch(),
    });
    expect(members.slice(1).map((m) => [m.limit_rates!.rho, m.rho_theta_deviation_rate])).toEqual([
      [expect.closeTo(2, 1), expect.closeTo(2, 1)],
      [null, expect.closeTo(2, 1)],
    ]);
    expect(readFileSync(join(dir, 'sweep.txt'), 'utf8')).toContain('A rate is a dash');
  });

  it('warns of a rate that stalls', async () => {
    const { warnings } = await sweep('sod', {
      cells: 20,
      end: 0.01,
      eps: [1, 0.5],
      threads: 1,
      out: scratch(),
    });
    expect(warnings).toEqual([expect.stringMatching(/rho_theta_deviation \(0\).*not well prepared/)]);
  });

  it.each([[undefined], [['p2']], [['rho', 'theta']]])(
    "has an atmosphere's distance from its background, from the fields %j",
    async (fields) => {
      const air = {
        eps: 1,
        gamma: 2,
        gravity: [-0.1],
        grid: { x: { from: 0, to: 1, cells: 20, boundary: 'wall' } },
        initial: { theta: 1, hydrostatic: { theta: 1, p_surface: 1 } },
        forcing: { theta: 'heat' },
        parameters: { heat: 0 },
        time: { end: 0.1 },
        output: { fields },
      } as const;
      const { members, dir } = await sweep(air as CaseDefinition, {
        vary: { 'parameters.heat': [0, 1e-3] },
        threads: 1,
        out: scratch(),
      });
      expect(members[0].rho_theta_deviation).toBeGreaterThan(0.01);
      // Heating adds 1e-4 ρ to ρθ, and ρ is 1 to 5%.
      expect(members.map(({ background_distance }) => background_distance! / 1e-4)).toEqual([
        expect.closeTo(0, 6),
        expect.closeTo(1, 1),
      ]);
      const text = readFileSync(join(dir, 'sweep.txt'), 'utf8');
      expect([text.includes('to background'), text.includes('rho_theta-1')]).toEqual([true, false]);
    },
  );
});
