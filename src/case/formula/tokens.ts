import { plainSigns, UNSIGNED_NUMBER } from '../numbers.js';
import { FormulaError } from './expression.js';

export interface Token {
  kind: 'number' | 'name' | 'sign' | 'end';
  text: string;
  /** Its position in the formula. */
  start: number;
}

export const NAME = /[\p{L}_][\p{L}\d_]*/u;
export const WORD_OPERATORS = ['and', 'or', 'not'];

const TOKEN = new RegExp(
  `\\s*(?:(${UNSIGNED_NUMBER.source})|(π(?=[xyzt]\\b)|${NAME.source})|(\\*\\*|[<>=!]=|&&|\\|\\||[-+*/^<>(),])|(\\S))`,
  'iuy',
);
const SPELLINGS = new Map([
  ['**', '^'],
  ['&&', 'and'],
  ['||', 'or'],
]);
const ADVICE = new Map([
  ['=', 'compare with =='],
  ['%', 'write mod(a, b)'],
  ['?', 'write if(condition, a, b)'],
  ['&', 'write "and"'],
  ['|', 'write "or", or abs(a)'],
  ['√', 'write sqrt(a)'],
  ['[', 'group with ( )'],
]);

/** Reads a formula one token at a time, so that an overlong one is refused before all of it is read. */
export class Tokens {
  readonly text: string;
  current: Token;
  private position = 0;

  constructor(formula: string) {
    this.text = plainSigns(formula).replace(/\s+/g, ' ').trim();
    this.current = this.readFrom(0);
  }

  next(): Token {
    const token = this.current;
    this.current = this.readFrom(this.position);
    return token;
  }

  /** Moves past the current token if it is one of `signs`, and returns it. */
  take<Sign extends string>(...signs: Sign[]): Sign | undefined {
    const { kind, text } = this.current;
    return kind === 'sign' && signs.includes(text as Sign) ? (this.next().text as Sign) : undefined;
  }

  /** Whether the current token touches a π, or is a π that touches a number, as in 2πx. */
  continuesPiProduct(): boolean {
    const { kind, text, start } = this.current;
    const before = this.text[start - 1];
    return kind === 'name' && (before === 'π' || (text === 'π' && /\d/.test(before)));
  }

  /** The text around a token, for messages. */
  near({ start }: Token): string {
    const [from, to] = [Math.max(0, start - 25), start + 25];
    return `"${from > 0 ? '…' : ''}${this.text.slice(from, to)}${to < this.text.length ? '…' : ''}"`;
  }

  private readFrom(position: number): Token {
    TOKEN.lastIndex = position;
    const match = TOKEN.exec(this.text);
    if (!match) return { kind: 'end', text: '', start: this.text.length };
    this.position = TOKEN.lastIndex;
    const [, number, name, sign, stray] = match;
    const text = number ?? name ?? sign ?? stray;
    const start = this.position - text.length;
    if (number) return { kind: 'number', text, start };
    if (sign) return { kind: 'sign', text: SPELLINGS.get(sign) ?? sign, start };
    if (name && WORD_OPERATORS.includes(name.toLowerCase()))
      return { kind: 'sign', text: name.toLowerCase(), start };
    if (name) return { kind: 'name', text, start };
    const advice = ADVICE.has(stray) ? `: ${ADVICE.get(stray)}` : '';
    throw new FormulaError(
      `unexpected ${JSON.stringify(stray)} in ${this.near({ kind: 'sign', text, start })}${advice}`,
    );
  }
}
