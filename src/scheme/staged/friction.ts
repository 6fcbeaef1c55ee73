'use stencil';
// Stiff friction comes before the pressure solve, and so needs a guess g of the stage's mean pressure m. What the solve
// then adds to the velocity has met no friction. The next guess makes up for it, as in a rotational projection
// (Timmermans, Minev and van de Vosse 1996): without that, a stiff flow would take many steps to find its pressure.
import { type Field, type Place, type Stored, kernel, min } from '../../compile/stencil.js';
import { VELOCITY_NAMES, faceAxis } from '../../grid/grid.js';
import { copy } from '../../mesh/copy.js';
import type { Variable } from '../../mesh/layout.js';
import { type Metrics, valueOf } from '../../mesh/metrics.js';
import { divergence, dualDivergence, gradient, step } from '../../mesh/operators.js';
import { coefficient } from '../../terms/coefficient.js';
import type { Context } from '../../terms/context.js';
import { bulkModulus } from '../../terms/gas.js';
import { type Trouble, untilTrouble } from '../scheme.js';
import { type Stage, inertia, meanPressure } from './fields.js';
import type { LevelFluxes } from './level-fluxes.js';
import { planSideLag } from './side-lag.js';
import { type Solving, type Stiff, implicitShare, isStiff, planStiffSolve, stiffFlux } from './stiff.js';

/** μ counts for at most this times τ a γp/ε². From 0.2 on, sound that friction damps would grow from step to step. */
const MOST_SOUND = 0.1;

type Guessing = Stage & { stiff: Stiff; guess: Stored; miss: Stored };

const addStiff = kernel('add stiff friction', (args: Solving, at) => {
  const { mesh, rule, stiff, value } = args;
  const loss = dualDivergence(mesh, faceAxis(stiff.name), stiffFlux(args, stiff), at);
  return { set: [[value, value(at) - (rule.tau * loss) / inertia(args, stiff.name, at)]] };
});

const findMiss = kernel('pressure miss', (stage: Guessing, at) => ({
  set: [[stage.miss, meanPressure(stage, stage.pi)(at) - stage.guess(at)]],
}));

/**
 * Beside a side that holds the pressure, the line from the next cell's value to 0 on the side. A guess that missed the
 * side's pressure would drive a flow without friction, and the next guess would make far too much of that.
 */
function fadingToSides(mesh: Metrics, field: Field, axis: number): Field {
  const { inner, vented, width, perDistance } = mesh[axis];
  if (!inner || !vented) return field;
  return (at) => {
    const [before, after] = [step(at, axis, -1), step(at, axis, 1)];
    const share = (face: Place): number =>
      1 - 1 / (1 + 0.5 * valueOf(width, at) * valueOf(perDistance, face));
    if (!mesh[axis].outward) return field(at);
    return vented(at) > inner(at)
      ? share(after) * field(after)
      : vented(after) > inner(after)
        ? share(at) * field(before)
        : field(at);
  };
}

/** g = m − τ a σ μ div(∂(m − g)/ρ*σ). Where sound is resolved the pressure is not so free, and μ counts for less. */
const guessAgain = kernel('guess pressure', (stage: Guessing, at) => {
  const { mesh, gas, rule, predicted, outside, miss, stiff } = stage;
  const push = mesh.map(
    ({ inner }, axis): Field =>
      (at) =>
        (gradient(mesh, miss, axis, at) * (inner?.(at) ?? 1)) / inertia(stage, VELOCITY_NAMES[axis], at),
  );
  const span = rule.tau * rule.a;
  const mu = min(
    implicitShare(stage, stiff, at) * coefficient(mesh, stiff.diffusivity, predicted.rho, [], at),
    (MOST_SOUND * span * bulkModulus(gas, stage.pi(at))) / gas.epsSquared,
  );
  const spread = (outside ? mesh : []).reduce(
    (field: Field, _, axis) => fadingToSides(mesh, field, axis),
    (at) => divergence(mesh, push, at),
  );
  return { set: [[stage.guess, meanPressure(stage, stage.pi)(at) - span * mu * spread(at)]] };
});

/** The velocity's components, and the guess, which only a stage with stiff friction leaves. */
export interface Rubbing {
  components: Stiff[];
  guess: Variable;
  hasGuess: boolean;
}

export interface Friction {
  /** After the predictor, in a gas of about the density `rho`. */
  solve(rho: number): Trouble | undefined;
  /** After the pressure solve. */
  guessAgain(): void;
}

/** `first` is the first stage's velocity. */
export function planFriction(
  context: Context,
  stage: Stage,
  rubbing: Rubbing,
  first: Stored[],
  fluxes?: LevelFluxes,
): Friction {
  const [{ loops, state }, { components, guess }] = [context, rubbing];
  const starting = loops.bind(copy, { from: [state.pi], to: [guess] });
  const solves = components.map((stiff, axis) => {
    const args = { ...stage, stiff, value: stage.predicted.inner[axis], first: first[axis], guess };
    const [solve, adding] = [planStiffSolve(context, args), loops.bind(addStiff, args)];
    const lag = planSideLag(context, args);
    const tally = stage.known && fluxes?.rubbed(args);
    return (rho: number) => (
      lag?.(),
      isStiff(components[0]) ? (solve(rho) ?? void (adding.run(), tally?.())) : undefined
    );
  });
  const args = { ...stage, stiff: components[0], guess, miss: stage.scratch[0] };
  const guessing = loops.chain(loops.bind(findMiss, args), loops.bind(guessAgain, args));
  return {
    solve(rho) {
      if (isStiff(components[0]) && !rubbing.hasGuess) starting.run();
      return untilTrouble(solves, (solve) => solve(rho));
    },
    guessAgain: () => void ((rubbing.hasGuess = isStiff(components[0])) && guessing.run()),
  };
}
