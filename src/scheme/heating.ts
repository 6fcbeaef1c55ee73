'use stencil';
// The source of Θ in a stage:  S = div(k ∇θ) + ρ s_θ.
//
// As ε → 0 it sets the divergence of the velocity that the stage solves for, and so must belong to the same time. In
// the last stage that is X's. The others first predict θ at their end.
import { type Field, type Stored, kernel } from '../compile/stencil.js';
import { rotate } from '../mesh/layout.js';
import { divergence, square, volume } from '../mesh/operators.js';
import { type Diffusion, diffusiveGain } from '../terms/diffusion.js';
import type { FormulaField, LocalFields } from '../terms/forcing.js';
import { type Quantity, planDiffuser } from './diffusing.js';
import type { Context, Trouble } from './scheme.js';
import { type Stage, density, rhoThetaOf } from './stage-kernels.js';
import type { Slot, Step } from './stage.js';

/** ρ* θ* = Θⁿ − τ (net(|σ| Θ̂ u_X)/|K| − ρ s_θ) */
const predictTheta = kernel('predict theta', (stage: Stage & { theta: Stored; forcing?: Stored }, at) => {
  const { mesh, gas, rule, old, carrier, predicted, forcing } = stage;
  const flux = carrier.u.map(
    (u, axis): Field =>
      (at) =>
        predicted.rhoTheta[axis](at) * u(at),
  );
  const loss = divergence(mesh, flux, at) - (forcing ? density(stage)(at) * forcing(at) : 0);
  return { set: [[stage.theta, (rhoThetaOf(gas, old, at) - rule.tau * loss) / predicted.rho(at)]] };
});

const heat = kernel(
  'heat',
  (stage: Stage & { diffusion?: Diffusion; theta: Stored; forcing?: Stored }, at) => {
    const { diffusion, theta, forcing } = stage;
    const [rho, size] = [density(stage), volume(stage.mesh, at)];
    const forced = forcing ? rho(at) * forcing(at) : 0;
    const rate = forced + (diffusion ? diffusiveGain(diffusion, rho, theta, at) : 0);
    return {
      set: [[stage.heating!.rate!, rate]],
      sum: { total: size * rate, squared: size * square(rate), ...(forcing && { forced: size * forced }) },
    };
  },
);

export interface Heating {
  /** Sets S. With a `rate`, that of the fastest decay, conduction is implicit. */
  run(step: Step, rate?: number): Trouble | undefined;
  totals: { total: number; squared: number; forced?: number };
}

/** `theta` has a `diffusion` if the gas conducts. `local` are X's fields. */
export function planHeating(
  context: Context,
  { stage, moments, isFirst }: Slot,
  theta: Omit<Quantity, 'diffusion'> & Partial<Quantity>,
  forcing: FormulaField | undefined,
  local: LocalFields,
): Heating {
  const { loops, state, model } = context;
  const { diffusion, predicted, diffusing } = theta;
  const predicting = loops.bind(predictTheta, { ...stage, theta: predicted, forcing: forcing?.values });
  const diffuser =
    diffusion && planDiffuser(context, stage, theta as Quantity, { name: 'θ', keeps: isFirst });
  const explicitly = loops.chain(predicting, diffuser?.applying);
  const heating = loops.bind(heat, { ...stage, diffusion, theta: diffusing, forcing: forcing?.values });
  const tracers = model.tracers?.map(({ name }, index) => [name, state.tracers[index]]) ?? [];
  const atEnd = { ...local, ...Object.fromEntries(tracers), theta: diffusing, rho: stage.predicted.rho };

  function run(step: Step, rate?: number): Trouble | undefined {
    if (rate) {
      predicting.run();
      const trouble = diffuser!.solve(step, rate);
      if (trouble) return trouble;
    } else if (!stage.known) {
      explicitly.run();
      rotate(predicted, diffusing);
    }
    const trouble = stage.known ? undefined : forcing?.fill(moments.solved, atEnd);
    if (!trouble) heating.run();
    return trouble;
  }
  return { run, totals: heating.totals };
}
