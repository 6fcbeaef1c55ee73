'use stencil';
// ∂t(ρc) + div(ρ c u) = div(ρ D ∇c) + ρ s_c,  carried by the fluxes of the mass, so that a uniform c stays uniform.
import { type Field, type Place, type Stored, type Vector, abs, kernel } from '../compile/stencil.js';
import type { Variable } from '../mesh/layout.js';
import type { Metrics } from '../mesh/metrics.js';
import { divergence, volume } from '../mesh/operators.js';
import { type Range, boundedValue, clamp, lineOf, upwind } from '../terms/faces.js';
import { type Quantity, planDiffuser } from './diffusing.js';
import type { Context, Trouble } from './scheme.js';
import { type Stage, density } from './stage-kernels.js';
import type { Slot, Step } from './stage.js';

/** One tracer's variables. The state's own serves as c*. It has a `diffusion` if it diffuses. */
export interface TracerVariables extends Partial<Quantity> {
  old: Variable;
  carried: Variable;
  predicted: Variable;
  forcing?: Stored;
  range: Range;
}

export interface Carrying extends Stage {
  c: TracerVariables;
}

/** F ĉ(F) */
export function tracerFlux({ faces, c }: Carrying, mass: number, axis: number, at: Place): number {
  return mass * boundedValue(faces, c.range, lineOf(c.carried, axis, at), mass);
}

/** (F − F*) c_X,upwind, once the last stage has left F − F* in the place of F*. That is O(δt²), and needs no slopes. */
export function tracerCorrection({ predicted, c }: Carrying): Vector {
  return predicted.flux.map((mass, axis) => (at) => mass(at) * upwind(lineOf(c.carried, axis, at), mass(at)));
}

/** ρ* c* = ρⁿ cⁿ − τ (net(F* ĉ)/|K| − ρ s_c) */
const predictTracer = kernel('predict tracer', (stage: Carrying, at) => {
  const { mesh, rule, old, predicted, c } = stage;
  const flux = predicted.flux.map(
    (mass, axis): Field =>
      (at) =>
        tracerFlux(stage, mass(at), axis, at),
  );
  const forced = c.forcing ? density(stage)(at) * c.forcing(at) : 0;
  const amount = old.rho(at) * c.old(at) - rule.tau * (divergence(mesh, flux, at) - forced);
  return {
    set: [[c.predicted, amount / predicted.rho(at)]],
    sum: c.forcing && { forced: volume(mesh, at) * forced },
  };
});

const carryTracer = kernel('carry tracer', ({ c, reach }: { c: TracerVariables; reach: number }, at) => ({
  set: [[c.carried, clamp(c.old(at) + reach * (c.predicted(at) - c.old(at)), c.range.least, c.range.most)]],
}));

/** ρ c = ρ* c* − τ net((F − F*) c_X,upwind)/|K|. To clip c, or `rho` before it, leaves an amount over. */
const correctTracer = kernel('correct tracer', (stage: Carrying & { rho: Stored }, at) => {
  const { mesh, rule, predicted, c } = stage;
  const amount =
    predicted.rho(at) * c.predicted(at) - rule.tau * divergence(mesh, tracerCorrection(stage), at);
  const unclipped = predicted.rho(at) - rule.tau * divergence(mesh, predicted.flux, at);
  const value = clamp(amount / unclipped, c.range.least, c.range.most);
  return {
    set: [[c.predicted, value]],
    sum: { over: volume(mesh, at) * (amount - stage.rho(at) * value) },
    least: { least: value },
    most: { most: value },
  };
});

interface Shared {
  mesh: Metrics;
  rho: Stored;
  c: Stored;
}

/** What is over goes to the cells between the extremes, so that it reaches no air that was clean. */
function room({ least, most }: Range, c: number): number {
  return (c - least) * (most - c);
}

const measureRoom = kernel('tracer room', ({ mesh, rho, c, found }: Shared & { found: Range }, at) => ({
  sum: { room: volume(mesh, at) * rho(at) * room(found, c(at)), mass: volume(mesh, at) * rho(at) },
}));

const shareOut = kernel(
  'share tracer',
  ({ c, found, part, rest }: { c: Stored; found: Range; part: number; rest: number }, at) => ({
    set: [[c, c(at) + part * room(found, c(at)) + rest]],
  }),
);

export const surveyTracer = kernel('survey tracer', ({ mesh, rho, c }: Shared, at) => ({
  sum: { total: volume(mesh, at) * rho(at) * c(at) },
  least: { least: c(at) },
  most: { most: c(at), size: abs(c(at)) },
}));

export interface TracerStage {
  /** Sets c*. With a `rate`, that of the fastest decay, diffusion is implicit. */
  predict(step: Step, rate?: number): Trouble | undefined;
  /** Once the stage has its mass: sets the next X, or the new state. */
  finish(): void;
  totals: { forced?: number };
}

export function planTracer(context: Context, slot: Slot, name: string, c: TracerVariables): TracerStage {
  const { mesh, loops, state } = context;
  const { stage, isFirst, reach = 1 } = slot;
  const predicting = loops.bind(predictTracer, { ...stage, c });
  const diffuser = c.diffusion && planDiffuser(context, stage, c as Quantity, { name, keeps: isFirst });
  const explicitly = loops.chain(predicting, diffuser?.applying);

  function predict(step: Step, rate?: number): Trouble | undefined {
    if (!rate) return void explicitly.run();
    predicting.run();
    return diffuser!.solve(step, rate) ?? void diffuser!.applying.run();
  }

  const totals = predicting.totals as TracerStage['totals'];
  if (!stage.known) {
    const carrying = loops.bind(carryTracer, { c, reach });
    return { predict, totals, finish: () => void carrying.run() };
  }
  const found = { least: 0, most: 0 };
  const correcting = loops.bind(correctTracer, { ...stage, c, rho: state.rho });
  const measuring = loops.bind(measureRoom, { mesh, rho: state.rho, c: c.predicted, found });
  const sharing = loops.bind(shareOut, { c: c.predicted, found, part: 0, rest: 0 });

  function finish(): void {
    const { over, least, most } = correcting.run();
    Object.assign(found, { least, most });
    const { room, mass } = measuring.run();
    // Only a tracer that is all but uniform lacks the room.
    const fits = Math.abs(over) * (most - least) < room;
    sharing.run(fits ? { part: over / room, rest: 0 } : { part: 0, rest: over / mass });
  }
  return { predict, totals, finish };
}
