// Errors that can fall no further, because round-off or the pressure solver makes them. They have no order.
import { gasVolume } from '../case/problem.js';
import { faceAxis, VELOCITY_NAMES } from '../grid/grid.js';
import type { Member } from './member.js';
import { withResult } from './reference.js';
import type { Floor } from './results.js';

/** An error, with what it is to be judged by. */
export interface Sized extends Scale {
  /** Its norm, over that of a field of ones. */
  mean: number;
  /** Whether it makes up most of its field's variation, so that the true field is uniform. */
  flat?: boolean;
  /** The order that it would have, from the error before. */
  order: number | null;
}

export interface Scale {
  /** The size of the numbers from which the field is worked out. */
  size: number;
  /** The field's greatest value less its least; NaN if unknown. */
  range: number;
  /** Whether an exact solve would keep it uniform, if it starts so. */
  carried: boolean;
  tolerance: number;
}

/** A lower order is no convergence: the slowest that a scheme has in L¹, at a contact, is 1/2. */
export const STALLED_ORDER = 0.3;
/** Of a field's size: a few units in the last place, and what thousands of steps can gather. */
const [ROUND_OFF, GATHERED_ROUND_OFF] = [8 * Number.EPSILON, 1e-12];
/** Of the tolerance. The next solve removes most of what one leaves, so errors from it are far smaller than it. */
const [LEFT_BY_SOLVES, LEFT_IN_UNIFORM_FIELDS] = [1e-3, 1e-2];
/** Noise differs by such a factor from one run to the next. */
const SCATTER = 3;

/** The floor that an error is on, whatever the others are. */
function sureFloor({ mean, size, flat, carried, tolerance }: Sized): Floor | undefined {
  if (mean <= ROUND_OFF * size) return 'round-off';
  if (!(flat && carried && mean <= LEFT_IN_UNIFORM_FIELDS * tolerance * size)) return undefined;
  return mean <= GATHERED_ROUND_OFF * size ? 'round-off' : 'tolerance';
}

/** The floor that explains an error which has stopped falling. */
function likelyFloor({ mean, size, range, flat, tolerance, order }: Sized): Floor | undefined {
  if (order === null || order >= STALLED_ORDER) return undefined;
  if (mean <= GATHERED_ROUND_OFF * size) return 'round-off';
  return mean <= LEFT_BY_SOLVES * tolerance * (flat ? size : range) ? 'tolerance' : undefined;
}

/** For each error of a series, the floor that spoils its order: its own, or that of the error before. */
export function floorsOf(series: Sized[]): (Floor | undefined)[] {
  const level = series.findLast(likelyFloor);
  const own = series.map(
    (error) =>
      sureFloor(error) ?? (level && error.mean <= SCATTER * level.mean ? likelyFloor(level) : undefined),
  );
  return own.map((floor, i) => (i > 0 ? (floor ?? own[i - 1]) : undefined));
}

/** A norm of a field of ones. */
export function unitNorm({ problem }: Member, power: number): number {
  return gasVolume(problem) ** (1 / power);
}

/** The scales of fields in a finished member's last record. */
export function readScales({ dir, problem }: Member, fields: string[]): Promise<Record<string, Scale>> {
  const { grid, time, scheme } = problem;
  const velocities = VELOCITY_NAMES.slice(0, grid.length);
  return withResult(dir, (result) => {
    const ends = new Map(
      [...new Set([...fields, ...velocities, 'rho'])].map((name) => {
        const values = result.fields.includes(name) ? result.field(name) : Float64Array.of(NaN);
        // Bodies hold NaN.
        return [
          name,
          [Math.min, Math.max].map((pick) =>
            values.reduce((a, b) => (Number.isNaN(a) ? b : Number.isNaN(b) ? a : pick(a, b))),
          ),
        ];
      }),
    );
    const largest = (name: string, unknown = 0): number => {
      const size = Math.max(...ends.get(name)!.map(Math.abs));
      return Number.isNaN(size) ? unknown : size;
    };
    // A gas at rest has no speed of its own. One that moves nothing by the domain's round-off is none either.
    const crossing =
      Math.min(...grid.map(({ edges }) => edges.at(-1)! - edges[0])) /
      (time.end - (time.start ?? 0) || Infinity);
    const speed = Math.max(crossing, ...velocities.map((name) => largest(name)));
    const scaleOf = (name: string): Scale => {
      const [min, max] = ends.get(name)!;
      const moving = faceAxis(name) >= 0 ? speed : name === 'p2' ? largest('rho', 1) * speed ** 2 : undefined;
      const size = moving === undefined ? largest(name, 1) : Math.max(moving, largest(name));
      return { size, range: max - min, carried: moving === undefined, tolerance: scheme.tolerance };
    };
    return Object.fromEntries(fields.map((name) => [name, scaleOf(name)]));
  });
}
