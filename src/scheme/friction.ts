'use stencil';
// Viscosity that is too stiff to be explicit. u* has div τ of X, and the diffusion that stands in for that term is
// moved from X to the stage's implicit mean, one component at a time.
//
// That comes before the pressure solve, and so needs a guess g of the stage's mean pressure m = P + a π. What the solve
// then adds to the velocity has met no friction. The next guess makes up for it, as in a rotational projection
// (Timmermans, Minev and van de Vosse 1996): without that, a stiff flow would take many steps to find its pressure.
import type { Diffusivity } from '../case/physics.js';
import { type Field, type Place, type Stored, kernel, min } from '../compile/stencil.js';
import { VELOCITY_NAMES } from '../grid/grid.js';
import type { Variable } from '../mesh/layout.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import { divergence, dualMean, gradient, step } from '../mesh/operators.js';
import { coefficient } from '../terms/diffusion.js';
import { bulkModulus } from '../terms/gas.js';
import { type Quantity, planDiffuser } from './diffusing.js';
import { type Context, type Trouble, untilTrouble } from './scheme.js';
import { type Solved, meanPressure } from './stage-kernels.js';
import type { Step } from './stage.js';

/** g, and room for m − g. */
export interface PressureGuess {
  guess: Variable;
  miss: Variable;
}

/** μ counts for at most this times τ a γp/ε². From 0.2 on, sound that friction damps would grow from step to step. */
const MOST_SOUND = 0.1;

const findMiss = kernel('pressure miss', (stage: Solved & { guess: Stored; miss: Stored }, at) => ({
  set: [[stage.miss, meanPressure(stage, at) - stage.guess(at)]],
}));

/**
 * In the cell beside an outflow, the line from the next cell's value to 0 on the side. A guess that missed the side's
 * pressure would drive a flow without friction, and the next guess would make far too much of that.
 */
function fadingToOutflows(mesh: Metrics, field: Field, axis: number): Field {
  const { inner, vented, width, perDistance } = mesh[axis];
  const isOutflow = (face: Place): boolean => vented!(face) > inner!(face);
  return (at) => {
    const [before, after] = [step(at, axis, -1), step(at, axis, 1)];
    const share = (face: Place): number =>
      1 - 1 / (1 + 0.5 * valueOf(width, at) * valueOf(perDistance, face));
    return isOutflow(at)
      ? share(after) * field(after)
      : isOutflow(after)
        ? share(at) * field(before)
        : field(at);
  };
}

/** g = m − τ a μ div(∂(m − g)/ρ*σ). Where sound is resolved the pressure is not so free, and μ counts for less. */
const guessAgain = kernel(
  'guess pressure',
  (stage: Solved & PressureGuess & { viscosity: Diffusivity }, at) => {
    const { mesh, gas, rule, predicted, miss, viscosity } = stage;
    const push = mesh.map(
      ({ inner }, axis): Field =>
        (at) =>
          (gradient(mesh, miss, axis, at) * (inner?.(at) ?? 1)) / dualMean(mesh, predicted.rho, axis, at),
    );
    const span = rule.tau * rule.a;
    const mu: Field = (at) =>
      min(
        coefficient(mesh, viscosity, predicted.rho, [], at),
        (MOST_SOUND * span * bulkModulus(gas, stage.pi(at))) / gas.epsSquared,
      );
    const lag = mesh.reduce(
      (field: Field, { open }, axis) => (open ? fadingToOutflows(mesh, field, axis) : field),
      (at) => span * mu(at) * divergence(mesh, push, at),
    );
    return { set: [[stage.guess, meanPressure(stage, at) - lag(at)]] };
  },
);

export interface Friction {
  /** After the predictor. The flow's fastest decay is `rate`. */
  solve(step: Step, rate: number): Trouble | undefined;
  /** After the pressure solve. */
  guessAgain(): void;
}

export function planFriction(
  context: Context,
  stage: Solved,
  velocity: Quantity[],
  pressure: PressureGuess,
): Friction {
  const { loops } = context;
  const viscosity = velocity[0].diffusion.diffusivity;
  const diffusers = velocity.map((own, axis) =>
    planDiffuser(context, stage, own, { name: VELOCITY_NAMES[axis], guess: pressure.guess }),
  );
  const guessing = loops.chain(
    loops.bind(findMiss, { ...stage, ...pressure }),
    loops.bind(guessAgain, { ...stage, ...pressure, viscosity }),
  );
  return {
    solve: (step, rate) =>
      untilTrouble(diffusers, ({ applying, solve }) => {
        applying.run({ share: -1 });
        return solve(step, rate) ?? void applying.run({ share: 1 });
      }),
    guessAgain: () => guessing.run(),
  };
}
