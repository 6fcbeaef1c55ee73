import { agree } from './numbers.js';

export const sameTime = agree;

/** Whether `a` comes before `b`, and is not the same time. */
export function isBefore(a: number, b: number): boolean {
  return a < b && !sameTime(a, b);
}
