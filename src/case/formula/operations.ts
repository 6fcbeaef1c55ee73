import { TABLE_OPERATIONS } from './table-operations.js';

export type Operation = (...operands: number[]) => number;

/** The error function from a series of positive terms, so nothing cancels. */
function erf(x: number): number {
  if (Math.abs(x) > 6) return Math.sign(x);
  let sum = x;
  for (let k = 1, term = x; Math.abs(term) > 1e-17 * Math.abs(sum); k++) {
    term *= (2 * x * x) / (2 * k + 1);
    sum += term;
  }
  return Math.max(-1, Math.min(1, (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum));
}

/** `Math.hypot` is many times slower, and is needed only where the squares leave the range of a float. */
function hypot(a: number, b: number): number {
  const length = Math.sqrt(a * a + b * b);
  return length > 1e-150 && length < 1e150 ? length : Math.hypot(a, b);
}

// NaN passes through comparisons, so that an undefined value is reported and does not pick a branch.
const OPERATORS = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '<': (a, b) => (a < b ? 1 : a >= b ? 0 : NaN),
  '<=': (a, b) => (a <= b ? 1 : a > b ? 0 : NaN),
  '==': (a, b) => (a === b ? 1 : a < b || a > b ? 0 : NaN),
  and: (a, b) => (a === 0 || b === 0 ? 0 : a && b ? 1 : NaN),
  or: (a, b) => (a || b ? 1 : Math.abs(a + b)),
} satisfies Record<string, Operation>;

const UNARY = {
  sqrt: Math.sqrt,
  abs: Math.abs,
  sign: Math.sign,
  floor: Math.floor,
  ceil: Math.ceil,
  round: (a) => Math.sign(a) * Math.round(Math.abs(a)),
  cbrt: Math.cbrt,
  exp: Math.exp,
  expm1: Math.expm1,
  log: Math.log,
  log1p: Math.log1p,
  log2: Math.log2,
  log10: Math.log10,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  sech: (a) => 1 / Math.cosh(a),
  asinh: Math.asinh,
  acosh: Math.acosh,
  atanh: Math.atanh,
  erf,
} satisfies Record<string, Operation>;

const BINARY = {
  pow: Math.pow,
  atan2: Math.atan2,
  mod: (a, b) => a - b * Math.floor(a / b),
  min: Math.min,
  max: Math.max,
  hypot,
} satisfies Record<string, Operation>;

const choose: Operation = (condition, a, b) => (condition ? a : condition === 0 ? b : NaN);

const seedBits = new DataView(new ArrayBuffer(8));

/** Each bit of the result depends on every bit of `word`. */
function scramble(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}

/** Uniform on [−1, 1], from integer arithmetic alone. */
function noise(seed: number, cell: number): number {
  seedBits.setFloat64(0, seed + 0);
  const key = scramble(scramble(seedBits.getInt32(0) + 1) + seedBits.getInt32(4));
  return Number.isNaN(seed) ? NaN : (scramble(scramble(cell ^ key) + key) + 0.5) / 2 ** 31;
}

export const OPERATIONS = { ...OPERATORS, ...UNARY, ...BINARY, if: choose, noise, ...TABLE_OPERATIONS };
export type OperationName = keyof typeof OPERATIONS;

interface FormulaFunction {
  operation: OperationName;
  least: number;
  most: number;
}

function entries(names: string[], least: number, most = least): [string, FormulaFunction][] {
  return names.map((name) => [name, { operation: name as OperationName, least, most }]);
}

const SYNONYMS = { ln: 'log', arcsin: 'asin', arccos: 'acos', arctan: 'atan', sgn: 'sign' } as const;

/** The functions that a formula may call. A binary one with more arguments applies from the left. */
export const FUNCTIONS = new Map<string, FormulaFunction>([
  ...entries([...Object.keys(UNARY), 'noise'], 1),
  ...entries(['pow', 'atan2', 'mod'], 2),
  ...entries(['hypot'], 2, 3),
  ...entries(['min', 'max'], 2, Infinity),
  ...entries(['if'], 3),
  ...Object.entries(SYNONYMS).map(([name, operation]) => [name, { operation, least: 1, most: 1 }] as const),
]);
