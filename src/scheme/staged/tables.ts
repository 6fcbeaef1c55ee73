// The two staged schemes differ only in these numbers. docs/method.md gives the notation.
import { type Faces, ramp } from '../../terms/faces.js';
import type { Cfl } from '../scheme.js';

export interface StageTable {
  /** The stages before the last: each one's τ over δt, and how far the next one's X goes along its change. */
  early: { name: string; span: number; reach: number }[];
  /** The last stage's least implicit weight. The first stage's velocity and pressure have the rest. */
  a: number;
  order: Faces['order'];
  cfl: Cfl;
  /** Takes its place in a fast flow, where sound makes longer steps unstable. */
  fastCfl: Cfl;
  /** The most that δt may be, times the rate at which a forcing relaxes a field. */
  turn: number;
  /** The same for the rate at which explicit diffusion damps the finest ripple. The upwind faces take the rest. */
  decay: number;
  /** The multiple of δt (u_X − uⁿ) with which a rotation changes no energy at O(δt⁴). */
  overturn: number;
  /** Whether an early stage's θ must follow its solved velocity, for gravity waves to keep their energy at O(δt⁴). */
  follows: boolean;
}

const A = 1 - Math.SQRT1_2;

/**
 * The weights of ARS(2,2,2). Its explicit part, the midpoint rule, is stable up to 0.87 with third-order faces. In a
 * fast wind, sound that a step barely resolves would grow by a fifth in each such step.
 */
export const SECOND_ORDER: StageTable = {
  early: [{ name: 'first_q', span: A, reach: 1 / (2 * A) }],
  a: A,
  order: 'third',
  cfl: { usual: 0.8, stable: 0.87 },
  fastCfl: { usual: 0.45, stable: 0.5 },
  turn: 0.15,
  decay: 0.4,
  overturn: 1 / 4,
  follows: true,
};

/** Wicker and Skamarock's three stages, and L-stable weights. In a fast wind, longer steps would let sound grow. */
export const HIGH_RESOLUTION: StageTable = {
  early: [
    { name: 'first_q', span: 1 / 3, reach: 1 },
    { name: 'second_q', span: 1 / 2, reach: 1 },
  ],
  a: 1 / 4,
  order: 'fifth',
  cfl: { usual: 1.2, stable: 1.25 },
  fastCfl: { usual: 1, stable: 1 },
  turn: 0.25,
  decay: 1,
  overturn: -1 / 8,
  follows: false,
};

/** The Mach numbers between which a flow becomes fast. */
const FAST = { from: 0.14, to: 0.19 };

export function cflAt({ cfl, fastCfl }: StageTable, mach: number): Cfl {
  const share = ramp(mach, FAST);
  const blend = (key: keyof Cfl): number => cfl[key] + share * (fastCfl[key] - cfl[key]);
  return { usual: blend('usual'), stable: blend('stable') };
}
