// What watches a flow. Each observer fills one dataset of solution.h5, on one of two schedules: the stepping threads
// take a number after each step, and the writer takes an array from each record.
import { gasRows } from '../grid/masks.js';
import { levelMeans } from '../grid/rows.js';
import { rowsInCells } from './fields.js';
import type { Expression } from './formula/expression.js';
import { probeOf } from './probes.js';
import type { FieldFormula, OutputSettings, Probe } from './problem.js';
import type { Snapshot } from './snapshot.js';

interface Observer<Schedule> {
  schedule: Schedule;
  path: string;
  longName: string;
  /** The fields that it reads. */
  fields: string[];
  /** The field whose unit it has, if that is known. */
  like?: string;
}

interface Looking<Value> {
  /** Gives a function that looks at the snapshot as it then is. */
  prepare(snapshot: Snapshot): () => Value;
}

/** The first thread looks at a probe. An integrand is summed by a kernel. */
export type StepObserver = Observer<'step'> & (Looking<number> | { integrand: Expression });
/** It gives a value for each cell along the last axis. */
export type RecordObserver = Observer<'record'> & Looking<Float64Array>;

export function probeGroup(name: string): string {
  return `probes/${name}`;
}

function probeObservers({ name, position, fields }: Probe): StepObserver[] {
  return fields.map((field) => ({
    schedule: 'step',
    path: `${probeGroup(name)}/${field}`,
    longName: `${field} at ${name}`,
    fields: [field],
    like: field,
    prepare: (snapshot) => probeOf(snapshot, field, position),
  }));
}

function integralObserver(formula: FieldFormula): StepObserver {
  return {
    schedule: 'step',
    path: `diagnostics/${formula.name}`,
    longName: `integral of ${formula.text}`,
    fields: formula.fields,
    integrand: formula.expression,
  };
}

function profileObserver(formula: FieldFormula): RecordObserver {
  return {
    schedule: 'record',
    path: `profiles/${formula.name}`,
    longName: `mean of ${formula.text}`,
    fields: formula.fields,
    like: formula.expression.length === 1 ? formula.fields[0] : undefined,
    prepare: (snapshot) => () => {
      const { grid, cut } = snapshot;
      return levelMeans(grid, rowsInCells(snapshot, formula.expression), grid.length - 1, gasRows(grid, cut));
    },
  };
}

export function observersOf({
  probes,
  integrals,
  profiles,
}: OutputSettings): (StepObserver | RecordObserver)[] {
  return [
    ...probes.flatMap(probeObservers),
    ...integrals.map(integralObserver),
    ...profiles.map(profileObserver),
  ];
}
