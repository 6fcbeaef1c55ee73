import { DECIMAL_COMMA_ADVICE, parseNumber } from '../numbers.js';
import { suggestion } from '../suggest.js';
import { FormulaError, type TermTable } from './expression.js';
import { FUNCTIONS } from './operations.js';
import { type Token, Tokens } from './tokens.js';

const MAX_NESTING = 200;
const MAX_ARGUMENTS = 1000;

/** Functions of one argument that only some formulas have. Each gives the position of its result. */
export type OwnFunctions = ReadonlyMap<string, (table: TermTable, operand: number) => number>;

/** Adds a formula's terms to `table`, and returns the position of its result. `lookUp` finds a name's term. */
export function parseFormula(
  formula: string,
  table: TermTable,
  lookUp: (name: string) => number,
  own: OwnFunctions = new Map(),
): number {
  return new Parser(new Tokens(formula), table, lookUp, own).formula();
}

/** Recursive descent, with one method for each level of precedence, from the loosest to the tightest. */
class Parser {
  private nesting = 0;

  constructor(
    private readonly tokens: Tokens,
    private readonly table: TermTable,
    private readonly lookUp: (name: string) => number,
    private readonly own: OwnFunctions,
  ) {}

  formula(): number {
    if (this.tokens.text === '') throw new FormulaError('no value is given');
    const result = this.disjunction();
    if (this.tokens.current.kind !== 'end') throw this.unexpectedAfterValue();
    return result;
  }

  private disjunction(): number {
    return this.chain(['or'], () => this.conjunction());
  }

  private conjunction(): number {
    return this.chain(['and'], () => this.negation());
  }

  private negation(): number {
    if (!this.tokens.take('not')) return this.comparison();
    return this.not(this.nested(() => this.negation()));
  }

  /** a < x < b means both comparisons. */
  private comparison(): number {
    let left = this.sum();
    let all: number | undefined;
    for (let sign; (sign = this.tokens.take('<', '<=', '>', '>=', '==', '!='));) {
      const right = this.sum();
      const holds = this.compare(sign, left, right);
      all = all === undefined ? holds : this.table.call('and', all, holds);
      left = right;
    }
    return all ?? left;
  }

  private sum(): number {
    return this.chain(['+', '-'], () => this.product());
  }

  /** A pasted 2πx is a product too, except after a slash, where people disagree about its meaning. */
  private product(): number {
    let left = this.signed();
    for (let sign: '*' | '/' | undefined = '*'; ;) {
      if (sign === '/' || !this.tokens.continuesPiProduct()) sign = this.tokens.take('*', '/');
      if (!sign) return left;
      left = this.table.call(sign, left, this.signed());
    }
  }

  private signed(): number {
    const sign = this.tokens.take('+', '-');
    if (!sign) return this.power();
    const operand = this.nested(() => this.signed());
    return sign === '+' ? operand : this.table.call('*', this.table.number(-1), operand);
  }

  private power(): number {
    const base = this.atom();
    if (!this.tokens.take('^')) return base;
    const exponent = this.nested(() => this.signed());
    return this.table.call('pow', base, exponent);
  }

  private atom(): number {
    if (this.tokens.take('(')) {
      const inner = this.nested(() => this.disjunction());
      this.close();
      return inner;
    }
    const token = this.tokens.next();
    if (token.kind === 'name') return this.tokens.take('(') ? this.call(token) : this.lookUp(token.text);
    if (token.kind === 'end') throw new FormulaError(`${this.tokens.near(token)} ends too early`);
    if (token.kind === 'sign')
      throw new FormulaError(`unexpected "${token.text}" in ${this.tokens.near(token)}`);
    const value = parseNumber(token.text);
    if (value === undefined) throw new FormulaError(`the number in ${this.tokens.near(token)} is too large`);
    return this.table.number(value);
  }

  private call(name: Token): number {
    const own = this.own.get(name.text.toLowerCase());
    if (own) {
      const { operands } = this.operands();
      if (operands.length === 1) return own(this.table, operands[0]);
      throw new FormulaError(`${name.text} takes 1 argument, not ${operands.length}`);
    }
    const called = FUNCTIONS.get(name.text.toLowerCase());
    if (!called) {
      throw new FormulaError(
        `unknown function "${name.text}". ${suggestion(name.text, [...this.own.keys(), ...FUNCTIONS.keys()])}`,
      );
    }
    const { operation, least, most } = called;
    const { operands, commas } = this.operands();
    const tightComma = commas.some((comma) => this.isBetweenDigits(comma));
    if (operands.length < least || operands.length > most) {
      const count = least === most ? least : most === Infinity ? `${least} or more` : `${least} or ${most}`;
      const advice = tightComma && operands.length > most ? `. ${DECIMAL_COMMA_ADVICE}` : '';
      throw new FormulaError(
        `${name.text} takes ${count} argument${most > 1 ? 's' : ''}, not ${operands.length}${advice}`,
      );
    }
    if (operands.length === least) return this.table.call(operation, ...operands);
    if (tightComma && commas.some((comma) => this.tokens.text[comma.start + 1] === ' ')) {
      throw new FormulaError(
        `${this.tokens.near(name)} is ambiguous. ${DECIMAL_COMMA_ADVICE} Put a space after other commas.`,
      );
    }
    return operands.reduce((left, right) => this.table.call(operation, left, right));
  }

  private operands(): { operands: number[]; commas: Token[] } {
    const operands = [this.nested(() => this.disjunction())];
    const commas: Token[] = [];
    while (this.tokens.current.text === ',') {
      if (commas.push(this.tokens.next()) >= MAX_ARGUMENTS) {
        throw new FormulaError(`a function takes at most ${MAX_ARGUMENTS} arguments`);
      }
      operands.push(this.nested(() => this.disjunction()));
    }
    this.close();
    return { operands, commas };
  }

  private chain(signs: ('or' | 'and' | '+' | '-')[], operand: () => number): number {
    let left = operand();
    for (let sign; (sign = this.tokens.take(...signs));) left = this.table.call(sign, left, operand());
    return left;
  }

  private compare(sign: '<' | '<=' | '>' | '>=' | '==' | '!=', left: number, right: number): number {
    if (sign === '>') return this.table.call('<', right, left);
    if (sign === '>=') return this.table.call('<=', right, left);
    if (sign === '!=') return this.not(this.table.call('==', left, right));
    return this.table.call(sign, left, right);
  }

  private not(operand: number): number {
    return this.table.call('==', operand, this.table.number(0));
  }

  private nested(parse: () => number): number {
    if (++this.nesting > MAX_NESTING)
      throw new FormulaError(`a formula may nest at most ${MAX_NESTING} deep`);
    const result = parse();
    this.nesting--;
    return result;
  }

  private close(): void {
    if (!this.tokens.take(')')) throw this.unexpectedAfterValue();
  }

  private isBetweenDigits({ text, start }: Token): boolean {
    return text === ',' && /^\d,\d$/.test(this.tokens.text.slice(start - 1, start + 2));
  }

  private unexpectedAfterValue(): FormulaError {
    const token = this.tokens.current;
    const near = this.tokens.near(token);
    if (token.kind === 'end') return new FormulaError(`a ")" is missing in ${near}`);
    if (this.isBetweenDigits(token))
      return new FormulaError(`unexpected comma in ${near}. ${DECIMAL_COMMA_ADVICE}`);
    if (token.kind === 'sign' && token.text !== '(')
      return new FormulaError(`unexpected "${token.text}" in ${near}`);
    return new FormulaError(
      `an operator such as * is missing before "${token.text.slice(0, 25)}" in ${near}`,
    );
  }
}
