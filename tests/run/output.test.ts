import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, onTestFinished, test } from 'vitest';
import { Simulation } from '../../src/engine/simulation.js';
import { readResult, type CaseDefinition, type Result, type RunOptions } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { Crew } from '../../src/parallel/crew.js';
import { BEGINNING } from '../../src/store/checkpoint.js';
import { Ledger } from '../../src/run/ledger.js';
import { Outbox } from '../../src/run/outbox.js';
import { TimeLoop } from '../../src/run/time-loop.js';
import type { Writer } from '../../src/store/writers.js';
import { datasetsOf, runHere, scratch, SWIRL, until } from './support.js';

async function resultOf(definition: CaseDefinition, options: RunOptions = {}): Promise<Result> {
  const dir = scratch();
  await runHere(dir, options, definition);
  const result = await readResult(dir);
  onTestFinished(result.close);
  return result;
}

function largestGap(values: Float64Array, expected: (entry: number) => number): number {
  return values.reduce((largest, value, entry) => Math.max(largest, Math.abs(value - expected(entry))), 0);
}

test('end 0 writes the initial state, in slabs, with x as the last index and p2 exact at tiny eps', async () => {
  const [nx, ny] = [500, 300];
  const result = await resultOf({
    eps: 1e-12,
    grid: { x: { from: 0, to: nx, cells: nx }, y: { from: 0, to: ny, cells: ny, boundary: 'wall' } },
    initial: { rho: '1 + x + 1000*y', p2: 'y', p0: 2, u: 'y', v: 'x' },
    time: { end: 0 },
  });
  const centre = (entry: number, pitch: number): number[] => [
    (entry % pitch) + 0.5,
    Math.floor(entry / pitch) + 0.5,
  ];
  const density = ([x, y]: number[]): number => 1 + x + 1000 * y;
  const atWall = (entry: number): boolean => entry < nx || entry >= nx * ny;
  expect([[...result.times], [...result.pMean]]).toEqual([[0], [expect.closeTo(2, 12)]]);
  expect(['rho', 'u', 'v'].map((name) => result.shape(name as 'u'))).toEqual([
    [ny, nx],
    [ny, nx + 1],
    [ny + 1, nx],
  ]);
  expect(largestGap(result.field('rho'), (i) => density(centre(i, nx)))).toBeLessThan(1e-9);
  expect(largestGap(result.field('theta'), (i) => 2 ** (1 / 1.4) / density(centre(i, nx)))).toBeLessThan(
    1e-14,
  );
  expect(largestGap(result.field('p2'), (i) => centre(i, nx)[1] - ny / 2)).toBeLessThan(1e-10);
  expect(largestGap(result.field('u'), (i) => centre(i, nx + 1)[1])).toBeLessThan(1e-10);
  expect(largestGap(result.field('v'), (i) => (atWall(i) ? 0 : centre(i, nx)[0]))).toBeLessThan(1e-10);
});

test('there is a diagnostic entry for each step, and no step before an output is a sliver', async () => {
  const result = await resultOf(SWIRL);
  const [time, dt] = [result.diagnostic('time'), result.diagnostic('dt')];
  expect([...result.diagnostic('step')]).toEqual([...time.keys()]);
  for (const name of result.diagnosticNames) expect(result.diagnostic(name)).toHaveLength(time.length);
  for (const record of result.times.subarray(1)) {
    const step = time.indexOf(record);
    expect(dt[step] / dt[step - 1]).toBeGreaterThan(0.45);
  }
});

