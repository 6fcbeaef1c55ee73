'use stencil';
// Carries χ and the tracers:  M* c* = Mⁿ cⁿ − τ net(W ĉ)/|K|,  where M is Θ or ρ, and the wind W is its flux.
//
// In the last stage each flux is limited towards a monotone one, just so far that no cell
// leaves the range of its neighbours (Zalesak 1979).
import {
  type Effects,
  type Field,
  type Place,
  type Stored,
  type Vector,
  abs,
  kernel,
  max,
  min,
  rarely,
} from '../../compile/stencil.js';
import type { Metrics } from '../../mesh/metrics.js';
import {
  type Flux,
  around,
  continued,
  divergence,
  dualDivergence,
  each,
  exchange,
  isOpen,
  jump,
  lifted,
  square,
  step,
  sumOver,
} from '../../mesh/operators.js';
import {
  type Range,
  lineOf,
  boundedValue,
  positive,
  riseToSide,
  smoothValue,
  upwind,
} from '../../terms/faces.js';
import { rhoTheta } from '../../terms/gas.js';
import { fedValue } from '../../terms/sides/kinds.js';
import { inflowOf, sourceOf } from '../../terms/terms.js';
import {
  type Scalar,
  type Stage,
  faceRhoTheta,
  flowOf,
  massFlux,
  rhoThetaFlux,
  rhoThetaOf,
} from './fields.js';
import { contactOf } from './walls.js';

export interface Carrying extends Stage {
  own: Scalar;
  /** Only in the last stage. Until `own.predicted` gets the result, it holds the curvature. */
  limiting?: {
    /** H*, for χ. */
    swept: Stored[];
    /** The value with which the monotone flux leaves a cell, and one from further upwind. */
    leaving: Stored;
    upstream: Stored;
    /** The shares of the gains and of the losses beyond that flux for which a cell has room. */
    up: Stored;
    down: Stored;
  };
}

interface Carriage {
  /** Mⁿ, cⁿ and their product */
  carrier: Field;
  old: Field;
  content: Field;
  wind: Vector;
  range: Range;
}

/** H* = Θ̂ u_X */
export function sweptRhoTheta(stage: Stage): Vector {
  const { mesh, gas, faces, carrier, compressible } = stage;
  const of = (q: number): number => rhoTheta({ ...gas, reference: carrier.reference }, q);
  return carrier.u.map((u, axis) => (at) => {
    const [line, { inner }, centred] = [
      continued(mesh, carrier.q, -1, axis, at),
      mesh[axis],
      faceRhoTheta(stage, axis, at),
    ];
    if (!compressible) return centred * u(at);
    const value = positive(
      faces,
      of(smoothValue(faces, line, u(at)) + lifted(mesh, carrier.q, axis, at)),
      of(upwind(line, u(at))),
    );
    return u(at) * (inner ? (inner(at) > 0 ? value : centred) : value);
  });
}

function carriageOf(stage: Carrying, isSwept = Boolean(stage.limiting)): Carriage {
  const { gas, old, own, limiting } = stage;
  const { old: c, range } = own;
  if (c)
    return { carrier: old.rho, old: c, content: (at) => old.rho(at) * c(at), wind: massFlux(stage), range };
  const carrier = rhoThetaOf(gas, old);
  return {
    carrier,
    old: (at) => old.rho(at) / carrier(at),
    content: old.rho,
    wind: isSwept ? limiting!.swept : sweptRhoTheta(stage),
    range: { least: 1 / range.most, most: 1 / range.least },
  };
}

/** The flux with which `wind` carries a face value, or what a side feeds in. */
export function fluxWith(
  { mesh, own }: Carrying,
  wind: Vector,
  value: (axis: number, at: Place, wind: number) => number,
): Flux {
  return (axis, at) =>
    wind[axis](at) * fedValue(mesh, own.beyond, wind[axis](at), value(axis, at, wind[axis](at)), axis, at);
}

function upwindFlux(stage: Carrying, wind: Vector, c: Field): Flux {
  return fluxWith(stage, wind, (axis, at, wind) => upwind(lineOf(c, axis, at), wind));
}

