'use stencil';
import type { Field, Place, Stored, Vector } from '../compile/stencil.js';
import { step, sumOver } from '../mesh/operators.js';
import type { Matrix } from './levels.js';

/** A x. It is applied as differences, which float32 forms without loss. */
export function product({ links, diagonal }: Matrix, x: Field, at: Place): number {
  const pull = (axis: number): number => {
    const [low, high] = [step(at, axis, -1), step(at, axis, 1)];
    return links[axis](at) * (x(at) - x(low)) + links[axis](high) * (x(at) - x(high));
  };
  return diagonal(at) * x(at) + sumOver(at, pull);
}

export function wholeDiagonal(diagonal: number, links: Vector, at: Place): number {
  return diagonal + sumOver(at, (axis) => links[axis](at) + links[axis](step(at, axis, 1)));
}

export function inverseOf(diagonal: number, links: Vector, at: Place): number {
  const whole = wholeDiagonal(diagonal, links, at);
  return whole > 0 ? 1 / whole : 0;
}

/** The entries of a matrix, for a stencil to set. */
export function assemble(matrix: Matrix, diagonal: number, links: Vector, at: Place): [Stored, number][] {
  return [
    [matrix.diagonal, diagonal],
    [matrix.inverse, inverseOf(diagonal, links, at)],
    ...matrix.links.map((link, axis): [Stored, number] => [link, links[axis](at)]),
  ];
}
