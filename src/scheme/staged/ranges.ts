'use stencil';
// The ranges that θ and the tracers keep to: those of the initial data, and of all that sides and sources bring.
import { kernel, max, min } from '../../compile/stencil.js';
import { tracerKey } from '../../grid/flow.js';
import type { Metrics } from '../../mesh/metrics.js';
import { inGas, step } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { type Range, riseToSide } from '../../terms/faces.js';
import type { Scalars } from '../scheme.js';
import type { Scalar } from './fields.js';

/** A checkpoint of 1.1.0 has this as the bound of what has a source. */
const NO_BOUND = 1e100;

/** Over X's cells, and over the sides up to which a quantity slopes, as θ does in an atmosphere. A tracer gets no further than its cells. */
const measureRange = kernel('range', ({ mesh, own }: { mesh: Metrics; own: Scalar }, at) => {
  const onSides = mesh.flatMap(({ outward }, axis) =>
    (outward && !own.old ? [-1, 1] : []).map((sign) => {
      const isBeside = sign * outward!(step(at, axis, Math.max(sign, 0))) > 0;
      return own.carried(at) + (isBeside ? riseToSide(mesh, own.carried, axis, sign, at) : 0);
    }),
  );
  const extreme = (fold: typeof min): number => onSides.reduce((a, b) => fold(a, b), own.carried(at));
  const value: (fold: typeof min) => number = own.old
    ? extreme
    : (fold) => 1 / max(extreme(fold === min ? max : min), 0.5 * own.carried(at));
  return {
    least: { least: inGas(mesh, -1, at, value(min), Infinity) },
    most: { most: inGas(mesh, -1, at, value(max), -Infinity) },
  };
});

export interface Ranges {
  /** From a checkpoint's `scalars`, or else from X. */
  begin(scalars?: Scalars): void;
  /** Takes in the sides' latest values. */
  widen(): void;
  scalars(): Scalars;
}

export function planRanges({ mesh, loops, boundaries }: Context, all: Scalar[]): Ranges {
  const measures = all.map((own) => loops.bind(measureRange, { mesh, own }));
  const keyOf = ({ name, old }: Scalar): string => (old ? tracerKey(name) : name);

  function savedRange(own: Scalar, scalars: Scalars): Range {
    const [least, most] = [scalars[`least_${keyOf(own)}`], scalars[`most_${keyOf(own)}`]];
    // Releases up to 1.1.0 saved the range of χ.
    return own.old || least !== undefined
      ? { least, most }
      : { least: 1 / scalars.most_chi, most: 1 / scalars.least_chi };
  }

  function widen(): void {
    for (const { name, range } of all) {
      const { least, most } = boundaries.rangeOf(name);
      Object.assign(range, { least: Math.min(range.least, least), most: Math.max(range.most, most) });
    }
  }

  return {
    begin(scalars) {
      all.forEach((own, index) => {
        const saved = scalars && savedRange(own, scalars);
        Object.assign(
          own.range,
          saved && saved.most !== NO_BOUND && saved.most < Infinity ? saved : measures[index].run(),
        );
      });
      if (!scalars) widen();
    },
    widen,
    scalars: () =>
      Object.fromEntries(
        all.flatMap((own) =>
          (['least', 'most'] as const).map((end) => [`${end}_${keyOf(own)}`, own.range[end]]),
        ),
      ),
  };
}
