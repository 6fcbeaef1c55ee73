/** The exponent r in value ∝ scale^r, from two values whose scales are in the ratio `ratio`; null if undefined. */
export function rateOf(
  value: number | null | undefined,
  earlier: number | null | undefined,
  ratio: number,
): number | null {
  if (!value || !earlier || !ratio) return null;
  const rate = Math.log(value / earlier) / Math.log(ratio);
  return Number.isFinite(rate) ? rate : null;
}

/**
 * The order p from the distances between three runs, whose widths fall by the ratios r₁ and then r₂, both below 1:
 * later / earlier = r₁^p (1 − r₂^p) / (1 − r₁^p). With equal ratios that is `rateOf`.
 */
export function successiveOrder(
  later: number,
  earlier: number | undefined,
  r1: number,
  r2: number,
): number | null {
  if (!later || !earlier || !(r1 < 1 && r2 < 1)) return null;
  const ratioAt = (p: number): number => Math.expm1(p * Math.log(r2)) / -Math.expm1(-p * Math.log(r1));
  // The ratio falls as p grows. The bounds are lopsided, so that no midpoint is p = 0.
  let [low, high] = [-99, 100];
  while (high - low > 1e-13) {
    const middle = (low + high) / 2;
    if (ratioAt(middle) > later / earlier) low = middle;
    else high = middle;
  }
  return low > -99 && high < 100 ? (low + high) / 2 : null;
}

export function mapValues<Key extends string, From, To>(
  record: Partial<Record<Key, From>>,
  convert: (value: From, key: Key) => To,
): Record<Key, To> {
  const entries = Object.entries(record) as [Key, From][];
  return Object.fromEntries(entries.map(([key, value]) => [key, convert(value, key)])) as Record<Key, To>;
}