test('output.fields chooses the fields, also for ParaView', async () => {
  const result = await resultOf({ ...SWIRL, output: { fields: ['theta', 'u'] } });
  expect(result.fields).toEqual(['theta', 'u']);
  expect(() => result.field('rho')).toThrow(/no field "rho"/);
  const xdmf = readFileSync(result.path.replace(/h5$/, 'xmf'), 'utf8');
  expect(xdmf.match(/(?<=Attribute Name=")\w+/g)).toEqual(['theta', 'theta']);
});

test('the case in the file gives the same run again', async () => {
  const result = await resultOf(SWIRL, { eps: 0.03, set: { 'scheme.eta': 2 } });
  const again = scratch();
  await runHere(again, {}, (await import('yaml')).parse(result.caseText));
  expect(await datasetsOf(again)).toEqual(await datasetsOf(join(result.path, '..')));
});

test('the summary has the errors against an exact solution', async () => {
  const still: CaseDefinition = {
    eps: 0.1,
    grid: { x: { from: 0, to: 4, cells: 8, stretch: 's^2' } },
    initial: { rho: 1, p2: 0, u: 1 },
    exact: { rho: '1 + t', p2: 7, u: '1 - 2*t' },
    time: { end: 0.25 },
  };
  const { errors } = await runHere(scratch(), {}, still);
  const uniform = (size: number) => ({
    l1: expect.closeTo(4 * size, 12),
    l2: expect.closeTo(2 * size, 12),
    max: expect.closeTo(size, 12),
  });
  expect(errors).toMatchObject({ rho: uniform(0.25), u: uniform(0.5), p2: uniform(0) });
});

test('rusanov says beforehand how many steps it will take', async () => {
  let forecast = NaN;
  const onNote = (text: string): number =>
    (forecast = Number(/about ([\d,]+) steps/.exec(text)![1].replace(',', '')));
  const { steps } = await runHere(scratch(), { scheme: 'rusanov', eps: 0.01, end: 0.1, onNote });
  expect(Math.abs(steps / forecast - 1)).toBeLessThan(0.2);
});

test('stepping goes on while the writer has answered nothing', async () => {
  const problem = await loadProblem(SWIRL);
  const simulation = await Simulation.start(problem, Crew.inline());
  const answers: (() => void)[] = [];
  let complete = false;
  const writer: Writer = {
    open: async () => {},
    close: async () => {},
    deliver: ({ last }) => {
      complete = Boolean(last);
      return new Promise((resolve) => answers.push(() => resolve({ records: 0 })));
    },
  };
  const outbox = new Outbox(writer, { renew() {}, release() {} });
  const status = new TimeLoop(problem, simulation, outbox, new Ledger(), {}, BEGINNING).run();
  await until(() => complete);
  expect(simulation.tally.time).toBe(0.5);
  answers.forEach((answer) => answer());
  expect(await status).toBe('done');
});

test('memory stays flat over 100,000 steps, and every 0.1 to t = 100 gives 1,001 records', async () => {
  setFlagsFromString('--expose-gc');
  const collect: () => void = runInNewContext('gc');
  const held: number[] = [];
  const onProgress = ({ time }: { time: number }): void => {
    if (time !== 10 && time !== 100) return;
    // Buffers are freed only by the collection after the one that finds them dead.
    collect();
    collect();
    const { heapUsed, external } = process.memoryUsage();
    held.push(heapUsed + external);
  };
  const wave: CaseDefinition = {
    eps: 0.1,
    grid: { x: { from: 0, to: 1, cells: 4 } },
    initial: { rho: '2 + sin(2*pi*x)', p2: 0, u: 1 },
    time: { end: 100, dt: 0.001 },
    output: { every: 0.1 },
  };
  const result = await resultOf(wave, { onProgress });
  expect([result.times.length, result.diagnostic('time').length]).toEqual([1001, 100_001]);
  // The diagnostics alone come to 11 MB.
  expect(held[1] - held[0]).toBeLessThan(6e6);
});

test('a run without a step has errors just where it starts from something else than its exact solution', async () => {
  const errorOf = async (keys: object) =>
    (await runHere(scratch(), { end: 0 }, { ...SWIRL, exact: { ...SWIRL.initial }, ...keys })).errors!.u!.max;
  expect(await errorOf({})).toBe(0);
  expect(await errorOf({ exact: { ...SWIRL.initial, u: `${SWIRL.initial.u} + 0.25` } })).toBeCloseTo(
    0.25,
    13,
  );
  const divergent = { ...SWIRL.initial, u: 'sin(2*pi*x)', v: 0 };
  expect(await errorOf({ initial: { ...divergent, project: true }, exact: divergent })).toBeGreaterThan(0.5);
});
