// What a run needs in order to be watched, by its observers and by its caller.
import { fieldTable, GAS_FRACTION, needsBackground } from '../case/fields.js';
import { observersOf } from '../case/observers.js';
import type { Background, Problem } from '../case/problem.js';
import { suggestion } from '../case/suggest.js';
import { DIAGNOSTICS } from '../engine/diagnostics.js';
import { buildEngine } from '../engine/engine.js';
import { checkFits } from '../engine/resources.js';
import type { Simulation } from '../engine/simulation.js';
import { InputError } from '../errors.js';
import type { Flow } from '../grid/flow.js';
import { cellCount } from '../grid/grid.js';
import { gasSlabs } from '../grid/masks.js';
import { sampleBackground } from '../store/background.js';
import { fieldCounts, recordFields } from '../store/fields.js';
import { hasGasFraction } from '../store/stored-walls.js';
import type { RunRecord } from './types.js';

/** Some diagnostics are named after what the case has, so only those of its first state tell them all. */
export function checkIntegralNames({ output }: Problem, { initial }: Pick<Simulation, 'initial'>): void {
  const clash = output.integrals.find(({ name }) =>
    [DIAGNOSTICS, initial!.diagnostics].some((taken) => Object.hasOwn(taken, name)),
  );
  if (clash)
    throw new InputError(`${clash.label}: "${clash.name}" is a diagnostic already. Choose another name.`);
}

const backgrounds = new WeakMap<object, Background>();

function backgroundOf(problem: Problem): Background {
  const hydrostatic = problem.initial.hydrostatic!;
  if (!backgrounds.has(hydrostatic)) backgrounds.set(hydrostatic, sampleBackground(problem, hydrostatic));
  return backgrounds.get(hydrostatic)!;
}

export function measuresFromRest({ output }: Problem): boolean {
  const watchers = [output, ...observersOf(output), ...(output.statistics?.profiles ?? [])];
  return watchers.some(({ fields }) => fields.some(needsBackground));
}

/** The problem with its `watch`. The ranks of an MPI run have sampled the `background` together. */
export function watched(problem: Problem, background?: Background): Problem {
  if (measuresFromRest(problem) && !background) {
    checkFits(problem, buildEngine(problem, 1));
    background = backgroundOf(problem);
  }
  return { ...problem, watch: { ...problem.output, background } };
}

/** A record as `onRecord` gets it. The flow becomes the record's own. */
export function runRecord(problem: Problem, record: number, time: number, flow: Flow): RunRecord {
  const { grid } = problem;
  const { pMean, field } = recordFields(problem, flow, time, () => backgroundOf(problem));
  const fields = fieldTable(problem, Boolean(problem.initial.hydrostatic)).map(({ name }) => name);
  const hasFraction = hasGasFraction(problem.resolved);
  if (hasFraction) fields.push(GAS_FRACTION);
  function known(name: string): string {
    if (fields.includes(name)) return name;
    throw new InputError(`The run has no field "${name}". ${suggestion(String(name), fields)}`);
  }
  return {
    ...{ record, time, pMean, grid: structuredClone(grid), fields },
    shape: (name) => fieldCounts(grid, known(name)).reverse(),
    field: (name) =>
      hasFraction && name === GAS_FRACTION
        ? gasSlabs(grid, problem.cut)!(0, cellCount(grid))
        : field(known(name)),
  };
}
