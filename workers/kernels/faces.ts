// A quantity's value on a face, seen from upwind. The face lies between `low` and `high`.
import { all, clamp, greater, lesser, size } from './simd';

/** up(a, v)/|σ| */
export function upwindFlux(v: v128, low: v128, high: v128): v128 {
  return low * greater(v, all(0)) + high * lesser(v, all(0));
}

/** Half of Koren's slope: the third-order (b + 2f)/6, kept between 0 and minmod(b, f), give or take `slack`. */
function halfSlope(behind: v128, ahead: v128, slack: v128): v128 {
  const least = lesser(greater(behind, ahead), all(0)) - slack;
  const most = greater(lesser(behind, ahead), all(0)) + slack;
  return clamp((behind + ahead + ahead) * all(1.0 / 6), least, most);
}

function reconstruct(v: v128, below: v128, low: v128, high: v128, above: v128, slack: v128): v128 {
  const signs = i64x2.bitmask(v);
  if (signs == 0) return low + halfSlope(low - below, high - low, slack);
  if (signs == 3) return high - halfSlope(above - high, high - low, slack);
  const fromLow = low + halfSlope(low - below, high - low, slack);
  const fromHigh = high - halfSlope(above - high, high - low, slack);
  return v128.bitselect(fromHigh, fromLow, i64x2.shr_s(v, 63));
}

/** Makes no new extremes. */
export function boundedValue(v: v128, below: v128, low: v128, high: v128, above: v128): v128 {
  return reconstruct(v, below, low, high, above, all(0));
}

/**
 * Spares smooth extremes. Koren's bounds cut at most a third of the second difference c from a parabola, so they
 * are widened by c/2 where the second differences on both sides agree, and not at all beyond a ratio of three.
 */
export function smoothValue(v: v128, below: v128, low: v128, high: v128, above: v128): v128 {
  const lowCurve = high - low - (low - below);
  const highCurve = above - high - (high - low);
  const agreement = size(lowCurve + highCurve) * all(0.25) - size(lowCurve - highCurve) * all(0.5);
  return reconstruct(v, below, low, high, above, greater(agreement, all(0)));
}
