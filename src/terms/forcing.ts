// ρ s,  where the rate s is a formula of place, time and the local fields. It is worked out row by row, outside the
// kernels, since it may call any function.
import { lineEvaluator } from '../case/formula/evaluate.js';
import { fieldsOf } from '../case/formula/expression.js';
import { placesOf } from '../case/formula/lattice.js';
import { type KeyedFormula, variesInTime } from '../case/physics.js';
import { type Grid, cellIndices, faceAxis } from '../grid/grid.js';
import { type Layout, type Variable, findCell } from '../mesh/layout.js';
import type { Team } from '../parallel/team.js';

/** The variables that hold the local fields, by their names in formulas. */
export type LocalFields = Record<string, Variable | undefined>;

/** The relative change of a field by which a rate's derivative is found. */
const NUDGE = 1e-6;

function average(into: Float64Array, values: ArrayLike<number>, start: number, offsets: number[]): void {
  const [a, b = a, c = a, d = b] = offsets.map((offset) => start + offset);
  for (let i = 0; i < into.length; i++)
    into[i] = (values[a + i] + values[b + i] + (values[c + i] + values[d + i])) / 4;
}

function largest(values: Float64Array, from: number, end: number): number {
  let most = 0;
  for (let i = from; i < end; i++) most = Math.max(most, Math.abs(values[i]));
  return most;
}

/** The smaller of the two changes counts, so that a jump in a formula is not taken for a steep slope. */
function largestChange([own, up, down]: Float64Array[], from: number, end: number): number {
  let most = 0;
  for (let i = from; i < end; i++) {
    const [above, below] = [Math.abs(up[i] - own[i]), Math.abs(down[i] - own[i])];
    most = Math.max(most, below < above || Number.isNaN(above) ? below : above);
  }
  return most;
}

/** Where a rate changes by more than half of itself, the largest such change. NaN counts as all of the rate. */
function largestSwing(own: Float64Array, ahead: Float64Array, from: number, end: number): number {
  let most = 0;
  for (let i = from; i < end; i++) {
    const swing = Math.abs(Number.isNaN(ahead[i]) ? own[i] : ahead[i] - own[i]);
    if (swing > 0.5 * Math.abs(own[i])) most = Math.max(most, swing);
  }
  return most;
}

/** A formula's values in the cells, or on the faces of the velocity that it belongs to. */
export class FormulaField {
  /** The local fields that it uses. */
  readonly fields: string[];
  private readonly face: number;
  private readonly places: Float64Array[];
  private readonly evaluate: ReturnType<typeof lineEvaluator>;
  private readonly lines: Record<string, Float64Array>;
  /** The largest |s|, when it was last filled. */
  size = NaN;
  /** The rate for a field that was nudged up. */
  private readonly nudged: Float64Array;

  constructor(
    readonly name: string,
    readonly formula: KeyedFormula,
    readonly values: Variable,
    private readonly grid: Grid,
    private readonly team: Team,
  ) {
    const [length] = values.layout.cells;
    this.fields = fieldsOf(formula.expression);
    this.face = faceAxis(name);
    this.places = placesOf(grid, this.face);
    this.evaluate = lineEvaluator(formula.expression, length);
    this.nudged = new Float64Array(length);
    this.lines = Object.fromEntries(this.fields.map((field) => [field, new Float64Array(length)]));
  }

  /** All threads fill `values` together. Says so if one is not finite. */
  fill(time: number, local: LocalFields = {}): { what: string; cell: number } | undefined {
    if (this.size < Infinity && this.fields.length === 0 && !variesInTime(this.formula)) return undefined;
    const values = this.values.values();
    this.size = this.largestOfRows((row, start, from, end) => {
      this.gather(local, start);
      const found = this.onRow(row, time);
      values.set(found.subarray(from, end), start + from);
      return largest(found, from, end);
    });
    if (this.size < Infinity) return undefined;
    const cell = findCell(this.layout, (index) => Math.abs(values[index]));
    this.team.barrier();
    return { what: `${this.formula.label} is not finite`, cell };
  }

  /** The largest |∂s/∂field| at the time of the last `fill`, for a field of about this size. */
  slope(time: number, local: LocalFields, field: string, size: number): number {
    const [line, nudge] = [this.lines[field], NUDGE * size];
    const values = this.values.values() as Float64Array;
    const change = this.largestOfRows((row, start, from, end) => {
      this.gather(local, start);
      for (let i = 0; i < line.length; i++) line[i] += nudge;
      this.nudged.set(this.onRow(row, time));
      for (let i = 0; i < line.length; i++) line[i] -= 2 * nudge;
      return largestChange([values.subarray(start), this.nudged, this.onRow(row, time)], from, end);
    });
    return change / nudge;
  }

  /** How far the rate swings if it acts on its own field for the time `dt`. That shows what no slope does, as a threshold. */
  swing(time: number, local: LocalFields, dt: number): number {
    const line = this.lines[this.name];
    const values = this.values.values() as Float64Array;
    return this.largestOfRows((row, start, from, end) => {
      this.gather(local, start);
      for (let i = from; i < end; i++) line[i] += dt * values[start + i];
      return largestSwing(values.subarray(start), this.onRow(row, time), from, end);
    });
  }

  private get layout(): Layout {
    return this.values.layout;
  }

  /** Faces on a side are left out: nothing is forced there, and a formula may be singular. */
  private largestOfRows(work: (row: number, start: number, from: number, end: number) => number): number {
    const { layout, face, grid } = this;
    const [length] = layout.cells;
    const bounded = face >= 0 && !grid[face].periodic;
    return this.team.mostOfRows((row) => {
      if (bounded && face > 0 && cellIndices(grid, row * length)[face] === 0) return 0;
      const most = work(row, layout.rowStart(row), Number(bounded && face === 0), length);
      return Number.isNaN(most) ? Infinity : most;
    });
  }

  /** Each field is the mean of its entries around the place. */
  private gather(local: LocalFields, start: number): void {
    const { strides } = this.layout;
    for (const field of this.fields) {
      const own = faceAxis(field);
      const ahead = own < 0 || own === this.face ? [0] : [0, strides[own]];
      const behind =
        this.face < 0 || own === this.face ? [] : ahead.map((offset) => offset - strides[this.face]);
      average(this.lines[field], local[field]!.values(), start, [...ahead, ...behind]);
    }
  }

  private onRow(row: number, t: number): Float64Array {
    const [x, ys, zs] = this.places;
    const ny = ys?.length ?? 1;
    const [y, z] = [ys?.[row % ny] ?? 0, zs?.[Math.floor(row / ny)] ?? 0];
    return this.evaluate({ x, y, z, t, fields: this.lines, firstCell: row * x.length });
  }
}
