'use stencil';
// A quantity's value â on a face, seen from upwind.
import { type Field, type Place, abs, max, min, rarely } from '../compile/stencil.js';
import { step } from '../mesh/operators.js';

/** The entries along an axis, counted from a face: −1 is K, and 0 is L. */
export type Line = (offset: number) => number;

export function lineOf(a: Field, axis: number, at: Place): Line {
  return (offset) => a(step(at, axis, offset));
}

/** The entries counted from the upwind one, which is 0, in the direction of the wind. */
function downwind(a: Line, wind: number): Line {
  return (offset) => (wind < 0 ? a(-offset) : a(offset - 1));
}

export function upwind(a: Line, wind: number): number {
  return downwind(a, wind)(0);
}

export function clamp(a: number, least: number, most: number): number {
  return min(max(a, least), most);
}

/** The one nearer to 0, or 0 if their signs differ. */
export function minmod(a: number, b: number): number {
  return clamp(a, min(b, 0), max(b, 0));
}

/**
 * The upwind entry plus half a slope: the third-order (b + 2f)/6, kept between 0 and minmod(b, f) as by Koren.
 * Those bounds cut at most a third of the second difference c from a parabola. To spare smooth extremes, they are
 * widened by c/2 where the second differences on both sides agree, and not at all beyond a ratio of three.
 */
function koren(a: Line, wind: number, spareExtremes: boolean): number {
  const [lowStep, ahead, highStep] = [a(-1) - a(-2), a(0) - a(-1), a(1) - a(0)];
  const behind = wind < 0 ? highStep : lowStep;
  const [low, high] = [ahead - lowStep, highStep - ahead];
  const slack = spareExtremes ? max(0.25 * abs(low + high) - 0.5 * abs(low - high), 0) : 0;
  const [least, most] = [min(max(behind, ahead), 0) - slack, max(min(behind, ahead), 0) + slack];
  const half = clamp((behind + ahead + ahead) * (1 / 6), least, most);
  return wind < 0 ? a(0) - half : a(-1) + half;
}

/** With this much of its damping, the fifth-order value still bears steps as long as the upwind entry does. */
const LEAST_DAMPING = 1 / 3;

/** (2p − 13q + 47r + 27s − 3t)/60, as a centred part and a `share` of one that damps. A constant stays exactly itself. */
function fifthOrder(a: Line, wind: number, share = 1): number {
  const near = a(-1) + a(0);
  const centred = 0.5 * near + (8 * (near - (a(-2) + a(1))) - (near - (a(-3) + a(2)))) * (1 / 60);
  const damping = (10 * (a(0) - a(-1)) - 5 * (a(1) - a(-2)) + (a(2) - a(-3))) * (share / 60);
  return wind < 0 ? centred + damping : centred - damping;
}

/** The fifth-order value, within the bounds of Suresh and Huynh (J. Comput. Phys. 136, 1997) with α = 2. */
function monotone(a: Line, wind: number): number {
  const value = fifthOrder(a, wind);
  const [p, q, r, s, t] = [-2, -1, 0, 1, 2].map(downwind(a, wind));
  const farthest = 2 * (r - q);
  function limited(): number {
    const [behind, own, ahead] = [p + r - 2 * q, q + s - 2 * r, r + t - 2 * s];
    const agreed = (x: number, y: number): number => minmod(minmod(4 * x - y, 4 * y - x), minmod(x, y));
    const median = 0.5 * (r + s - agreed(own, ahead));
    const curved = r + 0.5 * (r - q) + (4 / 3) * agreed(behind, own);
    const least = max(min(min(r, s), median), min(min(r, r + farthest), curved));
    const most = min(max(max(r, s), median), max(max(r, r + farthest), curved));
    return clamp(value, least, most);
  }
  return rarely((value - r) * (value - r - minmod(s - r, farthest)) > 0, limited, value);
}

/** How a scheme takes its face values. */
export interface Faces {
  order: 'third' | 'fifth';
  /** 1 while the flow may hold shocks, and otherwise 0. */
  rough: number;
}

/** The range that a carried quantity keeps to. */
export interface Range {
  least: number;
  most: number;
}

/**
 * Suresh and Huynh let a smooth extreme grow. So, after Zhang and Shu (J. Comput. Phys. 229, 2010), what leaves a cell
 * may differ from its mean only in proportion to its room: one at a bound cannot be driven beyond it.
 */
function confined({ least, most }: Range, value: number, own: number): number {
  return clamp(value, max(least, own - 4 * (most - own)), min(most, own + 4 * (own - least)));
}

/** For what is only carried along, and should get no new extremes. */
export function boundedValue({ order }: Faces, range: Range, a: Line, wind: number): number {
  // θ is often uniform over much of a flow, to round-off.
  const varies = abs(a(0) - a(-1)) > 1e-15 * abs(a(0));
  const value = (): number =>
    order === 'third' ? koren(a, wind, false) : confined(range, monotone(a, wind), upwind(a, wind));
  return rarely(varies, value, a(-1));
}

/** For the velocity and the pressure, whose smooth extremes must not be clipped. */
export function smoothValue({ order, rough }: Faces, a: Line, wind: number): number {
  if (order === 'third') return koren(a, wind, true);
  return rarely(rough > 0, () => monotone(a, wind), fifthOrder(a, wind, LEAST_DAMPING));
}