/**
 * The gas of a cut cell lies nearer to its faces, and so lacks this much of a `rise`. Along gravity it counts as lying at
 * the centre, as its weight does: otherwise gravity waves would grow in air at rest.
 */
function nearness([{ cut }]: Metrics, axis: number, at: Place, wind: number, rise: number): number {
  return !cut || cut.lifts.some((own) => own[axis])
    ? 0
    : (1 - upwind(lineOf(cut.fraction, axis, at), wind)) * rise;
}

function accurateFlux(stage: Carrying, { wind, range }: Carriage): Flux {
  const { mesh, faces, own } = stage;
  return fluxWith(stage, wind, (axis, at, wind) => {
    const line = continued(mesh, own.carried, -1, axis, at);
    const [inCell, bounded] = [upwind(line, wind), boundedValue(faces, range, line, wind)];
    const value =
      bounded - nearness(mesh, axis, at, wind, bounded - inCell) + lifted(mesh, own.carried, axis, at);
    return own.old ? value : positive(faces, value, inCell);
  });
}

/**
 * Where more leaves a cell than it held, the excess has just come in, and so has the mean of what entered. Upwinding
 * with that mixture stays monotone up to a CFL number of 2.
 */
export const mixUpwind = kernel('mix upwind', (stage: Carrying, at) => {
  const [{ mesh, rule, own }, { swept, leaving, upstream }] = [stage, stage.limiting!];
  const { carrier, old, wind } = carriageOf(stage, false);
  const { gain, loss } = exchange(mesh, (axis, at) => wind[axis](at), at);
  const brought =
    divergence(mesh, wind, at) * old(at) - dualDivergence(mesh, -1, upwindFlux(stage, wind, old), at);
  const mixed = (time: number): number => old(at) + (time * brought) / (carrier(at) + time * gain);
  const excess = rule.tau * loss - carrier(at);
  const rise = (axis: number, at: Place): number => jump(old, axis, at) * isOpen(mesh, axis, at);
  const curvature = sumOver(at, (axis) => rise(axis, step(at, axis, 1)) - rise(axis, at));
  return {
    set: [
      [leaving, rarely(excess > 0, () => mixed(min(excess / gain, rule.tau)), old(at))],
      [upstream, mixed(rule.tau)],
      [own.predicted, curvature],
      ...each(own.old ? [] : swept, (axis) => wind[axis](at)),
    ],
  };
});

/**
 * A smooth extreme may pass from cell to cell, and so grow by a part of its curvature. That counts only where it is the
 * same to a factor of four for two cells around, as it is nowhere near the plateau behind a front.
 */
function slack(curvature: Field, at: Place): { above: number; below: number } {
  const near = at.flatMap((_, axis) => [-2, -1, 1, 2].map((by) => curvature(step(at, axis, by))));
  const [least, most] = [min, max].map((fold) => near.reduce((a, b) => fold(a, b), curvature(at)));
  return { above: max(0.25 * least - most, 0), below: max(least - 0.25 * most, 0) };
}

/** Of a source's change in the step. X has half of it, and at most 1.25 of a cell passes in a step. */
const PASSING = 0.7;

/**
 * X holds what the terms have done so far. That only passes through a cell, but counts among its gains and its losses.
 * So the cell's bounds are `passing` wider, and on the side from which a source will take it back, so is the range.
 */
function roomForTerms(stage: Carrying, at: Place): Range & { passing: number } {
  const [{ rule, terms, old, own }, flow] = [stage, { ...flowOf(stage), rho: stage.old.rho }];
  const span = (PASSING * rule.tau) / old.rho(at);
  const wall = contactOf(stage, flow, own.name, at);
  const given =
    span *
    (sourceOf(terms, flow, own.name, at) + inflowOf(terms, flow, own.name, at, false) + (wall?.given ?? 0));
  const mixed = given + span * inflowOf(terms, flow, own.name, at, true);
  const passing = abs(
    wall
      ? (mixed + span * (wall.drawn - wall.grip * flow.field(own.name)(at))) / (1 + span * wall.grip)
      : mixed,
  );
  const [least, most] = [own.range.least - max(given, 0), own.range.most - min(given, 0)];
  if (own.old) return { least, most, passing };
  return {
    least: 1 / most,
    most: 1 / max(least, 0.5 * own.range.least),
    passing: passing * square(own.carried(at)),
  };
}

