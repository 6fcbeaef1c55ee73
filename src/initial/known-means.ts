// A study samples the same formulas again and again: to check a member, to start it and to measure its errors, and
// many of them are the same for every member. So a thread that has a small grid to itself keeps its latest means.
import { signatureAt } from '../case/formula/evaluate.js';
import type { FieldSource, StateSource } from '../case/problem.js';
import { cellCount, rowCount } from '../grid/grid.js';
import type { Sampling } from './sampling.js';

const MOST_CELLS = 2 ** 16;
const MOST_VALUES = 2 ** 21;

/** The one used last comes last. */
const known = new Map<string, Float64Array>();
let values = 0;

/** Equal only for fields that have the same bits everywhere at their times. Only formulas have one. */
function signatureOf(fields: (FieldSource | undefined)[], time: number): string | undefined {
  if (fields.some((field) => field && !Array.isArray(field.data))) return undefined;
  return fields.map((field) => (Array.isArray(field?.data) ? signatureAt(field.data, time) : '')).join('|');
}

/** Whether two states are sure to be sampled to the same bits at the time of the first, the initial data. */
export function startAlike(...both: [StateSource, StateSource]): boolean {
  const [first, second] = both.map(({ fields, tracers, p0, hydrostatic }) => {
    const all = { ...fields, ...tracers };
    const names = Object.keys(all).sort() as (keyof typeof all)[];
    const signature = signatureOf([hydrostatic?.theta, ...names.map((name) => all[name])], both[0].time ?? 0);
    return signature && [names, p0, hydrostatic?.surfacePressure, signature].join(';');
  });
  return first !== undefined && first === second;
}

function remember(key: string, means: Float64Array): void {
  known.set(key, means);
  values += means.length;
  for (const [oldest, { length }] of known) {
    if (values <= MOST_VALUES) break;
    known.delete(oldest);
    values -= length;
  }
}

/** Fills `targets` as `fill` does. That may depend only on the grid, on `fields` and on `settings`. */
export function fillOnce(
  sampling: Sampling,
  targets: Float64Array[],
  fields: (FieldSource | undefined)[],
  settings: (string | number)[],
  fill: () => void,
): void {
  const { model, share, time, cellsInRow } = sampling;
  const [cells, rows] = [cellCount(model.grid), rowCount(model.grid)];
  const signature =
    share.size === 1 && !share.partition && !model.cut && cells <= MOST_CELLS && signatureOf(fields, time);
  if (!signature) return fill();
  const axes = model.grid.map(({ edges, periodic, open }) => {
    const bytes = Buffer.from(edges.buffer, edges.byteOffset, edges.byteLength);
    return [periodic, open, bytes.toString('base64')].join();
  });
  const key = [...settings, signature, ...axes].join(';');
  const found = known.get(key);
  if (!found) fill();
  const means = found ?? new Float64Array(targets.length * cells);
  for (let row = 0; row < rows * targets.length; row++) {
    const own = sampling.rowOf(targets[Math.floor(row / rows)], row % rows);
    if (found) own.set(means.subarray(row * cellsInRow, (row + 1) * cellsInRow));
    else means.set(own, row * cellsInRow);
  }
  if (known.delete(key)) values -= means.length;
  remember(key, means);
}
