'use stencil';
// What the terms add to θ or a tracer, once it has been carried. For θ that is also the source S of Θ.
//
// Sources move a quantity's range, and diffusion must keep to it. No step of second order can promise that, so in the
// last stage a cell that would leave the range holds back part of the diffusive fluxes that drive it out.
import { type Field, type Place, type Stored, abs, kernel, max, min, rarely } from '../../compile/stencil.js';
import { type Variable, rotate } from '../../mesh/layout.js';
import {
  type Flux,
  capacity,
  cellVolume,
  dualDivergence,
  exchange,
  filled,
  inGas,
  square,
  step,
  volume,
} from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { type Range, clamp } from '../../terms/faces.js';
import type { Flow } from '../../terms/term.js';
import { fluxOf, inflowOf, sourceOf } from '../../terms/terms.js';
import type { Trouble } from '../scheme.js';
import { type Scalar, type Stage, flowOf, inertia } from './fields.js';
import { planSideLag } from './side-lag.js';
import { type Stiff, isStiff, planStiffSolve, stiffFlux } from './stiff.js';
import { contactOf } from './walls.js';

export interface Changing extends Stage {
  own: Scalar;
  stiff?: Stiff;
  /** The share of its diffusive gains that a cell holds back, or if negative of its losses. It counts if `holds` is 1. */
  held?: { now: Variable; next: Variable; holds: number };
}

/** Σ |K| S and Σ |K| S² */
export type Heat = { total: number; squared: number };

/** Takes S from the loss. Of that gain, `forced` acts on the gas alone, and not on all of a cut cell's capacity. */
function heated(
  { mesh, predicted }: Stage,
  whole: number,
  forced: number,
  at: Place,
): { set: [Stored, number]; sum: Heat } {
  const gain = mesh[0].cut ? whole - (1 - filled(mesh, at)) * forced : whole;
  const [loss, size] = [predicted.loss(at) - gain, cellVolume(mesh, at) * capacity(mesh, -1, at)];
  return { set: [predicted.loss, loss], sum: { total: -size * loss, squared: size * square(gain) } };
}

interface Added {
  set: [Stored, number][];
  sum: Partial<Heat> & { forced?: number };
  least: { least: number; lowest?: number };
  most: { most: number; highest?: number };
}

/** φ* += τ gain/ρ* */
function added(args: Changing, gain: number, at: Place, forced = 0): Added {
  const { mesh, rule, own, known, predicted } = args;
  const value = own.predicted(at) + (rule.tau * gain) / predicted.rho(at);
  const heat = known && !own.old ? heated(args, gain, forced, at) : undefined;
  return {
    set: [[own.predicted, value], ...(heat ? [heat.set] : [])],
    sum: heat?.sum ?? {},
    least: { least: inGas(mesh, -1, at, value, Infinity) },
    most: { most: inGas(mesh, -1, at, value, -Infinity) },
  };
}

/** What is left of a gain beside a wall, which takes back its share of any change. */
function beside(args: Changing, wall: object | undefined, gain: number, at: Place): number {
  return wall ? (gain * args.predicted.rho(at)) / inertia(args, args.own.name, at) : gain;
}

const addTerms = kernel('add terms', (args: Changing, at): Added => {
  const [{ mesh, rule, terms, own, predicted }, flow] = [args, flowOf(args)];
  const { least, most } = own.range;
  const forced = sourceOf(terms, flow, own.name, at);
  const wall = contactOf(args, flow, own.name, at);
  const given = forced + inflowOf(terms, flow, own.name, at, false) + (wall?.given ?? 0);
  const gain =
    given +
    inflowOf(terms, flow, own.name, at, true) +
    (wall ? wall.drawn - wall.grip * own.predicted(at) : 0);
  const { set, sum, ...extremes } = added(args, beside(args, wall, gain, at), at, forced);
  // An extreme may lie between the cells, so one that is as near to it as a step's change moves the range with it.
  const [before, moved] = [
    clamp(own.predicted(at), least, most),
    (rule.reach * rule.tau * given) / predicted.rho(at),
  ];
  const reached = before + moved + clamp(moved, least - before, most - before);
  return {
    set,
    sum: { ...sum, forced: volume(mesh, at) * forced },
    least: { ...extremes.least, lowest: reached },
    most: { ...extremes.most, highest: reached },
  };
});

const addStiff = kernel('add stiff diffusion', (args: Changing, at) => {
  const gain = -dualDivergence(args.mesh, -1, stiffFlux(args, args.stiff!), at);
  return added(args, beside(args, contactOf(args, flowOf(args), args.own.name, at), gain, at), at);
});

/** The whole diffusive flux. */
export function mixingFlux(args: Changing): Flux {
  const { terms, own, stiff } = args;
  const explicit = fluxOf(terms, flowOf(args), own.name, true);
  if (!stiff) return explicit;
  return (axis, at) =>
    explicit(axis, at) + rarely(stiff.fastest > stiff.bearable, () => stiffFlux(args, stiff)(axis, at), 0);
}

/** What is left of it, when the cells other than `spared` hold back their shares. */
export function heldFlux(args: Changing, spared?: Place): Flux {
  const [flux, { now, holds }] = [mixingFlux(args), args.held!];
  const share: Field = (at) => (String(at) === String(spared) ? 0 : holds > 0 ? now(at) : 0);
  return (axis, at) => {
    const [value, low, high] = [flux(axis, at), share(step(at, axis, -1)), share(at)];
    return value * (1 + min(value < 0 ? high : low, 0)) * (1 - max(value < 0 ? low : high, 0));
  };
}

