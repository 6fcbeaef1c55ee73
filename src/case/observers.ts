// What watches a flow. Each observer fills one dataset of solution.h5, on one of two schedules: the stepping threads
// take a number after each step, and the writer takes an array from each record.
import { type Axis, centres, faceAxis } from '../grid/grid.js';
import { levelMeans } from '../grid/rows.js';
import { rowsInCells, rowsOf } from './fields.js';
import type { Expression } from './formula/expression.js';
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

/** The two entries around a coordinate, and the share of the second. Between a side and the nearest entry, that one. */
function bracket(axis: Axis, onFaces: boolean, coordinate: number): [number, number, number] {
  const points = onFaces ? axis.edges : centres(axis);
  const last = points.length - 1;
  const low = points.findLastIndex((point) => point <= coordinate);
  if (low >= 0 && low < last)
    return [low, low + 1, (coordinate - points[low]) / (points[low + 1] - points[low])];
  if (onFaces || !axis.periodic) return [Math.max(low, 0), Math.max(low, 0), 0];
  const [below, above] = [axis.edges.at(-1)! - points[last], points[0] - axis.edges[0]];
  return [
    last,
    0,
    (low < 0 ? below + coordinate - axis.edges[0] : coordinate - points[last]) / (below + above),
  ];
}

/** Linear along each axis, between the places where the field lies. */
function interpolator(snapshot: Snapshot, field: string, position: number[]): () => number {
  const rows = rowsOf(snapshot, field);
  function along(at: number[]): () => number {
    const axis = at.length;
    if (axis === position.length) return () => rows(at, 1)[0];
    const [first, second, share] = bracket(snapshot.grid[axis], axis === faceAxis(field), position[axis]);
    const [low, high] = [along([...at, first]), along([...at, second])];
    if (share === 0) return low;
    return () => {
      const value = low();
      return value + share * (high() - value);
    };
  }
  return along([]);
}

function probeObservers({ name, position, fields }: Probe): StepObserver[] {
  return fields.map((field) => ({
    schedule: 'step',
    path: `${probeGroup(name)}/${field}`,
    longName: `${field} at ${name}`,
    fields: [field],
    like: field,
    prepare: (snapshot) => interpolator(snapshot, field, position),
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
    prepare: (snapshot) => () =>
      levelMeans(snapshot.grid, rowsInCells(snapshot, formula.expression), snapshot.grid.length - 1),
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