export const findRoom = kernel('find room', (stage: Carrying, at) => {
  const [{ mesh, rule, own }, { leaving, upstream, up, down }] = [stage, stage.limiting!];
  const carriage = carriageOf(stage);
  const { carrier, old, content, wind } = carriage;
  const [low, high] = [upwindFlux(stage, wind, leaving), accurateFlux(stage, carriage)];
  const amount = carrier(at) - rule.tau * divergence(mesh, wind, at);
  const safe = (content(at) - rule.tau * dualDivergence(mesh, -1, low, at)) / amount;
  // Where a field slopes up to a side, the gas there lies beyond the mean of its cell, and the flow may bring it in.
  const onSides = mesh.flatMap(({ outward }, axis) =>
    (outward ? [-1, 1] : []).map((sign) => {
      const face = step(at, axis, Math.max(sign, 0));
      const value = (): number => old(at) + riseToSide(mesh, own.carried, axis, sign, at);
      return rarely(
        sign * outward!(face) > 0,
        () => fedValue(mesh, own.beyond, wind[axis](face), value(), axis, face),
        safe,
      );
    }),
  );
  const extreme = (fold: typeof min): number =>
    onSides.reduce(
      (a, b) => fold(a, b),
      fold(
        safe,
        around(mesh, (at) => fold(old(at), upstream(at)), fold, at),
      ),
    );
  const { above, below } = slack(own.predicted, at);
  const { passing, ...range } = own.hasTerms ? roomForTerms(stage, at) : { passing: 0, ...carriage.range };
  const { gain, loss } = exchange(mesh, (axis, at) => high(axis, at) - low(axis, at), at);
  const share = (room: number, rate: number): number => {
    const [held, wanted] = [max(room, 0) * amount, rule.tau * rate];
    return rarely(held < wanted, () => held / wanted, 1);
  };
  return {
    set: [
      [up, share(min(extreme(max) + (above + passing), range.most) - safe, gain)],
      [down, share(safe - max(extreme(min) - (below + passing), range.least), loss)],
    ],
  };
});

/** W ĉ */
export function carriedFlux(stage: Carrying): Flux {
  const [carriage, { limiting }] = [carriageOf(stage), stage];
  const [{ wind }, high] = [carriage, accurateFlux(stage, carriage)];
  if (!limiting) return high;
  const [{ up, down }, low] = [limiting, upwindFlux(stage, wind, limiting.leaving)];
  return (axis, at) => {
    const [beyond, before] = [high(axis, at) - low(axis, at), step(at, axis, -1)];
    return low(axis, at) + beyond * (beyond < 0 ? min(up(before), down(at)) : min(up(at), down(before)));
  };
}

/** For χ this gives the mass: F*, and ρ*. */
export const carry = kernel('carry', (stage: Carrying, at): Effects & { least?: { amount: number } } => {
  const { mesh, rule, own, carrier: x, predicted, compressible } = stage;
  const [{ carrier, content, wind }, flux] = [carriageOf(stage), carriedFlux(stage)];
  const after = content(at) - rule.tau * dualDivergence(mesh, -1, flux, at);
  if (own.old) return { set: [[own.predicted, after / predicted.rho(at)]] };
  const amount = carrier(at) - rule.tau * divergence(mesh, wind, at);
  const centred = rhoThetaFlux(stage, x.u);
  const upwinding: Flux = (axis, at) => wind[axis](at) - centred[axis](at);
  return {
    set: [
      [predicted.rho, after],
      [own.predicted, amount / after],
      [predicted.loss, compressible ? dualDivergence(mesh, -1, upwinding, at) : 0],
      ...each(predicted.flux, (axis) => flux(axis, at)),
    ],
    least: { amount: min(after, amount) },
  };
});

export const sweepMass = kernel('sweep mass', (stage: Stage, at) => ({
  set: [
    [stage.predicted.rho, stage.old.rho(at) - stage.rule.tau * divergence(stage.mesh, massFlux(stage), at)],
  ],
}));
