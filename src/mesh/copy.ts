'use stencil';
import { type Stored, type Vector, kernel } from '../compile/stencil.js';
import { each } from './operators.js';

export const copy = kernel('copy', ({ from, to }: { from: Vector; to: Stored[] }, at) => ({
  set: each(to, (index) => from[index](at)),
}));