/** Diffusion runs downhill, so what one cell holds back is passed on at most once along each path. */
const holdBack = kernel('hold back', (args: Changing, at) => {
  const [{ mesh, rule, own, predicted }, { now, next, holds }] = [args, args.held!];
  const [{ least, most }, span] = [own.range, rule.tau / predicted.rho(at)];
  const { gain, loss } = exchange(mesh, heldFlux(args, at), at);
  const value = own.predicted(at) + span * (gain - loss + dualDivergence(mesh, -1, mixingFlux(args), at));
  const part = (excess: number, rate: number): number => (excess < span * rate ? excess / (span * rate) : 1);
  const share = value > most ? part(value - most, gain) : value < least ? -part(least - value, loss) : 0;
  const effect = (share: number): number => span * share * (share > 0 ? gain : loss);
  return { set: [[next, share]], most: { moved: abs(effect(share) - effect(holds > 0 ? now(at) : 0)) } };
});

const takeBack = kernel('take back', (args: Changing, at) => {
  const [whole, left] = [mixingFlux(args), heldFlux(args)];
  return added(
    args,
    dualDivergence(args.mesh, -1, (axis, at) => whole(axis, at) - left(axis, at), at),
    at,
  );
});

/** θ at an early stage's end, for the diffusive flux. The solve's own is smoother than what its fluxes leave. */
const advanceTheta = kernel('advance theta', ({ mesh, own, stiff }: Changing, at) => {
  const { phi, change, fastest, bearable } = stiff!;
  return { set: [[phi, fastest > bearable ? phi(at) + inGas(mesh, -1, at, change(at)) : own.predicted(at)]] };
});

/** As ε → 0, S sets the divergence of the velocity that an early stage solves for, and so must belong to its end. */
const heatAtEnd = kernel('heat', (args: Changing, at) => {
  const [{ terms, scalars, predicted }, before] = [args, flowOf(args)];
  const ends = Object.fromEntries([
    ['rho', predicted.rho],
    ...scalars.map(({ name, predicted }) => [name, predicted]),
  ]);
  const flow: Flow = {
    ...before,
    field: (name) => (Object.hasOwn(ends, name) ? ends[name] : before.field(name)),
  };
  const [forced, wall] = [sourceOf(terms, flow, 'theta', at), contactOf(args, before, 'theta', at)];
  const fromWall = wall ? wall.given + wall.drawn - wall.grip * ends.theta(at) : 0;
  const { set, sum } = heated(args, forced + inflowOf(terms, flow, 'theta', at) + fromWall, forced, at);
  return { set: [set], sum };
});

export interface Change {
  args: Changing;
  /** In a gas of about the density `rho`. `moveToEnd` takes the terms to the stage's end. */
  run(rho: number, moveToEnd: () => void): Trouble | undefined;
  /** Of the last run: Σ |K| ρ s, and for θ the heat. */
  totals: Heat & { forced: number };
}

/** `onWalls` is called while the quantity has the value with which the walls saw it. */
export function planChange(context: Context, args: Changing, onWalls?: () => void): Change {
  const [{ loops, layout }, { own, known, stiff, held }] = [context, args];
  const adding = loops.bind(addTerms, args);
  const solving = stiff && { ...args, stiff, value: own.predicted, first: own.first! };
  const [lag, solve] = solving ? [planSideLag(context, solving), planStiffSolve(context, solving)] : [];
  const stiffening = stiff && loops.bind(addStiff, args);
  const [holding, taking] = held && known ? [loops.bind(holdBack, args), loops.bind(takeBack, args)] : [];
  const heating = !known && !own.old ? loops.bind(heatAtEnd, args) : undefined;
  const ending = heating && loops.chain(stiff && loops.bind(advanceTheta, args), heating);
  const longestPath = layout.cells.reduce((sum, count) => sum + count);
  const totals = { total: 0, squared: 0, forced: 0 };

  function keepRange({ least, most }: Range): void {
    const roundOff = 4 * Number.EPSILON * Math.max(-own.range.least, own.range.most);
    held!.holds = 0;
    if (!(least < own.range.least - roundOff || most > own.range.most + roundOff)) return;
    for (let round = 0, moved = Infinity; moved > roundOff && round < 2 * longestPath; round++) {
      ({ moved } = holding!.run());
      rotate(held!.now, held!.next);
      held!.holds = 1;
    }
    totals.total = taking!.run().total ?? 0;
  }

  function run(rho: number, moveToEnd: () => void): Trouble | undefined {
    let found = adding.run();
    Object.assign(totals, { forced: found.forced, total: found.total, squared: found.squared });
    Object.assign(own.range, {
      least: Math.min(own.range.least, found.lowest!),
      most: Math.max(own.range.most, found.highest!),
    });
    lag?.();
    if (isStiff(stiff)) {
      const trouble = solve!(rho);
      if (trouble) return trouble;
      found = stiffening!.run();
      totals.total = found.total!;
    }
    onWalls?.();
    if (holding) keepRange(found);
    if (!own.old && !(found.least > 0 && own.range.least > 0)) return { what: 'θ lost its positivity' };
    if (!ending) return undefined;
    moveToEnd();
    ending.run();
    Object.assign(totals, heating.totals);
  }
  return { args, run, totals };
}
