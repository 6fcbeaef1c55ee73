'use stencil';
import { type Stored, type Vector, kernel } from '../compile/stencil.js';
import type { Metrics } from './metrics.js';
import { each, inGas } from './operators.js';

export const copy = kernel('copy', ({ from, to }: { from: Vector; to: Stored[] }, at) => ({
  set: each(to, (index) => from[index](at)),
}));

export const closeFaces = kernel('close faces', ({ mesh, u }: { mesh: Metrics; u: Stored[] }, at) => ({
  set: each(u, (axis) => inGas(mesh, axis, at, u[axis](at))),
}));
