// `scheme.limiter`: a face gets the upwind value plus φ(r)/2 times the jump across it, with r the upwind jump over that.
import { formatNumber } from '../format.js';
import { lineEvaluator } from './formula/evaluate.js';
import { CELL, type Expression, usesVariable } from './formula/expression.js';
import { canonicalFormula } from './resolved.js';
import type { Formula, Scope } from './scope.js';
import { nearest, spelling } from './suggest.js';

const KEY = 'scheme.limiter';

export const LIMITERS: Record<string, string> = {
  koren: 'max(0, min(2*r, (2 + r)/3, 2))',
  minmod: 'max(0, min(r, 1))',
  mc: 'max(0, min(2*r, (1 + r)/2, 2))',
  'van-leer': '(r + abs(r))/(1 + abs(r))',
  superbee: 'max(0, min(2*r, 1), min(r, 2))',
};

/** The simple fractions, at which formulas have their poles and kinks, and then all sizes. */
function trialRatios(): Float64Array {
  const sizes = [
    ...Array.from({ length: 6001 }, (_, k) => k / 600),
    ...Array.from({ length: 121 }, (_, k) => Number(`1e${k - 60}`)),
  ];
  const simple = sizes.filter(Number.isInteger).slice(0, 11);
  return Float64Array.from([...simple, ...sizes].flatMap((size) => [size, 0 - size]));
}

export function resolvedLimiter(given: Formula): Formula {
  return (
    Object.keys(LIMITERS).find((name) => spelling(name) === spelling(String(given))) ??
    canonicalFormula(given)
  );
}

export function buildLimiter(scope: Scope, given: Formula): Expression {
  const { document } = scope;
  const [written, names] = [resolvedLimiter(given), Object.keys(LIMITERS)];
  const isNamed = names.includes(String(written));
  if (
    !isNamed &&
    /^[a-z][a-z -]{2,}[a-z]$/i.test(String(written)) &&
    !scope.knowsAny(String(written).split(/[ -]+/))
  ) {
    const close = nearest(String(written), names);
    throw document.error(
      KEY,
      `"${written}" is not known. ${close ? `Did you mean "${close}"?` : `Give ${names.join(', ')}, or a formula in r`}`,
    );
  }
  const limiter = scope.functionOf(KEY, isNamed ? LIMITERS[written] : given, 'r');
  if (usesVariable(limiter, CELL)) throw document.error(KEY, 'must be a formula in r, without noise');

  const r = trialRatios();
  const phi = lineEvaluator(limiter, r.length)({ x: r, y: 0, z: 0, t: 0, fields: { r } });
  const describe = (i: number): string => `is ${formatNumber(phi[i])} at r = ${formatNumber(r[i])}`;
  const undefinedAt = phi.findIndex((value) => !Number.isFinite(value));
  if (undefinedAt >= 0) throw document.error(KEY, `must be finite for every r, but ${describe(undefinedAt)}`);
  const outside = phi.findIndex(
    (value, i) => value < -1e-12 || value > Math.max(0, Math.min(2 * r[i], 2)) + 1e-12,
  );
  if (outside >= 0) {
    document.warn(
      KEY,
      `it ${describe(outside)}, outside Sweby's region 0 ≤ φ ≤ max(0, min(2r, 2)), so it may make new extremes`,
    );
  }
  return limiter;
}
