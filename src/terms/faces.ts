'use stencil';
// A quantity's value â on a face, seen from upwind.
import { type Field, type Place, abs, max, min } from '../compile/stencil.js';
import { type Compiled, formulaAt } from '../formulas/formula-at.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import { gradient, step } from '../mesh/operators.js';

/** The entries along an axis, counted from a face: −1 is K, and 0 is L. */
export type Line = (offset: number) => number;

export interface Range {
  least: number;
  most: number;
}

/** How a scheme takes its face values. A case's own limiter φ(r) takes the place of all else. */
export interface Faces {
  order: 'third' | 'fifth';
  limiter?: Compiled;
}

export function lineOf(a: Field, axis: number, at: Place): Line {
  return (offset) => a(step(at, axis, offset));
}

export function upwind(a: Line, wind: number): number {
  return wind < 0 ? a(0) : a(-1);
}

export function clamp(a: number, least: number, most: number): number {
  return min(max(a, least), most);
}

/** 0 up to `from`, 1 from `to` on, and a line between. */
export function ramp(a: number, { from, to }: { from: number; to: number }): number {
  return clamp((a - from) * (1 / (to - from)), 0, 1);
}

/** The one nearer to 0, or 0 if their signs differ. */
export function minmod(a: number, b: number): number {
  return clamp(a, min(b, 0), max(b, 0));
}

/** Of the slope beside a side: it counts in full while the next two differ from it by this share, and not at all at twice that. */
const MOST_UNEVEN = 1 / 4;

/** How a field changes from a cell's centre to the side that lies `outward` of it, if it is smooth there. */
export function riseToSide(mesh: Metrics, a: Field, axis: number, outward: number, at: Place): number {
  const [near, next, far] = [0, 1, 2].map((depth) =>
    gradient(mesh, a, axis, step(at, axis, outward > 0 ? -depth : depth + 1)),
  );
  const uneven = max(abs(next - near), abs(far - next));
  const slope = clamp(2 * abs(near) - uneven * (1 / MOST_UNEVEN), 0, abs(near));
  return 0.5 * outward * valueOf(mesh[axis].width, at) * (near < 0 ? -slope : slope);
}

/** The upwind entry plus half a slope, which follows from the jumps behind that entry and across the face. */
export function sloped(a: Line, wind: number, half: (behind: number, ahead: number) => number): number {
  const change = half(wind < 0 ? a(1) - a(0) : a(-1) - a(-2), a(0) - a(-1));
  return wind < 0 ? a(0) - change : a(-1) + change;
}

const thirdOrder = (behind: number, ahead: number): number => (behind + ahead + ahead) * (1 / 6);

/**
 * The third-order value, kept between 0 and minmod(b, f) as by Koren. Those bounds cut at most a third of the second
 * difference c from a parabola. To spare smooth extremes, they are widened by c/2 where the second differences on both
 * sides agree, and not at all beyond a ratio of three.
 */
function koren(a: Line, wind: number): number {
  const [low, high] = [a(0) - a(-1) - (a(-1) - a(-2)), a(1) - a(0) - (a(0) - a(-1))];
  const slack = max(0.25 * abs(low + high) - 0.5 * abs(low - high), 0);
  return sloped(a, wind, (behind, ahead) =>
    clamp(thirdOrder(behind, ahead), min(max(behind, ahead), 0) - slack, max(min(behind, ahead), 0) + slack),
  );
}

/** (2p − 13q + 47r + 27s − 3t)/60, as a centred part and a `share` of one that damps. A constant stays exactly itself. */
function fifthOrder(a: Line, wind: number, share: number): number {
  const near = a(-1) + a(0);
  const centred = 0.5 * near + (8 * (near - (a(-2) + a(1))) - (near - (a(-3) + a(2)))) * (1 / 60);
  const damping = (10 * (a(0) - a(-1)) - 5 * (a(1) - a(-2)) + (a(2) - a(-3))) * (share / 60);
  return wind < 0 ? centred + damping : centred - damping;
}

/** φ(r)/2 times the jump across the face. Where that is 0, one far below round-off gives the product its limit. */
function limited(limiter: Compiled, a: Line, wind: number): number {
  return sloped(a, wind, (behind, ahead) => {
    const least = 1e-30 * abs(behind) + 1e-300;
    const across = abs(ahead) < least ? least : ahead;
    return 0.5 * across * formulaAt(limiter, () => behind / across, []);
  });
}

/**
 * For χ and the tracers. After Zhang and Shu (J. Comput. Phys. 229, 2010), what leaves a cell may differ from its mean only
 * in proportion to its room. Short steps then keep the range by themselves, and so keep their order in time.
 */
export function boundedValue(
  { order, limiter }: Faces,
  { least, most }: Range,
  a: Line,
  wind: number,
): number {
  if (limiter) return limited(limiter, a, wind);
  const [own, value] = [upwind(a, wind), order === 'third' ? koren(a, wind) : fifthOrder(a, wind, 1)];
  return clamp(value, max(least, own - 4 * (most - own)), min(most, own + 4 * (own - least)));
}

/** With this much of its damping, the fifth-order value still bears steps as long as the upwind entry does. */
const LEAST_DAMPING = 1 / 3;

/** For the velocity and the pressure. */
export function smoothValue({ order, limiter }: Faces, a: Line, wind: number): number {
  if (limiter) return limited(limiter, a, wind);
  return order === 'third' ? koren(a, wind) : fifthOrder(a, wind, LEAST_DAMPING);
}

/** An early stage sweeps at most 0.6 of a cell. If what leaves is at most this times as dense, some is left. */
const MOST_CONTRAST = 1.5;

/** For a density, whose `own` is the upwind entry. Only a jump by more than a factor of two is changed. */
export function positive({ limiter }: Faces, value: number, own: number): number {
  return limiter ? value : clamp(value, own * (1 / MOST_CONTRAST), own * MOST_CONTRAST);
}
