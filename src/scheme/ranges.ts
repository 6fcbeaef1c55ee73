'use stencil';
// The ranges that χ and the tracers keep to: those of the initial data and of all that the sides have brought in.
// What has a source has none.
import { sidesGive } from '../case/physics.js';
import { type Place, type Stored, kernel, max, min } from '../compile/stencil.js';
import { tracerKey } from '../grid/flow.js';
import type { Metrics } from '../mesh/metrics.js';
import { mean, step } from '../mesh/operators.js';
import type { Range } from '../terms/faces.js';
import type { Context, Scalars } from './scheme.js';
import { type TracerVariables, surveyTracer } from './tracer.js';

/** No bound. Sums of it are still finite. */
export const FAR = 1e100;

/**
 * The range of a carried quantity, over the cells and the sides. Where it slopes up to a wall, as θ does in an
 * atmosphere, the gas at the wall lies outside the range of the cells' means, and a flow may bring it in.
 */
const measureRange = kernel('range', ({ mesh, ratio }: { mesh: Metrics; ratio: Stored }, at) => {
  const onSide = (axis: number, face: Place): number =>
    mesh[axis].inner!(face) > 0 ? ratio(at) : mean(ratio, axis, face);
  const values = mesh.flatMap(({ inner }, axis) =>
    inner ? [onSide(axis, at), onSide(axis, step(at, axis, 1))] : [],
  );
  return {
    least: { least: values.reduce((a, b) => min(a, b), ratio(at)) },
    most: { most: values.reduce((a, b) => max(a, b), ratio(at)) },
  };
});

export interface Ranges {
  /** From a checkpoint's `scalars`, or else from the state and its χ. */
  begin(scalars?: Scalars): void;
  /** Takes in the sides' latest values. */
  widen(): void;
  scalars(): Scalars;
}

export function planRanges(
  context: Context,
  chi: Stored,
  bounds: Range,
  tracers?: Map<string, TracerVariables>,
): Ranges {
  const { model, mesh, loops, boundaries, state } = context;
  const { physics } = model;
  const all = [
    {
      name: 'chi',
      range: bounds,
      measuring: loops.bind(measureRange, { mesh, ratio: chi }),
      floor: 0,
      isFree: physics?.forcing.theta ?? sidesGive(physics, 'theta_flux'),
      onSides: () => boundaries.extremesOf('theta').map((theta) => 1 / theta),
    },
    ...[...(tracers ?? [])].map(([name, { range, predicted: c, forcing }]) => ({
      name: tracerKey(name),
      range,
      measuring: loops.bind(surveyTracer, { mesh, rho: state.rho, c }),
      floor: -FAR,
      isFree: forcing,
      onSides: () => boundaries.extremesOf(name),
    })),
  ];
  return {
    begin(scalars) {
      for (const { name, range, measuring, floor, isFree } of all) {
        const saved = scalars && { least: scalars[`least_${name}`], most: scalars[`most_${name}`] };
        const { least, most } = isFree ? { least: floor, most: FAR } : (saved ?? measuring.run());
        Object.assign(range, { least: Math.max(least, floor), most });
      }
    },
    widen() {
      for (const { range, onSides } of all) {
        const values = onSides();
        Object.assign(range, {
          least: Math.min(range.least, ...values),
          most: Math.max(range.most, ...values),
        });
      }
    },
    scalars: () =>
      Object.fromEntries(
        all.flatMap(({ name, range }) => [
          [`least_${name}`, range.least],
          [`most_${name}`, range.most],
        ]),
      ),
  };
}
