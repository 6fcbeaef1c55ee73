import { entriesOf } from '../grid/filed.js';
import { cellsPerAxis, centres, type Grid } from '../grid/grid.js';
import { type OverRanks, type Rows, rowsOfSlabs } from '../grid/rows.js';
import { CaseDocument } from './document.js';
import { lineEvaluator } from './formula/evaluate.js';
import type { Expression } from './formula/expression.js';
import type { Background, Model } from './problem.js';
import { Scope } from './scope.js';

/** One state, wherever it lies. Its `time` and `pMean` may move on, and rows that were made from it follow. */
export interface Snapshot extends Pick<Model, 'cut' | 'physics' | 'tracers'> {
  grid: Grid;
  eps: number;
  gamma: number;
  gravity: readonly number[];
  time: number;
  pMean: number;
  /** A field that the state holds. A velocity lies on its n + 1 faces. Values inside bodies mean nothing. */
  rows(name: string): Rows;
  /** Set if other ranks have the other rows. */
  overRanks?: OverRanks;
  /** The atmosphere at rest, if the case has one. */
  background(): Pick<Snapshot, 'pMean' | 'rows'>;
}

export function backgroundRows(grid: Grid, { pMean, fields }: Background): Pick<Snapshot, 'pMean' | 'rows'> {
  return {
    pMean,
    rows(name) {
      const values = entriesOf(fields[name]);
      return rowsOfSlabs(cellsPerAxis(grid), (first, end) => values.subarray(first, end));
    },
  };
}

/** A formula at the cells' centres. `inputs` has the rows of each field that it names. */
export function formulaRows(snapshot: Snapshot, expression: Expression, inputs: Record<string, Rows>): Rows {
  const [xs, ys, zs] = snapshot.grid.map(centres);
  const evaluate = lineEvaluator(expression, xs.length);
  const sources = Object.entries(inputs);
  const fields: Record<string, Float64Array> = {};
  return (at, count) => {
    for (const [name, rows] of sources) fields[name] = rows(at, count);
    const x = count === xs.length ? xs : xs.subarray(at[0], at[0] + count);
    const [i, j = 0, k = 0] = at;
    const firstCell = i + xs.length * (j + k * (ys?.length ?? 1));
    return evaluate({ x, y: ys?.[j] ?? 0, z: zs?.[k] ?? 0, t: snapshot.time, fields, firstCell });
  };
}

/** The same for a formula of our own, which also sees `eps` and `gamma`. */
export function combine(snapshot: Snapshot, formula: string, inputs: Record<string, Rows>): Rows {
  const scope = new Scope(new CaseDocument());
  scope.bind('eps', snapshot.eps);
  scope.bind('gamma', snapshot.gamma);
  return formulaRows(snapshot, scope.expression('', formula, Object.keys(inputs)), inputs);
}
