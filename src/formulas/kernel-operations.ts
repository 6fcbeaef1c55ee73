'use stencil';
// The operations of case/formula/operations.ts as stencils. NaN and infinities pass through them in the same way.
import type { Operation, OperationName } from '../case/formula/operations.js';
import { abs, max, min, sqrt } from '../compile/stencil.js';
import { acos, asin, atan, atan2, cos, sin, tan } from './angles.js';
import { floor, odd, sign } from './digits.js';
import * as exponentials from './exponentials.js';
import { noise } from './noise.js';

/** 1 unless it is 0 or NaN. */
const truth = (a: number): number => abs(sign(a));

function round(a: number): number {
  const whole = floor(abs(a));
  return odd(a, abs(a) - whole >= 0.5 ? whole + 1 : whole);
}

/** Lengths whose squares would leave the range of a float64 are scaled by a power of 2. */
function hypot(a: number, b: number): number {
  const larger = max(abs(a), abs(b));
  const scale = larger > 1e150 ? 2 ** -600 : larger < 1e-150 ? 2 ** 600 : 1;
  const length = sqrt(a * scale * (a * scale) + b * scale * (b * scale)) / scale;
  return abs(a) === Infinity ? Infinity : abs(b) === Infinity ? Infinity : length;
}

/** Each takes a few instructions. */
export const PLAIN_OPERATIONS = {
  '+': (a, b) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '<': (a, b) => (a < b ? 1 : a >= b ? 0 : NaN),
  '<=': (a, b) => (a <= b ? 1 : a > b ? 0 : NaN),
  '==': (a, b) => (a === b ? 1 : a < b ? 0 : a > b ? 0 : NaN),
  and: (a, b) => (a === 0 ? 0 : b === 0 ? 0 : truth(a) * truth(b)),
  or: (a, b) => (abs(a) > 0 ? 1 : abs(b) > 0 ? 1 : abs(a + b)),
  if: (condition, a, b) => (abs(condition) > 0 ? a : condition === 0 ? b : NaN),
  min: (a, b) => (b === b ? min(a, b) : b),
  max: (a, b) => (b === b ? max(a, b) : b),
  sqrt: (a) => sqrt(a),
  abs: (a) => abs(a),
  sign,
} satisfies Partial<Record<OperationName, Operation>>;

/** Formulas may have further operations, which are sampled outside the kernels. */
export const KERNEL_OPERATIONS: Readonly<Record<string, Operation>> = {
  ...PLAIN_OPERATIONS,
  ...exponentials,
  ...{ sin, cos, tan, asin, acos, atan, atan2, floor, round, hypot, noise },
  ceil: (a) => -floor(-a),
  mod: (a, b) => a - b * floor(a / b),
  sech: (a) => 1 / exponentials.cosh(a),
};
