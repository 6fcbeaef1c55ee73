/** Times that differ by less than this share differ only by round-off, as 0.1 + 0.2 and 0.3 do. */
const ROUND_OFF = 1e-12;

export function sameTime(a: number, b: number): boolean {
  return Math.abs(a - b) <= ROUND_OFF * Math.max(Math.abs(a), Math.abs(b));
}

/** Whether `a` comes before `b`, and is not the same time. */
export function isBefore(a: number, b: number): boolean {
  return a < b && !sameTime(a, b);
}
