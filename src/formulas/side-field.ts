// The values that a side prescribes for one key, in the shared memory.
import { type Lattice, indicesOf, latticeEvaluator, placesOnSide } from '../case/formula/lattice.js';
import type { Gas } from '../case/gas.js';
import { type KeyedFormula, variesInTime } from '../case/physics.js';
import { type SideCheck, sideCheck } from '../case/side-values.js';
import { AXIS_NAMES, type Grid, faceAxis, product } from '../grid/grid.js';
import type { Given } from '../mesh/ghosts.js';
import { Layout, type Variable } from '../mesh/layout.js';
import type { Loops } from '../mesh/loops.js';
import { exactWidths } from '../mesh/metrics.js';
import { leastOf, mostOf } from '../parallel/team.js';
import { formulaAt } from './formula-at.js';
import { KernelFormula } from './kernel-formula.js';
import { withAxes } from './parts.js';
import { continuedVariable } from './sampled.js';
import { ENTRIES, type SideArguments, formSide } from './side-kernel.js';

export class SideField {
  readonly given: Given;
  /** The extremes of its latest values, whatever their form. */
  least = Infinity;
  most = -Infinity;
  /** The largest |value|/width along the axis of the key, if that is a velocity. */
  sweepRate = 0;
  /** On a grid of its own, which lacks the side's axis. So its rows are long whichever side it is. */
  private readonly entries: Variable;
  private readonly places: Lattice;
  private readonly arguments: Omit<SideArguments, 'formula'>;
  private readonly check: SideCheck;
  private readonly update: (time: number) => void;
  private readonly varies: boolean;
  private time?: number;

  constructor(
    private readonly loops: Loops,
    layout: Layout,
    grid: Grid,
    side: [axis: number, end: number],
    key: string,
    formula: KeyedFormula,
    gas: Gas,
    form: 'plain' | 'inverse' | 'inward',
    mayLeave = false,
  ) {
    const [axis, end] = side;
    const onSide = placesOnSide(grid, axis, end, faceAxis(key));
    // In 1D the side is one place, which its own axis stands for.
    const axes = grid.length > 1 ? [...grid.keys()].filter((other) => other !== axis) : [axis];
    this.places = axes.map((other) => onSide[other]);
    const expression = withAxes(formula.expression, (other) =>
      axes.includes(other) ? AXIS_NAMES[axes.indexOf(other)] : (onSide[other]?.[0] ?? 0),
    );
    // A variable on faces has one more layer at the high end.
    const own = new Layout(
      layout.heap,
      this.places.map(({ length }) => length),
      axes.map((other) => layout.periodic[other]),
      layout.layers + 1,
    );
    const entries = (this.entries = continuedVariable(own));
    this.given = {
      get values() {
        return entries.values() as Float64Array;
      },
      origin: own.origin,
      address: entries.address,
      strides: [0, 1, 2].map((other) => (other === axis ? 0 : (own.strides[axes.indexOf(other)] ?? 0))),
    };

    const along = faceAxis(key);
    const widths = along < 0 ? [] : exactWidths(grid[along]);
    this.arguments = {
      entries,
      entry: form === 'inverse' ? form : form === 'inward' && end ? 'negative' : 'same',
      perWidth: own.table(
        Math.max(axes.indexOf(along), 0),
        (index) => 1 / (widths.at(along === axis ? -end : index) ?? Infinity),
      ),
    };
    this.check = sideCheck(grid, side, key, formula, gas, mayLeave);
    this.varies = variesInTime(formula);
    this.update = this.varies
      ? this.planKernel(new KernelFormula(loops, own, this.places, expression))
      : (time) => this.take(latticeEvaluator(expression, this.places)(time), time);
  }

  /** All threads call it together, between chains. Bad values throw an InputError on all of them. */
  moveTo(time: number): void {
    if (time === this.time || (this.time !== undefined && !this.varies)) return;
    this.time = undefined;
    // Another thread may still be filling ghosts from the old values.
    this.loops.team.barrier();
    this.update(time);
    this.time = time;
  }

  private planKernel(formula: KernelFormula): (time: number) => void {
    const { places, entries } = this;
    const pass = this.loops.bind(formSide, { ...this.arguments, formula: formula.compiled }, entries.layout);
    const plainValues = (): Float64Array =>
      new Float64Array(product(entries.layout.cells)).map((_, point) =>
        formulaAt(formula.compiled, () => NaN, indicesOf(places, point)),
      );
    return (time) => {
      formula.moveTo(time);
      ({ least: this.least, most: this.most, sweepRate: this.sweepRate } = pass.run());
      this.check(this.least, this.most, time, plainValues);
    };
  }

  /** Every thread has all the values, and the first writes them. */
  private take(values: Float64Array, time: number): void {
    const { entries, entry, perWidth } = this.arguments;
    const { layout } = this.entries;
    [this.least, this.most] = [leastOf(values), values.some(Number.isNaN) ? Infinity : mostOf(values)];
    this.check(this.least, this.most, time, () => values);
    this.sweepRate = mostOf(
      values.map((value, point) => Math.abs(value) * perWidth(indicesOf(this.places, point))),
    );
    if (this.loops.team.rank === 0) layout.unpack(values.map(ENTRIES[entry]), entries.address);
    this.loops.complete([this.entries]);
  }
}
