// Release 1.0.0 wrote tests/data/release-1.0.0, and was stopped on its way. The figures here are those that it gave
// when left to finish. Never make the folders anew.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { EDITION } from '../../src/case/editions.js';
import { readResult, run, sweep } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { differences } from '../../src/store/differences.js';
import { readLimitCheckpoint } from '../../src/study/limit-files.js';
import { loadRecipe } from '../../src/study/load-member.js';
import { freezeCase } from '../../src/study/slurm/frozen-case.js';
import { scratch, SWIRL } from './support.js';

const DATA = 'tests/data/release-1.0.0';

function copyOf(name: string): string {
  const dir = scratch();
  cpSync(join(DATA, name), dir, { recursive: true });
  return dir;
}

async function described(dir: string) {
  const result = await readResult(dir);
  result.close();
  return result;
}

test('a run keeps the scheme and the cfl that it began with, until it is overwritten', async () => {
  const options = { cells: 16, out: copyOf('bubble'), threads: 1 };
  expect(await run('bubble', options)).toMatchObject({ status: 'done', scheme: 'second-order', steps: 17 });
  await run('bubble', { ...options, end: 1250 });
  const [old, extended] = await Promise.all([join(DATA, 'bubble'), options.out].map(readResult));
  expect(extended).toMatchObject({ edition: 1, settings: { time: { end: 1250, cfl: 0.45 } } });
  for (const name of old.fields) expect(extended.field(name, 2)).toEqual(old.field(name));
  for (const result of [old, extended]) result.close();

  await run('bubble', { ...options, end: 0, overwrite: true });
  expect((await described(options.out)).edition).toBe(EDITION);
});

test('what the user now says still makes another case', async () => {
  const options = { cells: 16, out: copyOf('bubble') };
  await expect(run('bubble', { ...options, set: { 'time.cfl': 0.3 } })).rejects.toThrow(
    /differs in: time.cfl/,
  );
  await expect(run('bubble', { ...options, scheme: 'high-resolution' })).rejects.toThrow(/scheme.name/);
});

test('a key that an earlier release lacked counts only if the user gives it', async () => {
  const { pressure_constant, ...earlier } = (await loadProblem(SWIRL)).resolved;
  const changes = async (set = {}): Promise<string[]> => {
    const { resolved, unsaid } = await loadProblem(SWIRL, { set });
    return differences(earlier, resolved, unsaid);
  };
  expect([pressure_constant, await changes()]).toEqual([1, []]);
  expect(await changes({ pressure_constant: 2 })).toEqual(['pressure_constant (not set there, 2 here)']);
});

test('a sweep that was stopped within its limit resumes, and new members join its edition', async () => {
  const out = copyOf('sweep');
  const dir = join(out, 'eps=0.01_cells=8x8');
  const { caseText } = await described(dir);
  expect(readLimitCheckpoint({ dir, caseText })!.states[0].scalars.steps).toBe(19);
  const measured = (): string => readFileSync(join(out, 'eps=0.1_cells=8x8/limit.json'), 'utf8');
  const before = measured();

  const options = { cells: 8, end: 0.2, dt: 0.005, limit: true, threads: 1, set: { gamma: 1.4 }, out };
  const { status, members } = await sweep('vortex', { ...options, eps: [0.1, 0.01, 0] });
  expect([status, measured()]).toEqual(['done', before]);
  expect(members[1].limit!.u / 3.138187066557964e-7).toBeCloseTo(1, 4);
  expect(members[1].warnings).toEqual([expect.stringContaining('exact only at gamma = 2')]);
  expect((await described(members[2].dir)).edition).toBe(1);
});

test('a study warns before it mixes two versions of a scheme', async () => {
  const out = scratch();
  cpSync('tests/data/format-1/second-order', join(out, 'eps=0.1_cells=6x4'), { recursive: true });
  const warnings: string[] = [];
  const options = {
    scheme: 'second-order',
    end: 0.1,
    out,
    threads: 1,
    onWarning: (text: string) => warnings.push(text),
  } as const;
  await sweep('tests/data/format-1/case.yaml', { ...options, eps: [0.1] });
  expect(warnings).toEqual([]);
  await sweep('tests/data/format-1/case.yaml', { ...options, eps: [0.1, 0.2] });
  expect(warnings).toContainEqual(expect.stringContaining('two versions'));
});

test("a Slurm task loads a built-in case in its study's edition", async () => {
  const recipe = {
    source: 'vortex',
    edition: 1,
    overrides: { scheme: 'second-order' },
    limit: false,
  } as const;
  const { problem } = await loadRecipe({
    ...recipe,
    edition: undefined,
    ...JSON.parse(freezeCase(recipe).json),
  });
  expect(problem.resolved).toMatchObject({ initial: { p2: '2*q + eps^2*q^2' }, time: { cfl: 0.45 } });
});
