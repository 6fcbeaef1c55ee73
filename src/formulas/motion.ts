// How far each term of a formula moves within a step, at a fixed place, and whether the formula feels it.
import type { Expression, Term } from '../case/formula/expression.js';
import type { Lattice } from '../case/formula/lattice.js';
import type { OperationName } from '../case/formula/operations.js';
import { Enclosure } from './enclosure.js';
import { type Call, STEPWISE, Timing, dependencesOf, isUniform, operandsOf } from './parts.js';
import { type Range, common, isEmpty, largest, scaled, smallest } from './ranges.js';

/** e⁻²⁰ = 2e-9 of its peak is where an exponential has died out. */
const FAR = 20;
/** So far from 0, these have come within that share of their limits. */
const FLAT_FROM: Record<string, number> = { tanh: FAR / 2, erf: Math.sqrt(FAR), sech: FAR };
/** Up to this power, a power of a sine is a pulse that the sine's own steps resolve. */
const MILD_POWER = 16;
/** A coarser axis counts as having this many cells, so that a front's passage is timed to about 1%. */
const FEWEST_CELLS = 128;
/** A feature's width is set within a few operations of it, and a search through shared terms must not branch for ever. */
const DEEPEST = 10;

/** Whether a term is negligible, or overwhelming, by an exponential. */
enum Size {
  Faded = -1,
  Plain,
  Huge,
}

/** The same formula, in which tangents and powers show their poles as quotients and their pulses as exponentials. */
function spelledOut(expression: Expression): Expression {
  const dependences = dependencesOf(expression, 0);
  const terms: Expression = [];
  const add = (term: Term): number => terms.push(term) - 1;
  const call = (name: OperationName, ...operands: number[]): number => add({ kind: 'call', name, operands });
  const number = (value: number): number => add({ kind: 'number', value });
  const steep = (a: number, b: number): number => call('exp', call('*', b, call('log', call('abs', a))));
  function power(a: number, n: number): number {
    if (n < 0) return call('/', number(1), power(a, -n));
    if (!(n > MILD_POWER)) return n === 1 ? a : n === 2 ? call('*', a, a) : call('pow', a, number(n));
    return n % 2 === 1 ? call('*', a, steep(a, number(n - 1))) : steep(a, number(n));
  }
  const moved: number[] = [];
  for (const [position, term] of expression.entries()) {
    const operands = operandsOf(term).map((operand) => moved[operand]);
    const [a, b] = operands;
    const name = term.kind === 'call' && dependences[position].timing === Timing.Always && term.name;
    const exponent = terms[b];
    if (name === 'tan') moved.push(call('/', call('sin', a), call('cos', a)));
    else if (name === 'pow' && exponent.kind === 'number') moved.push(power(a, exponent.value));
    else if (name === 'pow' && dependences[operandsOf(term)[1]].timing === Timing.Always)
      moved.push(steep(a, b));
    else moved.push(add(term.kind === 'call' ? { ...term, operands } : term));
  }
  return terms;
}

export class Motion extends Enclosure {
  /** The ranges over all time. */
  readonly overall: Range[];
  /** By position, as of the last `follow`: how far a term moves, jumps aside, and how much it differs from cell to cell. */
  readonly moves: Float64Array;
  readonly grains: Float64Array;
  /** Whether the formula would change if the term did. */
  readonly isFelt: Uint8Array;
  private readonly sizes: Int8Array;

  /** `cells` has their number along each axis. */
  constructor(expression: Expression, places: Lattice, cells: number[]) {
    super(spelledOut(expression), places);
    this.overall = [...this.ranges];
    this.moves = new Float64Array(this.terms.length);
    this.isFelt = new Uint8Array(this.terms.length);
    this.grains = Float64Array.from(this.ranges, ([least, most], position) => {
      const { axes } = this.dependences[position];
      return (most - least) / Math.max(FEWEST_CELLS, ...cells.filter((_, axis) => axes & (1 << axis)));
    });
    this.sizes = Int8Array.from(this.ranges, (range) => (largest(range) === 0 ? Size.Faded : Size.Plain));
  }

