import { childKey, type CaseDocument } from './document.js';
import { type Expression, FormulaError, TermTable, VARIABLES } from './formula/expression.js';
import { FUNCTIONS } from './formula/operations.js';
import { type OwnFunctions, parseFormula } from './formula/parse.js';
import { NAME, WORD_OPERATORS } from './formula/tokens.js';
import { sliceAdvice } from './lacking.js';
import { parseNumber } from './numbers.js';
import { nearest, suggestion } from './suggest.js';
import { type Table, tableTerm } from './table.js';

export type Formula = number | string;

/** A condition on a number, with the words that complete "must be". */
export type Range = [holds: (value: number) => boolean, words: string];
export const POSITIVE: Range = [(value) => value > 0, 'positive'];
export const NOT_NEGATIVE: Range = [(value) => value >= 0, 'zero or positive'];

/** What one kind of formula has beyond the others. */
export interface Dialect {
  functions: OwnFunctions;
  /** The terms that stand for a field, and for a whole formula. */
  field(table: TermTable, name: string): number;
  whole(table: TermTable, result: number): number;
}

const GREEK = new Map([
  ['π', 'pi'],
  ['ε', 'eps'],
  ['ϵ', 'eps'],
  ['γ', 'gamma'],
]);
const RESERVED = [...VARIABLES, 'pi', 'eps', 'gamma', ...GREEK.keys(), ...WORD_OPERATORS];
const WHOLE_NAME = new RegExp(`^${NAME.source}$`, 'u');

/** The names that a case's formulas can see. It turns formulas into numbers and expressions. */
export class Scope {
  private readonly table = new TermTable();
  private readonly names = new Map<string, number>();
  private readonly used = new Set<string>();

  constructor(readonly document: CaseDocument) {
    for (const name of VARIABLES) this.names.set(name, this.table.variable(name));
    this.bind('pi', Math.PI);
  }

  bind(name: string, value: number): void {
    this.names.set(name, this.table.number(value));
  }

  /** Adds one of `parameters`, and returns its value. */
  addParameter(name: string, formula: Formula): number {
    const value = this.number(this.claim('parameters', name), formula);
    this.bind(name, value);
    return value;
  }

  addTable(name: string, table: Table): void {
    this.claim('tables', name);
    this.names.set(name, tableTerm(this.table, table));
  }

  addDefinition(name: string, formula: Formula): void {
    this.names.set(name, this.parse(this.claim('define', name), formula));
  }

  knowsAny(names: string[]): boolean {
    return names.some((name) => this.names.has(name));
  }

  isUsed(name: string): boolean {
    return this.used.has(name);
  }

  /** The value of a formula that must not vary in space or time. */
  number(key: string, formula: Formula, range?: Range): number {
    const literal = typeof formula === 'number' ? formula : parseNumber(formula);
    const value = literal ?? this.table.valueAt(this.parse(key, formula));
    if (value === undefined)
      throw this.document.error(key, 'must be a constant, but it depends on x, y, z or t');
    if (!Number.isFinite(value)) throw this.document.error(key, `must be finite, but is ${value}`);
    if (range && !range[0](value)) throw this.document.error(key, `must be ${range[1]}, but is ${value}`);
    return value === 0 ? 0 : value;
  }

  optionalNumber(key: string, formula: Formula | undefined, range?: Range): number | undefined {
    return formula === undefined ? undefined : this.number(key, formula, range);
  }

  /** The formula may also use these local `fields`. A parameter or a definition of the same name wins. */
  expression(key: string, formula: Formula, fields: readonly string[] = [], dialect?: Dialect): Expression {
    const lookUp = (name: string): number => {
      if (!fields.includes(name)) return this.lookUp(key, name, fields);
      if (!this.names.has(name)) return dialect?.field(this.table, name) ?? this.table.variable(name);
      this.document.warn(key, `"${name}" is the case's own parameter or definition here, and not the field`);
      return this.lookUp(key, name);
    };
    return this.table.extract(this.parse(key, formula, lookUp, dialect));
  }

