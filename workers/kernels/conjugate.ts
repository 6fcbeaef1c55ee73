// The vector updates of conjugate gradients. The solution alone is float64: in float32 its rounding
// would be a rough error, which the matrix of a fine grid magnifies by the square of its cells per axis.
import { Level, QUAD, bytesOf, minus, plus, quadSum, rowOf, times, wrapRow } from './level';
import { enterRow } from './mesh';
import { rowArea } from './metrics';
import { report } from './rows';
import { PAIR, all, get, put } from './simd';

/** p = z + β p */
export function turnDirection(first: i32, end: i32, level: Level, p: usize, z: usize, beta: f32): void {
  for (let row = first; row < end; row++) {
    const start = rowOf(level, row);
    for (let k = start, stop = start + bytesOf(level); k < stop; k += QUAD)
      put(p + k, beta == 0 ? get(z + k) : plus(get(z + k), times(f32x4.splat(beta), get(p + k))));
    wrapRow(level, p + start);
  }
}

/** x += α p, or x = α p if `fresh`; r −= α A p. Reports Σ r²/|K|, with `xWeights` one over the widths along x. */
export function descend(
  first: i32,
  end: i32,
  level: Level,
  x: usize,
  p: usize,
  product: usize,
  alpha: f32,
  fresh: bool,
  xWeights: usize,
): void {
  const rhs = level.rhs,
    step = all(<f64>alpha);
  for (let row = first; row < end; row++) {
    const start = rowOf(level, row);
    let squared = f32x4.splat(0);
    for (let i: usize = 0, bytes = bytesOf(level); i < bytes; i += QUAD) {
      const k = start + i,
        pair = x + 2 * k;
      const residual = minus(get(rhs + k), times(f32x4.splat(alpha), get(product + k)));
      put(rhs + k, residual);
      squared = plus(squared, times(times(residual, residual), get(xWeights + i)));
      const low = step * f64x2.promote_low_f32x4(v128.load64_zero(p + k));
      const high = step * f64x2.promote_low_f32x4(v128.load64_zero(p + k, 8));
      put(pair, fresh ? low : get(pair) + low);
      put(pair + PAIR, fresh ? high : get(pair + PAIR) + high);
    }
    enterRow(row);
    report(0, row, quadSum(squared) / rowArea());
  }
}
