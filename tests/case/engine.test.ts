import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import type { CaseDefinition } from '../../src/case/definition.js';
import { sampleFlow } from '../../src/initial/sample.js';
import { Simulation } from '../../src/engine/simulation.js';
import { readResult, run } from '../../src/index.js';
import { recordFields } from '../../src/store/fields.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { Crew } from '../../src/parallel/crew.js';
import { folder, largestGap, loadKeys, refusal } from './support.js';

const crew = Crew.workers(3);
afterAll(() => crew.close());

const axis = (cells: number) =>
  ({ from: 0, to: 1, cells, stretch: '(s + s^2)/2', boundary: 'wall' }) as const;
const grid = { x: axis(5), y: axis(4), z: axis(7) };

test.each<[string, Partial<CaseDefinition>]>([
  ['p2', { initial: { theta: '1 + x*y', p2: 'sin(z)', u: 'z', v: 'x', w: 'y' } }],
  ['a p that loses digits', { eps: 1e-6, initial: { rho: 1, p: '1 + eps^2*x*z' } }],
  ['an array', { initial: { rho: 1, theta: Array.from({ length: 140 }, (_, i) => 1 + i) } }],
  [
    'an atmosphere',
    {
      gravity: [0, 0, -1],
      initial: { theta: '1 + x + z', hydrostatic: { theta: '1 + z + y', p_surface: 3 } },
      scheme: { name: 'second-order' },
    },
  ],
])('three threads sample %s as one does', async (_, keys) => {
  const problem = await loadKeys({ grid, ...keys });
  const simulation = await Simulation.start(problem, crew);
  expect({ ...simulation.flow(), warnings: simulation.initial?.warnings }).toEqual(
    sampleFlow(problem, 'initial'),
  );
});

test('three threads name the same bad place as one does', async () => {
  const problem = await loadKeys({ grid, initial: { rho: '0.3 - z', p2: 0 } });
  const message = await refusal(Promise.resolve(problem));
  const ownCrew = Crew.workers(3);
  await expect(Simulation.start(problem, ownCrew)).rejects.toMatchObject({ name: 'InputError', message });
  await ownCrew.close();
});

test.each([
  ['smooth-vortex', { cells: 12, eps: 1e-9, end: 0.05 }],
  ['bubble', { cells: '8x8', end: 20 }],
])('a solution of %s starts a case where it ended', async (name, overrides) => {
  const { dir } = await run(name, { ...overrides, out: join(folder, name), threads: 1 });
  const problem = await loadProblem(name, {
    ...overrides,
    set: { 'initial.file': join(dir, 'solution.h5') },
  });
  const start = recordFields(problem, sampleFlow(problem, 'initial'));
  const result = await readResult(dir);
  for (const field of result.fields) {
    const ended = result.field(field);
    const size = Math.max(...ended.map(Math.abs));
    expect(largestGap(start.field(field), (i) => ended[i]) / size).toBeLessThan(1e-14);
  }
  expect(problem.warnings).toEqual([]);
  result.close();
});
