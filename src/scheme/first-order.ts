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
import type { Context, State } from '../terms/context.js';
import { lineOf, upwind } from '../terms/faces.js';
import { type GasLaw, rhoTheta } from '../terms/gas.js';
import type { Outside } from '../terms/sides/kind.js';
import { atSides, fedValue } from '../terms/sides/kinds.js';
import { EarlierState } from './earlier-state.js';
import { type Equation, pressureSolver, residual } from './pressure/solve.js';
import type { Scheme } from './scheme.js';
import { type Measures, planSurvey } from './survey.js';

interface Old {
  mesh: Metrics;
  gas: GasLaw;
  old: { rho: Stored; q: Stored; u: Vector };
  outside?: Outside;
}

/** `inner`, but on an open side a part of what the pressure makes of uⁿ there in the time τ. */
function crossed(
  args: Old,
  tau: number,
  part: 'u' | 'yielding',
  inner: number,
  axis: number,
  at: Place,
): number {
  const stepped = { ...args.old, tau, a: 1, known: 0, free: args.old.u[axis](at), surplus: 0 };
  return atSides(args, axis, at, inner, (kind, face) => kind.cross?.(face, stepped)[part]);
}

/** A cell's Θ, or what a side beside it makes of that. */
function rhoThetaOn(args: Old, q: number, axis: number, at: Place): number {
  const own = rhoTheta(args.gas, q);
  return atSides(args, axis, at, own, (kind, face) => kind.rhoTheta?.(face, own));
}

/**
 * ε² |K| (q − qⁿ)/δt + net(up(Θ, uⁿ) + up(Θ, w)) = 0,  with w = −eta δt ∂π(q)/ρσⁿ
 *
 * The matrix holds the shift w, and the diffusion that upwinding Θ causes, with `diffusion` for ε²/(π′K + π′L).
 */
const pressureResidual = kernel(
  'residual',
  (args: Equation & Old & { jacobian: { diffusion: number } }, at) => {
    const { mesh, q, pi, old, scales, jacobian } = args;
    function onFace(axis: number, at: Place): { flux: number; conductance: number } {
      const shift = scales.shift * crossed(args, scales.shift, 'yielding', 1, axis, at);
      const mobility = (shift * valueOf(mesh[axis].perDistance, at)) / dualMean(mesh, old.rho, axis, at);
      const [u, w] = [
        crossed(args, scales.shift, 'u', old.u[axis](at), axis, at),
        -jump(pi, axis, at) * mobility,
      ];
      const [forward, backward] = [max(u, 0) + max(w, 0), min(u, 0) + min(w, 0)];
      const [low, high] = [step(at, axis, -1), at].map((cell) => rhoThetaOn(args, q(cell), axis, at));
      return {
        flux: low * forward + high * backward,
        conductance: mobility * (w > 0 ? low : high) + jacobian.diffusion * (forward - backward),
      };
    }
    const part = (name: 'flux' | 'conductance'): Vector =>
      mesh.map((_, axis) => (at) => onFace(axis, at)[name]);
    return residual(args, divergence(mesh, part('flux'), at), part('conductance'), at);
  },
);

/**
 * ρⁿ⁺¹ = ρⁿ − δt net(F)/|K|,  with F = up(ρⁿ, uⁿ)
 *
 * ρσⁿ⁺¹ uⁿ⁺¹ = ρσⁿ uⁿ − δt (net(F̃ uⁿ_upwind)/|Dσ| + ∂πⁿ⁺¹)
 */
const transport = kernel('mass and momentum', (args: Old & { next: State; dt: number }, at) => {
  const { mesh, old, outside, next, dt } = args;
  const flux = old.u.map((u, axis): Field => (at) => {
    const entering: Field = (ghost) => outside!.chi!(ghost) * rhoThetaOn(args, old.q(at), axis, at);
    return u(at) * fedValue(mesh, entering, u(at), upwind(lineOf(old.rho, axis, at), u(at)), axis, at);
  });
  const rho: Field = (at) => old.rho(at) - dt * divergence(mesh, flux, at);
  function velocity(normal: number): number {
    const carried = (axis: number, at: Place): number => {
      const mass = dualFlux(mesh, flux, normal, axis, at);
      const value = upwind(lineOf(old.u[normal], axis, at), mass);
      return (
        mass *
        (outside && axis !== normal ? fedValue(mesh, outside.u![normal], mass, value, axis, at) : value)
      );
    };
    const [push, before] = [gradient(mesh, next.pi, normal, at), dualMean(mesh, old.rho, normal, at)];
    const loss = dualDivergence(mesh, normal, carried, at) + push;
    const inner = (before * old.u[normal](at) - dt * loss) / dualMean(mesh, rho, normal, at);
    const u = crossed(args, dt, 'u', inner, normal, at);
    return mesh[normal].fed ? u - (crossed(args, dt, 'yielding', 0, normal, at) * dt * push) / before : u;
  }
  return { set: [[next.rho, rho(at)], ...each(next.u, velocity)] };
});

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
  const old = { rho: earlier.rho, q: earlier.q, u: earlier.u };
  const common = { mesh, gas, old, outside: context.boundaries.outside };
  const jacobian = { diffusion: 0 };
  const unknown = { history, oldQ: earlier.q, pi: state.pi, rho: old.rho };
  const pressure = pressureSolver(context, unknown, pressureResidual, { ...common, jacobian });
  const moving = loops.bind(transport, { ...common, next: state, dt: 0 });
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
