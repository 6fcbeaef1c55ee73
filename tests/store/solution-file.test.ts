import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tracerKey } from '../../src/grid/flow.js';
import { loadHdf5 } from '../../src/hdf5.js';
import { readResult } from '../../src/index.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { sampleFlow } from '../../src/initial/sample.js';
import { SolutionFile } from '../../src/store/solution-file.js';
import { scratch } from '../run/support.js';

const DATA = 'tests/data/format-1';

test('a stored run takes a new diagnostic and loses an old one, with NaN where they were not taken', async () => {
  const path = join(scratch(), 'solution.h5');
  cpSync(join(DATA, 'first-order/solution.h5'), path);
  const file = SolutionFile.open(await loadHdf5(), path, 'a', await loadProblem(join(DATA, 'case.yaml')));
  file.keep(3, 11);
  file.appendDiagnostics({ time: Float64Array.of(0.11, 0.12), novel: Float64Array.of(7, 8) });
  file.close();

  const [old, extended] = await Promise.all([join(DATA, 'first-order'), path].map(readResult));
  expect([...extended.diagnostic('novel')]).toEqual([...Array(11).fill(NaN), 7, 8]);
  expect([...extended.diagnostic('mass')]).toEqual([...old.diagnostic('mass'), NaN, NaN]);
  expect(extended.diagnostic('step').at(-1)).toBe(12);
  for (const name of old.fields) expect(extended.field(name)).toEqual(old.field(name));
  for (const result of [old, extended]) result.close();
});

test('a field that the case names is written and read like any other', async () => {
  const path = join(scratch(), 'solution.h5');
  const problem = await loadProblem(join(DATA, 'case.yaml'));
  const output = { ...problem.output, fields: ['rho', 'q'] };
  const flow = sampleFlow(problem, 'initial');
  const vapour = flow.rho.map((_, cell) => cell);
  const description = {
    ...problem,
    output,
    resolved: { ...problem.resolved, output: { fields: output.fields } },
  };
  const file = SolutionFile.open(await loadHdf5(), path, 'w', description);
  file.begin();
  file.keep(0, 0);
  file.appendRecords([{ time: 0, flow: { ...flow, extras: { [tracerKey('q')]: vapour } } }]);
  file.close();

  const result = await readResult(path);
  expect([result.fields, result.shape('q'), result.field('q')]).toEqual([['rho', 'q'], [4, 6], vapour]);
  result.close();
});

test('a plane too large to pass through HDF5 at once is written and read in pieces', async () => {
  const path = join(scratch(), 'solution.h5');
  const [x, y, z] = [2100, 2001, 1].map((cells) => ({ from: 0, to: 1, cells }));
  const definition = { eps: 1, grid: { x, y, z }, initial: { rho: 1, p2: 0 }, time: { end: 0 } };
  const file = SolutionFile.open(
    await loadHdf5(),
    path,
    'w',
    await loadProblem({ ...definition, output: { fields: ['rho'] } }),
  );
  const rho = new Float64Array(2100 * 2001).map((_, cell) => cell);
  file.begin();
  file.keep(0, 0);
  file.appendRecords([{ time: 0, flow: { rho, q: rho.map(() => 0), velocity: [], reference: 1 } }]);
  file.close();

  const result = await readResult(path);
  expect(Buffer.from(result.field('rho').buffer).equals(Buffer.from(rho.buffer))).toBe(true);
  result.close();
});
