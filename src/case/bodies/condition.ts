// A body's `inside`, as signs of smooth functions. Each is cut on its own, so corners and thin gaps stay sharp.
import { type Expression, FormulaError, type Term, extracted } from '../formula/expression.js';

export type Condition =
  /** It holds where `level` is positive, and unless it is `strict` where that is 0 too. */
  { level: Expression; strict: boolean } | { join: 'and' | 'or'; parts: Condition[] };

const MOST_COMPARISONS = 4096;

const NO_CONDITION =
  'must be a condition on the place, such as "y < 0.1*exp(-x^2)": comparisons by < or >, joined by and, or and not';

/** Throws a FormulaError for a formula that is no condition. */
export function conditionOf(expression: Expression): Condition {
  const terms = [...expression];
  const add = (term: Term): number => terms.push(term) - 1;
  const minus = (a: number, b: number): number => add({ kind: 'call', name: '-', operands: [a, b] });
  const zero = add({ kind: 'number', value: 0 });
  let comparisons = 0;

  /** The terms of which this is the largest or the least. */
  function extreme(position: number): { isMost: boolean; of: number[] } | undefined {
    const term = terms[position];
    if (term.kind !== 'call') return undefined;
    if (term.name === 'abs') return { isMost: true, of: [term.operands[0], minus(zero, term.operands[0])] };
    return term.name === 'max' || term.name === 'min'
      ? { isMost: term.name === 'max', of: term.operands }
      : undefined;
  }

  function below(low: number, high: number, strict: boolean): Condition {
    const [lows, highs] = [extreme(low), extreme(high)];
    if (lows)
      return { join: lows.isMost ? 'and' : 'or', parts: lows.of.map((own) => below(own, high, strict)) };
    if (highs)
      return { join: highs.isMost ? 'or' : 'and', parts: highs.of.map((own) => below(low, own, strict)) };
    if (++comparisons > MOST_COMPARISONS)
      throw new FormulaError(`may have at most ${MOST_COMPARISONS} comparisons`);
    return { level: extracted(terms, minus(high, low)), strict };
  }

  function read(position: number, holds: boolean): Condition {
    const term = terms[position];
    if (term.kind === 'number' && (term.value === 0 || term.value === 1))
      return { level: [{ kind: 'number', value: Boolean(term.value) === holds ? 1 : -1 }], strict: true };
    if (term.kind !== 'call') throw new FormulaError(NO_CONDITION);
    const [a, b] = term.operands;
    if (term.name === '<' || term.name === '<=')
      return holds ? below(a, b, term.name === '<') : below(b, a, term.name !== '<');
    if (term.name === 'and' || term.name === 'or')
      return {
        join: (term.name === 'and') === holds ? 'and' : 'or',
        parts: [read(a, holds), read(b, holds)],
      };
    const second = terms[b];
    if (term.name === '==' && second.kind === 'number' && second.value === 0) return read(a, !holds);
    throw new FormulaError(NO_CONDITION);
  }

  return read(expression.length - 1, true);
}

/** The comparisons of all bodies, in one list. */
export class Shapes {
  readonly levels: Expression[] = [];
  readonly strict: boolean[] = [];
  /** Each comparison is its position in the list. */
  readonly trees: Tree[];

  constructor(conditions: Condition[]) {
    const plant = (part: Condition): Tree => {
      if ('join' in part) return { isAnd: part.join === 'and', parts: part.parts.map(plant) };
      this.strict.push(part.strict);
      return this.levels.push(part.level) - 1;
    };
    this.trees = conditions.map(plant);
  }

  /** The first body that holds a place with these signs of the comparisons, or −1. */
  bodyOf(signs: Int8Array): number {
    for (let body = 0; body < this.trees.length; body++) if (signOf(this.trees[body], signs) > 0) return body;
    return -1;
  }
}

export type Tree = number | { isAnd: boolean; parts: Tree[] };

/** 1 for true, −1 for false, and 0 for what is still open. */
export function signOf(tree: Tree, signs: Int8Array): number {
  if (typeof tree === 'number') return signs[tree];
  const [first, second] = [signOf(tree.parts[0], signs), signOf(tree.parts[1], signs)];
  return tree.isAnd ? Math.min(first, second) : Math.max(first, second);
}
