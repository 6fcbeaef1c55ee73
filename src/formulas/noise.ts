'use stencil';
// The `noise` of case/formula/operations.ts, bit for bit. Its words of 32 bits are whole float64 here.
import { abs, exclusiveOr, exponentOf, max, min, twoTo } from '../compile/stencil.js';
import { floor } from './digits.js';

const WORD = 2 ** 32;

const shifted = (word: number, bits: number): number => floor(word * 2 ** -bits);
const wrapped = (whole: number): number => whole - WORD * shifted(whole, 32);

/** In two halves, since the whole product would lose its low bits. */
function times(word: number, factor: number): number {
  return wrapped(word * (factor & 0xffff) + wrapped(word * (factor >>> 16)) * 2 ** 16);
}

function scramble(word: number): number {
  const folded = (each: number, bits: number): number => exclusiveOr(each, shifted(each, bits));
  return folded(times(folded(times(folded(word, 16), 0x7feb352d), 15), 0x846ca68b), 16);
}

/** The high and the low word of a float64. −0 counts as 0. */
function wordsOf(x: number): [number, number] {
  const exponent = max(exponentOf(abs(x)), -1022);
  // Its leading 1, which a subnormal number lacks, adds to the stored exponent.
  const digits = abs(x) < Infinity ? abs(x) * twoTo(1 - min(exponent, 1023)) * 2 ** 51 : 2 ** 52;
  return [(x < 0 ? 2 ** 31 : 0) + (exponent + 1022) * 2 ** 20 + shifted(digits, 32), wrapped(digits)];
}

export function noise(seed: number, cell: number): number {
  const [high, low] = wordsOf(seed);
  const key = scramble(wrapped(scramble(wrapped(high + 1)) + low));
  const word = scramble(wrapped(scramble(exclusiveOr(cell, key)) + key));
  return seed === seed ? ((word < 2 ** 31 ? word : word - WORD) + 0.5) * 2 ** -31 : NaN;
}
