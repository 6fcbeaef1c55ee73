'use stencil';
// The step that diffusion allows. It is stable at any, so what counts is its error, about ½ δt² ∂²φ/∂t² for the part of
// a field that diffusion drives. That is held against the field's present spread, so neither an offset nor a factor matters.
import { gasVolume } from '../../case/problem.js';
import { type Field, type Place, type Stored, abs, kernel, min } from '../../compile/stencil.js';
import { faceAxis } from '../../grid/grid.js';
import { valueOf } from '../../mesh/metrics.js';
import { isOpen, jump, movedTo, square, step, sumOver, volume } from '../../mesh/operators.js';
import { coefficient } from '../../terms/coefficient.js';
import type { Context } from '../../terms/context.js';
import type { Range } from '../../terms/faces.js';
import { type Stage, rhoThetaOf } from '../staged/fields.js';
import type { Stiff } from '../staged/stiff.js';

/** δt times the rate of a mode that is left alone. One that has decayed a thousandfold is then off by 1%. */
const LONGEST_DECAY = 0.18;
/** A mode that is gone within the first stage hardly changes after it, and what it leaves is about that change. It counts this many times. */
const LEFT_OVER = 10;
/** What has fallen to these shares of its range so far, or of its size, is not followed further. */
const FAINTEST = { ofRange: 1e-6, ofSize: 1e-10 };
/** Where the spread stays, an error soon decays with its mode. So a step need be no shorter than this share of the way to the next record. */
const FAR_FROM_RECORD = 1 / 20;
/** From step to step, and for a step that is redone. Steps aim a little below the bound, so that few are. */
const CHANGE = { most: 2, least: 0.1, margin: 0.9 };

interface Estimating extends Stage {
  stiff: Stiff;
  /** `before` is absent for θ. */
  before?: Stored;
  first: Stored;
  after: Stored;
  firstSpan: number;
  middle: number;
}

/** Each of three estimates is too large somewhere: for a mode that is stiff, for a steady balance, or in a wind. */
const estimate = kernel('diffusion error', (args: Estimating, at) => {
  const { mesh, gas, rule, old, stiff, firstSpan, middle } = args;
  const theta: Field = (at) => rhoThetaOf(gas, old)(at) / old.rho(at);
  const [start, first, after] = [args.before ?? theta, args.first, args.after].map(
    (field): Field =>
      (at) =>
        movedTo(field, faceAxis(stiff.name), -1, at),
  );
  const before = start(at);
  const late: Field = (at) => after(at) - first(at);
  const rise = (axis: number, at: Place): number => jump(late, axis, at) * isOpen(mesh, axis, at);
  const rough = sumOver(
    at,
    (axis) => (rise(axis, step(at, axis, 1)) - rise(axis, at)) * square(valueOf(mesh[axis].perWidth, at)),
  );
  const diffused =
    (rule.dt * coefficient(mesh, stiff.diffusivity, old.rho, [], at) * rough) /
    (2 * (1 - firstSpan) * old.rho(at));
  const bend = (after(at) - before - (first(at) - before) / firstSpan) / (1 - 2 * firstSpan);
  const error = min(min(abs(diffused), abs(bend)), LEFT_OVER * abs(late(at)));
  const size = volume(mesh, at);
  const [was, is] = [before, after(at)].map((value) => stiff.perSize * (value - middle));
  return {
    sum: {
      error: size * square(stiff.perSize * error),
      was: size * was,
      is: size * is,
      wasSquared: size * square(was),
      isSquared: size * square(is),
    },
  };
});

export interface DiffusionLimit {
  /** At the start of a step: sets how stiff each quantity may be. */
  open(dt: number, range: (name: string) => Range): void;
  /** After it: the longest step that its error allows, and whether that error is too large. The next record was `ahead`. */
  close(dt: number, ahead: number, range: (name: string) => Range): { limit: number; fails: boolean };
}

/** An explicit step bears `decay` times the rate of the finest ripple. */
export function planDiffusionLimit(
  context: Context,
  last: Stage,
  stiffs: Stiff[],
  firstSpan: number,
  decay: number,
): DiffusionLimit {
  const { model, loops, state, boundaries, leastWidth } = context;
  const domain = gasVolume(model);
  const all = stiffs.map((stiff) => {
    const [axis, own] = [faceAxis(stiff.name), last.scalars.find(({ name }) => name === stiff.name)];
    const fields = own
      ? { before: own.old, first: own.first!, after: own.predicted }
      : { before: last.old.u[axis], first: last.known!.u[axis], after: state.u[axis] };
    return { stiff, estimating: loops.bind(estimate, { ...last, stiff, ...fields, firstSpan, middle: 0 }) };
  });
  const groups = [
    all.filter(({ stiff }) => faceAxis(stiff.name) >= 0),
    ...all.filter(({ stiff }) => faceAxis(stiff.name) < 0).map((own) => [own]),
  ];

  /** The step over the longest that is allowed. The velocity's components count together. */
  function excessOf(group: typeof all, dt: number, ahead: number, range: (name: string) => Range): number {
    let [errors, before, after] = [0, 0, 0];
    for (const { stiff, estimating } of group) {
      const [{ least, most }, sides, { perSize }] = [
        range(stiff.name),
        boundaries.rangeOf(stiff.name),
        stiff,
      ];
      const middle = least / 2 + most / 2;
      const { error, was, is, wasSquared, isSquared } = estimating.run({ middle });
      // A velocity that moves the gas by as little of a cell has no size to speak of.
      const faintest =
        faceAxis(stiff.name) < 0
          ? Math.max(-least, most) * FAINTEST.ofSize
          : (FAINTEST.ofRange * leastWidth) / dt;
      const variance = (sum: number, squared: number): number => {
        const mean = middle + sum / domain / perSize;
        const floor = Math.max(
          sides.most - mean,
          mean - sides.least,
          FAINTEST.ofRange * (most - least),
          faintest,
        );
        return Math.max(squared / domain - (sum / domain) ** 2, (perSize * floor) ** 2);
      };
      [errors, before, after] = [
        errors + error / domain,
        before + variance(was, wasSquared),
        after + variance(is, isSquared),
      ];
    }
    if (!(errors > 0)) return 0;
    const decay = Math.sqrt(2 * Math.sqrt(errors / Math.max(before, after)));
    return (
      Math.min(
        decay,
        Math.max(0.5 * Math.log(before / after), (LONGEST_DECAY * dt) / (FAR_FROM_RECORD * ahead)),
      ) / LONGEST_DECAY
    );
  }

  return {
    open(dt, range) {
      for (const { stiff } of all) {
        const size = Math.max(-range(stiff.name).least, range(stiff.name).most);
        Object.assign(stiff, {
          bearable: decay / dt,
          perSize: faceAxis(stiff.name) < 0 && size > 1e-300 ? 2 ** -Math.round(Math.log2(size)) : 1,
        });
      }
    },
    close(dt, ahead, range) {
      let [limit, fails] = [Infinity, false];
      for (const group of groups.filter(({ length }) => length > 0)) {
        // While all is explicit, the grid gets a mode that decays within a few steps more wrong than they do.
        const safe = decay / group[0].stiff.fastest;
        const excess = dt <= safe ? 0 : excessOf(group, dt, ahead, range);
        limit = Math.min(
          limit,
          Math.max(safe, dt * Math.min(Math.max(CHANGE.margin / excess, CHANGE.least), CHANGE.most)),
        );
        fails ||= dt > safe && excess > 1 / CHANGE.margin;
      }
      return { limit, fails };
    },
  };
}
