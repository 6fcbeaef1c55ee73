// Decides where each term of a formula is worked out: as a number, in an array that is sampled, or in the kernel.
import type { Expression, Term } from '../case/formula/expression.js';
import { InputError } from '../errors.js';
import { KERNEL_OPERATIONS, PLAIN_OPERATIONS } from './kernel-operations.js';
import { type Dependence, Timing, isUniform, operandsOf, termsUnder } from './parts.js';

/** Positions of terms. The kernel's `steps` start from the others. */
export interface Split {
  numbers: number[];
  tables: number[];
  samples: number[];
  fields: number[];
  steps: number[];
}

/** An elementary function costs about this many plain operations. */
const DEAR = 20;
/** So many plain operations take no longer than a field takes to come in from memory. */
const CHEAP = 8;
/** A formula that would keep more works them out in the kernel instead. Fields take memory, and tables arguments. */
const [MOST_SAMPLES, MOST_TABLES] = [4, 32];

/**
 * The most that a formula may add to a kernel. That may hold a dozen formulas among its 1,024 arguments, and its graph is
 * walked by recursion and compiled while the run waits.
 */
const MOST_COMPILED = { arguments: 64, cost: 400 };

/** In plain operations. It is infinite for what a kernel cannot work out. */
function costOf(term: Term): number {
  if (term.kind !== 'call' || !(term.name in KERNEL_OPERATIONS)) return Infinity;
  return term.name in PLAIN_OPERATIONS ? 1 : DEAR;
}

const isAlongOne = ({ axes }: Dependence): boolean => (axes & (axes - 1)) === 0;

/** Whether each term of place alone, or of place and t, is better kept in an array. */
function worthKeeping(expression: Expression, dependences: Dependence[], allAxes: number): boolean[] {
  // What the kernel would spend on a term beyond the parts that change less often, or lie in smaller arrays.
  const costs: number[] = [];
  return expression.map((term, position) => {
    const own = dependences[position];
    const isAlike = (other: Dependence): boolean =>
      !isUniform(other) && other.timing === own.timing && isAlongOne(other) === isAlongOne(own);
    const alike = [...new Set(operandsOf(term))].filter((operand) => isAlike(dependences[operand]));
    costs.push(alike.reduce((sum, operand) => sum + costs[operand], costOf(term)));
    if (own.timing === Timing.Never && isAlongOne(own)) return true;
    const isSmall = isAlongOne(own) && own.axes !== allAxes;
    return (own.timing !== Timing.Always || isSmall) && costs[position] > CHEAP;
  });
}

export function splitOf(expression: Expression, dependences: Dependence[], allAxes: number): Split {
  const isWorthKeeping = worthKeeping(expression, dependences, allAxes);

  function attempt(mayKeep: (dependence: Dependence) => boolean): Split {
    const homeOf = (position: number): keyof Split => {
      const [term, own] = [expression[position], dependences[position]];
      if (isUniform(own)) return 'numbers';
      if (own.onState) return term.kind === 'call' ? 'steps' : 'fields';
      if (costOf(term) < Infinity && !(isWorthKeeping[position] && mayKeep(own))) return 'steps';
      return isAlongOne(own) ? 'tables' : 'samples';
    };
    const split: Split = { numbers: [], tables: [], samples: [], fields: [], steps: [] };
    for (const position of termsUnder(expression, expression.length - 1, (each) => homeOf(each) === 'steps'))
      split[homeOf(position)].push(position);
    return split;
  }

  let split = attempt(() => true);
  const hasRoom = split.samples.length <= MOST_SAMPLES;
  if (!hasRoom) split = attempt(isAlongOne);
  if (split.tables.length > MOST_TABLES) split = attempt((own) => hasRoom && !isAlongOne(own));
  if (split.samples.length > MOST_SAMPLES && hasRoom) split = attempt(() => false);
  if (split.steps.some((position) => costOf(expression[position]) === Infinity))
    throw new InputError('A table may be read at a place and a time, but not at the value of a field.');
  return split;
}

/** Whether the kernel's part is short enough to be compiled. A longer one is interpreted. */
export function isShort(expression: Expression, { numbers, tables, samples, steps }: Split): boolean {
  const cost = steps.reduce((sum, position) => sum + costOf(expression[position]), 0);
  return (
    numbers.length + tables.length + samples.length <= MOST_COMPILED.arguments && cost <= MOST_COMPILED.cost
  );
}
