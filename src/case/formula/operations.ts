type Values = Float64Array;

/** Sets the first `n` entries of `out` from those of the operands. */
type Operation = (n: number, out: Values, a: Values, b: Values, c: Values) => void;

function each(f: (a: number) => number): Operation {
  return (n, out, a) => {
    for (let i = 0; i < n; i++) out[i] = f(a[i]);
  };
}

function eachPair(f: (a: number, b: number) => number): Operation {
  return (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = f(a[i], b[i]);
  };
}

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

// The cheap operations have loops of their own, because a call for each entry would cost ten times the work.
// NaN passes through comparisons, so that an undefined value is reported and does not pick a branch.
const OPERATORS = {
  '+': (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = a[i] + b[i];
  },
  '-': (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = a[i] - b[i];
  },
  '*': (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = a[i] * b[i];
  },
  '/': (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = a[i] / b[i];
  },
  '<': (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = a[i] < b[i] ? 1 : a[i] >= b[i] ? 0 : NaN;
  },
  '<=': (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = a[i] <= b[i] ? 1 : a[i] > b[i] ? 0 : NaN;
  },
  '==': eachPair((a, b) => (a === b ? 1 : a < b || a > b ? 0 : NaN)),
  and: eachPair((a, b) => (a === 0 || b === 0 ? 0 : a && b ? 1 : NaN)),
  or: eachPair((a, b) => (a || b ? 1 : Math.abs(a + b))),
} satisfies Record<string, Operation>;

const UNARY = {
  sqrt: (n, out, a) => {
    for (let i = 0; i < n; i++) out[i] = Math.sqrt(a[i]);
  },
  abs: (n, out, a) => {
    for (let i = 0; i < n; i++) out[i] = Math.abs(a[i]);
  },
  sign: each(Math.sign),
  floor: each(Math.floor),
  ceil: each(Math.ceil),
  round: each((a) => Math.sign(a) * Math.round(Math.abs(a))),
  cbrt: each(Math.cbrt),
  exp: each(Math.exp),
  expm1: each(Math.expm1),
  log: each(Math.log),
  log1p: each(Math.log1p),
  log2: each(Math.log2),
  log10: each(Math.log10),
  sin: each(Math.sin),
  cos: each(Math.cos),
  tan: each(Math.tan),
  asin: each(Math.asin),
  acos: each(Math.acos),
  atan: each(Math.atan),
  sinh: each(Math.sinh),
  cosh: each(Math.cosh),
  tanh: each(Math.tanh),
  sech: each((a) => 1 / Math.cosh(a)),
  asinh: each(Math.asinh),
  acosh: each(Math.acosh),
  atanh: each(Math.atanh),
  erf: each(erf),
} satisfies Record<string, Operation>;

const BINARY = {
  pow: eachPair(Math.pow),
  atan2: eachPair(Math.atan2),
  mod: (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = a[i] - b[i] * Math.floor(a[i] / b[i]);
  },
  min: (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = Math.min(a[i], b[i]);
  },
  max: (n, out, a, b) => {
    for (let i = 0; i < n; i++) out[i] = Math.max(a[i], b[i]);
  },
  hypot: (n, out, a, b) => {
    for (let i = 0; i < n; i++) {
      const length = Math.sqrt(a[i] * a[i] + b[i] * b[i]);
      out[i] = length > 1e-150 && length < 1e150 ? length : Math.hypot(a[i], b[i]);
    }
  },
} satisfies Record<string, Operation>;

const choose: Operation = (n, out, condition, a, b) => {
  for (let i = 0; i < n; i++) out[i] = condition[i] ? a[i] : condition[i] === 0 ? b[i] : NaN;
};

export const OPERATIONS = { ...OPERATORS, ...UNARY, ...BINARY, if: choose };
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
  ...entries(Object.keys(UNARY), 1),
  ...entries(['pow', 'atan2', 'mod'], 2),
  ...entries(['hypot'], 2, 3),
  ...entries(['min', 'max'], 2, Infinity),
  ...entries(['if'], 3),
  ...Object.entries(SYNONYMS).map(([name, operation]) => [name, { operation, least: 1, most: 1 }] as const),
]);
