// Variables that have entries only at walls within the grid, and are 0 elsewhere.
import { describePlace, surfaceEvaluator } from '../case/bodies/surface-values.js';
import { CELL, usesVariable } from '../case/formula/expression.js';
import { type KeyedFormula, variesInTime } from '../case/physics.js';
import { type WallEntry, rowOf } from '../grid/cut.js';
import { AXIS_NAMES, faceAxis } from '../grid/grid.js';
import { geometric } from '../mesh/cut-cells.js';
import type { Layout, Variable } from '../mesh/layout.js';
import type { Loops } from '../mesh/loops.js';
import type { Graded } from '../mesh/metrics.js';

/** All threads call it together with all the entries, and each writes those of its own rows. */
export function writeEntries<Entry extends Pick<WallEntry, 'at'>>(
  loops: Loops,
  variable: Variable,
  entries: readonly Entry[],
  valueOf: (entry: Entry, index: number) => number,
): void {
  const [{ team }, { layout }, values] = [loops, variable, variable.values()];
  // Another thread may still be looking at the old values.
  team.barrier();
  const { firstRow, endRow } = team;
  entries.forEach((entry, index) => {
    const row = rowOf(layout, entry.at);
    if (row >= firstRow && row < endRow) values[layout.indexOf(entry.at)] = valueOf(entry, index);
  });
  loops.complete([variable]);
}

/** Throws an InputError for a value that its entry cannot have. `place` names the entry and the time. */
export type WallCheck<Entry> = (
  value: number,
  entry: Entry,
  formula: KeyedFormula,
  place: () => string,
) => void;

/** The values that some surfaces give for one key. */
export class WallField<Entry extends WallEntry = WallEntry> {
  /** It goes among a kernel's arguments. A value that is the same for all entries is a number. */
  readonly own: { value: Graded };
  /** The extremes of its latest values. */
  least = Infinity;
  most = -Infinity;
  /** The largest |value|/width along the axis of the key, if that is a velocity. */
  sweepRate = 0;
  readonly varies: boolean;
  private parts?: { formula: KeyedFormula; entries: Entry[]; evaluate(t: number): Float64Array }[];
  private time?: number;

  /** `formulas` are by surface, and `isAlone` says that no other surface's entries are read. */
  constructor(
    private readonly loops: Loops,
    layout: Layout,
    private readonly key: string,
    private readonly formulas: (KeyedFormula | undefined)[],
    private readonly entries: () => Entry[],
    private readonly leastWidth: number,
    isAlone: boolean,
    private readonly check?: WallCheck<Entry>,
  ) {
    const given = formulas.flatMap((formula) => formula ?? []);
    const isUniform =
      isAlone && ![...AXIS_NAMES, CELL].some((name) => usesVariable(given[0].expression, name));
    this.own = { value: isUniform ? 0 : geometric(layout, undefined, 1) };
    this.varies = given.some(variesInTime);
  }

  /** All threads call it together, between chains. Bad values throw an InputError on all of them. */
  moveTo(time: number): void {
    if (time === this.time || (this.time !== undefined && !this.varies)) return;
    const { own, key, loops } = this;
    [this.time, this.least, this.most] = [undefined, Infinity, -Infinity];
    for (const { formula, entries, evaluate } of (this.parts ??= this.split())) {
      const values = evaluate(time);
      entries.forEach((entry, index) => {
        const value = values[index];
        this.check?.(value, entry, formula, () => describePlace(entry.point, time));
        [this.least, this.most] = [Math.min(this.least, value), Math.max(this.most, value)];
      });
      if (typeof own.value === 'number') own.value = values[0] ?? 0;
      else writeEntries(loops, own.value as Variable, entries, (_, index) => values[index]);
    }
    this.sweepRate = faceAxis(key) < 0 ? 0 : Math.max(0, -this.least, this.most) / this.leastWidth;
    this.time = time;
  }

  private split(): NonNullable<WallField<Entry>['parts']> {
    return this.formulas.flatMap((formula, surface) => {
      const all = formula ? this.entries().filter((entry) => entry.surface === surface) : [];
      const entries = typeof this.own.value === 'number' && !this.check ? all.slice(0, 1) : all;
      if (entries.length === 0) return [];
      return { formula: formula!, entries, evaluate: surfaceEvaluator(this.key, formula!, entries) };
    });
  }
}

/** A function that works out its result once, when first called. */
export function once<Result>(work: () => Result): () => Result {
  let known: [Result] | undefined;
  return () => (known ??= [work()])[0];
}