  follow(from: number, to: number): void {
    const { terms, varying, ranges, moves, grains, isFelt } = this;
    this.cover(from, to);
    const slopes: (number[] | undefined)[] = [];
    for (const position of varying) {
      const term = terms[position];
      if (term.kind !== 'call') {
        [moves[position], grains[position]] = [to - from, 0];
        slopes.push(undefined);
        continue;
      }
      const own = this.shapes[position].slopes?.(ranges[position], ...this.operandRanges(position));
      const [move, grain] = [moves, grains].map((of) =>
        term.operands.reduce((sum, operand, index) => sum + scaled(own?.[index] ?? 0, of[operand]), 0),
      );
      moves[position] = Math.min(move, ranges[position][1] - ranges[position][0]);
      grains[position] = grain;
      this.sizes[position] = this.sizeOf(position, term);
      slopes.push(own);
    }
    isFelt.fill(0)[terms.length - 1] = 1;
    for (let index = varying.length - 1; index >= 0; index--) {
      const position = varying[index];
      const term = terms[position];
      if (!isFelt[position] || term.kind !== 'call') continue;
      // The jumps of a term of t alone are landed on, whatever leads up to them.
      const isLanded = STEPWISE.has(term.name) && isUniform(this.dependences[position]);
      if (this.isStill(position, term) || isLanded) isFelt[position] = 0;
      else if (!['if', 'min', 'max'].includes(term.name)) for (const each of term.operands) isFelt[each] = 1;
      else
        term.operands.forEach((each, k) => {
          if (slopes[index]![k] > 0 || (term.name === 'if' && k === 0)) isFelt[each] = 1;
        });
    }
  }

  /** Where an exponential's argument peaks, or 0 if it gets that far. */
  peakOf(argument: number): number {
    return Math.min(this.overall[argument][1], 0);
  }

  /** The `moves` or the `grains` of a term at just those places where it lies in `window`. */
  within(of: Float64Array, position: number, window: Range, depth = 0): number {
    if (of[position] === 0 || this.dependences[position].timing === Timing.Never) return of[position];
    const result = common(window, this.ranges[position]);
    if (isEmpty(result)) return 0;
    const shape = this.shapes[position];
    if (!shape?.slopes || depth === DEEPEST) return of[position];
    const windows = this.windowsOf(position, result);
    const slopes = shape.slopes(result, ...windows);
    const found = operandsOf(this.terms[position]).reduce(
      (sum, operand, k) =>
        slopes[k] === 0
          ? sum
          : sum +
            scaled(slopes[k], shape.sources ? this.within(of, operand, windows[k], depth + 1) : of[operand]),
      0,
    );
    return found < of[position] ? found : of[position];
  }

  /** Calls `visit` for the term and the varying ones under it, with where each must lie for it to lie in `window`. */
  narrow(position: number, window: Range, visit: (position: number, window: Range) => void, depth = 0): void {
    const result = common(window, this.ranges[position]);
    if (isEmpty(result) || !this.shapes[position]?.sources || depth === DEEPEST) return;
    visit(position, result);
    const windows = this.windowsOf(position, result);
    operandsOf(this.terms[position]).forEach((operand, k) => {
      if (this.dependences[operand].timing === Timing.Always)
        this.narrow(operand, windows[k], visit, depth + 1);
    });
  }

  private windowsOf(position: number, result: Range): Range[] {
    const operands = this.operandRanges(position);
    const sources = this.shapes[position].sources?.(result, ...operands);
    return operands.map((range, k) => {
      const window = sources ? common(sources[k], range) : range;
      return isEmpty(window) ? range : window;
    });
  }

  private isStill(position: number, { name, operands }: Call): boolean {
    const [least, most] = this.ranges[position];
    const isFlat = smallest(this.ranges[operands[0]]) > FLAT_FROM[name];
    return (STEPWISE.has(name) && least === most) || isFlat || this.sizes[position] === Size.Faded;
  }

  private sizeOf(position: number, { name, operands }: Call): Size {
    if (largest(this.ranges[position]) === 0) return Size.Faded;
    const [a, b] = [this.sizes[operands[0]], this.sizes[operands[1]]];
    const argument = this.ranges[operands[0]];
    switch (name) {
      case 'exp':
        if (argument[1] < this.peakOf(operands[0]) - FAR) return Size.Faded;
        return argument[0] > Math.max(this.overall[operands[0]][0], 0) + FAR ? Size.Huge : Size.Plain;
      case 'sech':
        return smallest(argument) > FAR ? Size.Faded : Size.Plain;
      case 'cosh':
      case 'sinh':
        return smallest(argument) > FAR ? Size.Huge : Size.Plain;
      case '*':
        return Math.sign(a + b);
      case '/':
        return Math.sign(a - b);
      case '+':
      case '-':
        return Math.max(a, b);
    }
    return Size.Plain;
  }
}
