// Runs that start at another time than 0, go on from a solution, or keep their tables.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run, sweep, type CaseDefinition } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { differences } from '../../src/store/differences.js';
import { readResult } from '../../src/store/result.js';
import { AIR, largestGap, refusal } from '../case/support.js';
import { allmach, datasetsOf, runHere, scratch, stopAt, SWIRL } from './support.js';

const WAVE = { rho: '2 + sin(2*pi*(x - t))', p2: 0, u: 1 };
const MOVING = {
  eps: 0.1,
  grid: { x: { from: 0, to: 1, cells: 64 } },
  initial: WAVE,
  exact: WAVE,
  scheme: { name: 'second-order' },
  time: { end: 1 },
  output: { every: 0.25 },
} satisfies CaseDefinition;

test.each([
  [0.1, [0.1, 0.25, 0.5]],
  [-0.3, [-0.3, -0.25, 0, 0.1]],
  [-1.4, [-1.4, -1.25, -1]],
  [1e6 + 0.25, [1e6 + 0.25, 1e6 + 0.5, 1e6 + 0.65]],
])(
  'a run from t = %d samples there, writes on the clock, and resumes to the same bits',
  async (start, times) => {
    const [whole, broken] = [scratch(), scratch()];
    const options = { end: times.at(-1), set: { 'time.start': start } };
    const { errors } = await runHere(whole, options, MOVING);
    expect(errors!.rho!.max).toBeLessThan(0.02);
    expect([...(await readResult(whole)).times]).toEqual(times);
    expect((await runHere(broken, { ...options, ...stopAt(start + 0.02) }, MOVING)).status).toBe('stopped');
    await runHere(broken, options, MOVING);
    expect(await datasetsOf(broken)).toEqual(await datasetsOf(whole));
  },
);

test('an end before the start is refused', async () => {
  expect(await refusal(loadProblem(MOVING, { set: { 'time.start': 2 } }))).toMatch(
    /time.end: must be at least the start, 2/,
  );
});

test.each<[string, CaseDefinition]>([
  ['a warmed column', { ...AIR, forcing: { theta: 1e-3 }, time: { end: 1000 } }],
  [
    'a rising bubble',
    {
      ...AIR,
      initial: { ...AIR.initial, theta: '300 + 5*(x < 1000)*(y < 800)' },
      time: { end: 200 },
    },
  ],
])('%s goes on from its solution as it was, over the same background', async (_, definition) => {
  const dirs = [scratch(), scratch()];
  await runHere(dirs[0], {}, definition);
  const { time } = await runHere(
    dirs[1],
    { set: { 'initial.file': join(dirs[0], 'solution.h5'), 'time.start': 'file' } },
    definition,
  );
  const [before, after] = await Promise.all(dirs.map(readResult));
  expect(time).toBe(definition.time!.end);
  expect(Math.max(...before.field('theta_prime'))).toBeGreaterThan(0.99);
  for (const name of ['theta_prime', 'rho', 'v']) {
    const old = before.field(name);
    expect(
      largestGap(after.field(name), (i) => old[i]),
      name,
    ).toBeLessThan(1e-10);
  }
});

const TABLED = {
  ...SWIRL,
  tables: { push: { file: 'push.csv', value: 'a', t: 't' } },
  forcing: { u: 'push' },
};

function tabled(): { cwd: string; file: string; write: (last: number) => void } {
  const cwd = scratch();
  const write = (last: number): void => writeFileSync(join(cwd, 'push.csv'), `t,a\n0,0\n0.25,1\n9,${last}\n`);
  writeFileSync(join(cwd, 'case.json'), JSON.stringify(TABLED));
  write(1);
  return { cwd, file: join(cwd, 'case.json'), write };
}

test('a table drives a forcing by its integral', async () => {
  const dir = scratch();
  const tables = { push: { t: [0.3, 0, 0.1], value: [1, 0, 2], outside: 'hold' as const } };
  await runHere(dir, {}, { ...SWIRL, initial: { rho: 1, p2: 0 }, tables, forcing: { u: 'push' } });
  expect((await readResult(dir)).field('u')[0]).toBeCloseTo(0.1 + 0.3 + 0.2, 2);
});

test('a changed table is another case, and a run goes on without its file', async () => {
  const { cwd, write } = tabled();
  const command = (...flags: string[]) => allmach(['run', 'case.json', '--cells', '6', ...flags], cwd);
  await Promise.all([command('--end', '0.2'), command('--out', 'whole', '--end', '0.2')]);
  await command('--out', 'whole');
  write(2);
  expect((await command()).stderr).toContain('differs in: tables.push.value');
  rmSync(join(cwd, 'push.csv'));
  expect((await command('--eps', '0.2')).stderr).toContain('there is no file');
  expect((await command()).status).toBe(0);
  expect(await datasetsOf(join(cwd, 'runs/case_cells=6x4'))).toEqual(await datasetsOf(join(cwd, 'whole')));
});

test("a study goes on without its table's file", async () => {
  const { cwd, file } = tabled();
  const options = { eps: [0.1, 0.2], out: join(cwd, 'study'), threads: 1 };
  await sweep(file, { ...options, end: 0.1 });
  rmSync(join(cwd, 'push.csv'));
  expect((await sweep(file, { ...options, end: 0.2 })).status).toBe('done');
  await expect(run(file, { out: join(cwd, 'new') })).rejects.toThrow('there is no file');
});

test("a result's background needs no file", async () => {
  const dir = scratch();
  const file = join(scratch(), 'input_sounding');
  writeFileSync(file, '1000 290 0\n2000 300 0 0 0\n');
  const initial = { theta: 'theta0 + 1', hydrostatic: { theta: 'theta0', p_surface: 1e5 } };
  await runHere(dir, {}, { ...AIR, tables: { theta0: { file, value: 'theta' } }, initial });
  rmSync(file);
  expect(largestGap((await readResult(dir)).field('theta_prime'), () => 1)).toBeLessThan(1e-4);
});

test("the last bits of the platform's mathematics make no other case, and a real change does", async () => {
  const caseWith = (share: number): CaseDefinition => ({
    ...SWIRL,
    pressure_constant: 287 ** 1.4 * share,
    initial: { rho: (x, y) => (1 + x * y) * (x < 0.5 ? share : 1), p2: 0 },
    time: { end: 0.1 * share },
  });
  const [here, there, other] = await Promise.all(
    [1, 1 - 2 ** -52, 1 + 1e-10].map((share) => loadProblem(caseWith(share))),
  );
  expect(there.resolved.initial).not.toEqual(here.resolved.initial);
  expect(differences(here.resolved, other.resolved).join()).toMatch(/pressure_constant.*initial.rho/);
  const dir = scratch();
  const { steps } = await runHere(dir, {}, caseWith(1));
  for (const share of [1 - 2 ** -52, 1 + 2 ** -52])
    expect(await runHere(dir, {}, caseWith(share))).toMatchObject({ status: 'done', steps });
});
