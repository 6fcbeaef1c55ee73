import { agree } from './numbers.js';

export const sameTime = agree;

/** Whether `a` comes before `b`, and is not the same time. */
export function isBefore(a: number, b: number): boolean {
  return a < b && !sameTime(a, b);
}

/** k · every as a person would write it, so that 3 · 0.1 is 0.3. */
export function multiple(k: number, every: number): number {
  const isDecimal = Number(every.toPrecision(12)) === every;
  return isDecimal ? Number((k * every).toPrecision(15)) : k * every;
}
