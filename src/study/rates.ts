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

export function mapValues<Key extends string, From, To>(
  record: Partial<Record<Key, From>>,
  convert: (value: From, key: Key) => To,
): Record<Key, To> {
  const entries = Object.entries(record) as [Key, From][];
  return Object.fromEntries(entries.map(([key, value]) => [key, convert(value, key)])) as Record<Key, To>;
}
