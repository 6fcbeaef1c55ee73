// A quantity's value on a face, seen from upwind. The face lies between `low` and `high`.
import { all, clamp, greater, lesser, size } from './simd';

/** up(a, v)/|σ| */
export function upwindFlux(v: v128, low: v128, high: v128): v128 {
  return low * greater(v, all(0)) + high * lesser(v, all(0));
}

/** The upwind entry plus half a slope: the third-order (b + 2f)/6, kept between 0 and minmod(b, f) as by Koren. */
function reconstruct(v: v128, below: v128, low: v128, high: v128, above: v128, spareExtremes: bool): v128 {
  const backward = f64x2.lt(v, all(0));
  const lowStep = low - below;
  const ahead = high - low;
  const highStep = above - high;
  const behind = v128.bitselect(highStep, lowStep, backward);
  let least = lesser(greater(behind, ahead), all(0));
  let most = greater(lesser(behind, ahead), all(0));
  if (spareExtremes) {
    const slack = curvatureSlack(ahead - lowStep, highStep - ahead);
    least = least - slack;
    most = most + slack;
  }
  const half = clamp((behind + ahead + ahead) * all(1.0 / 6), least, most);
  return v128.bitselect(high - half, low + half, backward);
}

/**
 * Koren's bounds cut at most a third of the second difference c from a parabola. So they are widened by c/2 where
 * the second differences on both sides agree, and not at all beyond a ratio of three.
 */
function curvatureSlack(low: v128, high: v128): v128 {
  return greater(size(low + high) * all(0.25) - size(low - high) * all(0.5), all(0));
}

/** Makes no new extremes. */
export function boundedValue(v: v128, below: v128, low: v128, high: v128, above: v128): v128 {
  return reconstruct(v, below, low, high, above, false);
}

/** Spares smooth extremes. */
export function smoothValue(v: v128, below: v128, low: v128, high: v128, above: v128): v128 {
  return reconstruct(v, below, low, high, above, true);
}
