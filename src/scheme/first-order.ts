'use stencil';
// The scheme of Arun and Ghorai. docs/method.md gives its notation.
import { rhoThetaOfPressure } from '../case/gas.js';
import { type Field, type Place, type Stored, type Vector, kernel, max, min } from '../compile/stencil.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import {
  divergence,
  dualDivergence,
  dualFlux,
  dualMean,
  each,
  gradient,
  jump,
  step,
} from '../mesh/operators.js';
import { lineOf, upwind } from '../terms/faces.js';
import { rhoTheta } from '../terms/gas.js';
import { EarlierState } from './earlier-state.js';
import { type Equation, pressureSolver, residual } from './pressure.js';
import type { Context, Scheme, State } from './scheme.js';
import { type Measures, planSurvey, upwindMassFlux } from './survey.js';

/** ρⁿ and uⁿ */
interface Old {
  old: { rho: Stored; u: Vector };
}

/**
 * ε² |K| (q − qⁿ)/δt + net(up(Θ, uⁿ) + up(Θ, w)) = 0,  with w = −eta δt ∂π(q)/ρσⁿ
 *
 * The matrix holds the shift w, and the diffusion that upwinding Θ causes, with `diffusion` for ε²/(π′K + π′L).
 */
const pressureResidual = kernel(
  'residual',
  (args: Equation & Old & { jacobian: { diffusion: number } }, at) => {
    const { mesh, gas, q, pi, old, scales, jacobian } = args;
    function onFace(axis: number, at: Place): { flux: number; conductance: number } {
      const mobility =
        (scales.shift * valueOf(mesh[axis].perDistance, at)) / dualMean(mesh, old.rho, axis, at);
      const [u, w] = [old.u[axis](at), -jump(pi, axis, at) * mobility];
      const [forward, backward] = [max(u, 0) + max(w, 0), min(u, 0) + min(w, 0)];
      const [low, high] = [rhoTheta(gas, q(step(at, axis, -1))), rhoTheta(gas, q(at))];
      return {
        flux: low * forward + high * backward,
        conductance: mobility * (w > 0 ? low : high) + jacobian.diffusion * (forward - backward),
      };
    }
    const part = (name: 'flux' | 'conductance'): Vector =>
      mesh.map((_, axis) => (at) => onFace(axis, at)[name]);
    return residual(args, part('flux'), part('conductance'), at);
  },
);

/**
 * ρⁿ⁺¹ = ρⁿ − δt net(F)/|K|,  with F = up(ρⁿ, uⁿ)
 *
 * ρσⁿ⁺¹ uⁿ⁺¹ = ρσⁿ uⁿ − δt (net(F̃ uⁿ_upwind)/|Dσ| + ∂πⁿ⁺¹)
 */
const transport = kernel(
  'mass and momentum',
  ({ mesh, old, next, dt }: Old & { mesh: Metrics; next: State; dt: number }, at) => {
    const flux = upwindMassFlux(old.rho, old.u);
    const rho: Field = (at) => old.rho(at) - dt * divergence(mesh, flux, at);
    function velocity(normal: number): number {
      const carried = (axis: number, at: Place): number => {
        const mass = dualFlux(mesh, flux, normal, axis, at);
        return mass * upwind(lineOf(old.u[normal], axis, at), mass);
      };
      const loss = dualDivergence(mesh, normal, carried, at) + gradient(mesh, next.pi, normal, at);
      return (
        (dualMean(mesh, old.rho, normal, at) * old.u[normal](at) - dt * loss) /
        dualMean(mesh, rho, normal, at)
      );
    }
    return { set: [[next.rho, rho(at)], ...each(next.u, velocity)] };
  },
);

/** The energy cannot grow while δt Σσ |F| / (|K| ρ) is at most this. The paper's own rule has the same constant. */
const CFL = 1 / 3;
/** The Jacobian lacks the skew part of Θ's advection, whose share grows with the Mach number. */
const INEXACTNESS_PER_MACH = 0.1;
const MOST_INEXACTNESS = 0.1;
/** A parabola. A cubic magnifies the solver's own error more than it gains. */
const HISTORY_DEPTH = 3;

export function firstOrder(context: Context): Scheme {
  const { model, mesh, gas, state, loops } = context;
  const { eta } = model.scheme;
  const earlier = new EarlierState(context, HISTORY_DEPTH);
  const { history } = earlier;
  const old = { rho: earlier.rho, u: earlier.u };
  const jacobian = { diffusion: 0 };
  const unknown = { history, oldQ: earlier.q, pi: state.pi, rho: old.rho };
  const pressure = pressureSolver(context, unknown, pressureResidual, { old, jacobian });
  const moving = loops.bind(transport, { mesh, old, next: state, dt: 0 });
  const survey = planSurvey(context, model.time.dt === undefined ? model.time.rule : 'flux');
  const explicitPart = loops.chain(pressure.settling, moving, survey.pass);

  /** ε²/(2π′) at the highest pressure. One value serves the Jacobian, and too little does less harm than too much. */
  function leastDiffusion({ maxPi }: Measures): number {
    const highest = gas.referencePressure + gas.epsSquared * maxPi;
    return (gas.epsSquared * rhoThetaOfPressure(model, highest)) / (2 * gas.gamma * highest);
  }

  return {
    step(time, dt, measures, work) {
      earlier.takeOver(time + dt);
      jacobian.diffusion = leastDiffusion(measures);
      const accuracy = {
        tolerance: model.scheme.tolerance,
        imbalance: gas.reference * Math.sqrt(measures.divergenceSquared),
        acousticMargin: 1,
        inexactness: Math.min(INEXACTNESS_PER_MACH * measures.maxMach, MOST_INEXACTNESS),
      };
      const trouble = pressure.solve(dt, eta * dt, measures, accuracy, work);
      if (trouble) return trouble;
      explicitPart.run(moving.with({ dt }));
      return survey.measures();
    },
    landing: {
      // div uⁿ = eta δt div(∂π/ρ) reflects the last δt, and each step keeps 1 − 1/eta of what is amiss.
      falsePressure: (ratio, steps) =>
        Math.abs(1 / ratio - 1) * Math.min(Math.abs(1 - 1 / eta), 0.9) ** (steps - 1),
      falseSound: (ratio) => 0.3 * Math.abs(1 / ratio - 1),
      shorten: (share) => earlier.shorten(share),
    },
    cfl: () => ({ usual: CFL, stable: CFL }),
    kept: history.kept,
    scalars: () => history.scalars(),
    begin: (scalars) => history.begin(scalars),
    survey: survey.run,
  };
}
