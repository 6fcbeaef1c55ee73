// A user's formula, made ready for a kernel. `formulaAt` reads it there.
import { type Expression, fieldsOf } from '../case/formula/expression.js';
import type { Lattice } from '../case/formula/lattice.js';
import type { Layout } from '../mesh/layout.js';
import type { Loops } from '../mesh/loops.js';
import type { Compiled } from './formula-at.js';
import { LongProgram } from './long-program.js';
import {
  type Call,
  Timing,
  UniformTerms,
  dependencesOf,
  isUniform,
  partOf,
  placedOn,
  spannedAxes,
  termsUnder,
} from './parts.js';
import { type Sampled, sampledField, sampledTable } from './sampled.js';
import { isShort, splitOf } from './split.js';

interface Kept extends Sampled {
  /** The terms of t alone that it is made from, and their values when it was last written. */
  inputs: number[];
  written?: number[];
}

export class KernelFormula {
  /** It goes among a kernel's arguments. */
  readonly compiled: Compiled;
  /** The local fields that it uses. */
  readonly fields: string[];
  private readonly uniform: UniformTerms;
  /** The kernel's numbers that follow t, with the positions of their terms. */
  private readonly varying: [index: number, position: number][];
  private readonly long?: LongProgram;
  private readonly kept: Kept[];
  private time = NaN;

  constructor(
    private readonly loops: Loops,
    layout: Layout,
    places: Lattice,
    expression: Expression,
  ) {
    const terms = placedOn(expression, places);
    const allAxes = spannedAxes(places);
    const dependences = dependencesOf(terms, allAxes);
    const split = splitOf(terms, dependences, allAxes);
    const { numbers, tables, samples, fields, steps } = split;

    const inputsOf = (root: number): number[] =>
      termsUnder(terms, root, (position) => !isUniform(dependences[position])).filter(
        (position) => isUniform(dependences[position]) && dependences[position].timing !== Timing.Never,
      );
    this.kept = [...tables, ...samples].map((root, index) => ({
      ...(index < tables.length
        ? sampledTable(layout, places, Math.log2(dependences[root].axes), partOf(terms, root))
        : sampledField(layout, places, partOf(terms, root))),
      inputs: inputsOf(root),
    }));

    const order = [...tables, ...samples, ...fields, ...numbers, ...steps];
    const renumbered = new Map(order.map((position, index) => [position, index]));
    const calls = steps.map((position): Call => {
      const call = terms[position] as Call;
      return { ...call, operands: call.operands.map((operand) => renumbered.get(operand)!) };
    });
    this.fields = fieldsOf(fields.map((position) => terms[position]));
    this.uniform = new UniformTerms(terms, dependences);
    this.varying = [...numbers.entries()].filter(
      ([, position]) => dependences[position].timing !== Timing.Never,
    );
    const values = numbers.map((position) => this.uniform.values[position]);
    const inputs = { arrays: this.kept.map(({ array }) => array), fields: this.fields };
    if (isShort(terms, split)) {
      const texts = calls.map(({ name, operands }) => [name, ...operands].join(' '));
      this.compiled = { ...inputs, numbers: values, steps: texts };
    } else {
      this.long = new LongProgram(layout.heap, loops.team, this.kept.length + fields.length, values, calls);
      this.compiled = { ...inputs, numbers: [], steps: this.long.names, program: this.long.program };
    }
  }

  /** Kernels that run from now on see the formula at this time. All threads call it together, between chains. */
  moveTo(time: number): void {
    if (time === this.time) return;
    this.time = time;
    const { uniform, long, compiled } = this;
    const { values } = uniform;
    uniform.moveTo(time);
    for (const [index, position] of this.varying) {
      if (long) long.setNumber(index, values[position]);
      else compiled.numbers[index] = values[position];
    }

    const { team } = this.loops;
    let isWriting = false;
    for (const kept of this.kept) {
      if (kept.written?.every((value, index) => Object.is(value, values[kept.inputs[index]]))) continue;
      // Another thread may still be looking at the old values.
      if (!isWriting) team.barrier();
      isWriting = true;
      kept.write(time, this.loops);
      kept.written = kept.inputs.map((position) => values[position]);
    }
    if (isWriting) team.barrier();
  }
}