  /** A formula of the `variables` of a file, which win over all other names. Each becomes the local field `file:NAME`. */
  ofVariables(key: string, formula: Formula, variables: readonly string[]): Expression {
    const lookUp = (name: string): number =>
      variables.includes(name) ? this.table.variable(`file:${name}`) : this.lookUp(key, name, variables);
    return this.table.extract(this.parse(key, formula, lookUp));
  }

  /** A formula in s alone. The expression knows s as its x. */
  stretch(key: string, formula: Formula): Expression {
    return this.functionOf(key, formula, 's', 'x');
  }

  /** A formula in one `argument`, whatever else the case calls so, and in constants. */
  functionOf(key: string, formula: Formula, argument: string, variable = argument): Expression {
    const lookUp = (name: string): number => {
      if (name === argument || (name === argument.toUpperCase() && !this.names.has(name)))
        return this.table.variable(variable);
      const term = this.lookUp(key, name, [argument]);
      if (this.table.valueAt(term) === undefined)
        throw new FormulaError(`must be a formula in ${argument}, not in ${name}`);
      return term;
    };
    return this.table.extract(this.parse(key, formula, lookUp));
  }

  private parse(
    key: string,
    formula: Formula,
    lookUp = (name: string) => this.lookUp(key, name),
    dialect?: Dialect,
  ): number {
    if (/^[+-]?\.?(nan|inf|infinity)$/i.test(String(formula)) && !this.names.has(String(formula))) {
      throw this.document.error(key, `must be finite, but is ${formula}`);
    }
    try {
      if (typeof formula === 'number') return this.table.number(formula);
      const result = parseFormula(formula, this.table, lookUp, dialect?.functions);
      return dialect?.whole(this.table, result) ?? result;
    } catch (error) {
      throw error instanceof FormulaError ? this.document.error(key, error.message) : error;
    }
  }

  private claim(parent: string, name: string): string {
    const key = childKey(parent, name);
    if (!WHOLE_NAME.test(name))
      throw this.document.error(key, 'a name has letters, digits and _, and starts with a letter');
    if (RESERVED.includes(name)) throw this.document.error(key, `"${name}" is built in. Choose another name`);
    if (this.names.has(name)) {
      const isParameter = Object.hasOwn(Object(this.document.tree.parameters), name);
      throw this.document.error(key, `"${name}" is a ${isParameter ? 'parameter' : 'table'} already`);
    }
    return key;
  }

  private lookUp(key: string, written: string, fields: readonly string[] = []): number {
    const name = this.names.has(written) ? written : (GREEK.get(written) ?? this.inOtherCase(key, written));
    const term = this.names.get(name);
    if (term === undefined)
      throw new FormulaError(`unknown name "${written.slice(0, 40)}". ${this.adviceOnName(written, fields)}`);
    this.used.add(name);
    return term;
  }

  /** R for r, or T for t, may be a name that the user forgot to define, so those get a warning. */
  private inOtherCase(key: string, written: string): string {
    const matches = [...this.names.keys()].filter((name) => name.toLowerCase() === written.toLowerCase());
    if (matches.length !== 1) return written;
    const [name] = matches;
    if (name === 't' || !RESERVED.includes(name))
      this.document.warn(key, `"${written}" is read as "${name}"`);
    return name;
  }

  private adviceOnName(written: string, fields: readonly string[]): string {
    const known = [...this.names.keys(), ...fields];
    if (FUNCTIONS.has(written.toLowerCase())) return `The function needs brackets: ${written}(…).`;
    if (written === 'w' && fields.includes('v')) return `This grid has no w${sliceAdvice(2, written)}.`;
    if (written === 'e') return 'Write exp(…) for powers of e.';
    if (Object.hasOwn(Object(this.document.tree.define), written))
      return 'It is not defined before this formula.';
    if (nearest(written, known)) return suggestion(written, known);
    return `Add it to parameters or define. Known here: ${known.slice(0, 30).join(', ')}.`;
  }
}
