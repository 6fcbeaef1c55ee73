import { createHash } from 'node:crypto';
import { afterAll, describe, expect, it } from 'vitest';
import { Simulation } from '../../src/engine/simulation.js';
import { namedArrays } from '../../src/grid/flow.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { Crew } from '../../src/parallel/crew.js';
import { CASES } from './cases.js';
import { HAS_NATIVE, NATIVE_CASES, useCompiler } from './support.js';

/** One thread has enough rows to overlap its passes, and each of three has too few. */
const CELLS = [[1001], [261, 47], [131, 5, 29]];
const STEPS = 2;

const hash = (values) => createHash('sha1').update(values).digest('hex');

describe.skipIf(!HAS_NATIVE)('a whole run', () => {
  useCompiler();
  const crews = { 1: Crew.inline() };
  afterAll(() => crews[3]?.close());

  /** Takes a few steps on each back end and number of threads in turn, with a checkpoint between. */
  async function bitsAfter(problem, sittings) {
    const bits = {};
    let saved;
    for (const [backend, threads] of sittings) {
      const crew = (crews[threads] ??= Crew.workers(threads));
      const simulation = await (saved
        ? Simulation.restore(problem, crew, saved, { backend })
        : Simulation.start(problem, crew, { backend }));
      const { failure, diagnostics } = await simulation.advance({ until: 1e3, maxSteps: STEPS });
      expect([failure, simulation.backend]).toEqual([undefined, backend]);
      saved = simulation.save();
      for (const name in diagnostics) (bits[name] ??= []).push(...diagnostics[name]);
    }
    for (const [name, values] of Object.entries({ ...namedArrays(saved.flow), ...saved.arrays }))
      bits[name] = hash(values);
    return { ...bits, ...saved.scalars };
  }

  it.each(NATIVE_CASES)('of %s has the same bits on any back ends and threads', async (name) => {
    const axes = Object.values(CASES[name].grid);
    const cells = axes.map(({ cells }, axis) => (cells === 1 ? 1 : CELLS[axes.length - 1][axis]));
    const problem = await loadProblem(CASES[name], { cells });
    const threads = axes.length > 1 ? 3 : 1;
    const plain = await bitsAfter(problem, [
      ['wasm', 1],
      ['wasm', 1],
    ]);
    expect(
      await bitsAfter(problem, [
        ['native', 1],
        ['wasm', threads],
      ]),
    ).toEqual(plain);
    expect(
      await bitsAfter(problem, [
        ['wasm', threads],
        ['native', threads],
      ]),
    ).toEqual(plain);
  });
});
