'use stencil';
// The pressure equation of a stage:  ε² (q − qⁿ)/τ + dΘ̄/dt + net(H)/|K| = S,  with H = H* + |σ| Θσ (v − u_X).
import { isOpen } from '../../case/physics.js';
import { gasVolume } from '../../case/problem.js';
import { type Field, type Place, type Stored, kernel } from '../../compile/stencil.js';
import { divergence, filled, square, volume } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { changeReference } from '../../terms/gas.js';
import { steepness } from '../../terms/shocks.js';
import type { History } from '../pressure/history.js';
import { type Equation, type PressureSolver, pressureSolver, residual } from '../pressure/solve.js';
import type { Trouble, Work } from '../scheme.js';
import type { Measures } from '../survey.js';
import type { Heat } from './change.js';
import { type Stage, carrying, cushion, faceRhoTheta, faceWeight, mobility, rhoThetaFlux } from './fields.js';
import { sideKernel } from './side-sums.js';

/** What a solve leaves in a sound wave adds up. This much tighter, it stays below the error of some thousand steps. */
const ACOUSTIC_MARGIN = 1e4;
/** A middle stage only supplies X, whose error counts δt times. */
const MIDDLE_LAXITY = 10;

/** All of the equation but the change of q. */
export function netLoss(stage: Stage, pi: Field | undefined, at: Place): number {
  const { mesh, rule, predicted } = stage;
  return (
    divergence(mesh, rhoThetaFlux(stage, carrying(stage, pi)), at) +
    (predicted.loss(at) + filled(mesh, at) * rule.growth)
  );
}

/** What the pressure must balance: all of it, what πⁿ leaves, and about what the flow's own inertia asks for. */
const measureImbalance = kernel('imbalance', (args: Stage & { oldPi: Stored }, at) => {
  const { mesh, rule, old } = args;
  const squared = (value: number): number => volume(mesh, at) * square(value);
  return {
    sum: {
      bare: squared(netLoss(args, undefined, at)),
      balanced: squared(netLoss(args, args.oldPi, at)),
      inertial: squared(2 * rule.tau * old.reference * square(steepness(mesh, old.u, at))),
    },
  };
});

function cushioning(stage: Stage, axis: number, at: Place): number {
  const own = cushion(stage, axis, at);
  return Object.is(own, 0) ? 0 : (own * faceRhoTheta(stage, axis, at)) / faceWeight(stage, axis, at);
}

const stageResidual = kernel('stage residual', (args: Equation & Stage, at) => {
  const conductance = args.mesh.map(
    (_, axis): Field =>
      (at) =>
        faceWeight(args, axis, at) * faceRhoTheta(args, axis, at) * mobility(args, axis, at) +
        cushioning(args, axis, at),
  );
  return residual(args, netLoss(args, args.pi, at), conductance, at);
});

const inflow = sideKernel('inflow', (stage: Stage, { axis, face, inward }) => ({
  flux: inward * rhoThetaFlux(stage, carrying(stage))[axis](face),
}));

/** What the stages of one step have in common. */
export interface Step {
  /** Of the state at tⁿ. */
  measures: Measures;
  work: Work;
  tolerance: number;
  /** The share of what the pressure balances that is on the flow's own scale. */
  flowShare(): number;
  /** The first stage measures it. */
  imbalance?: number;
}

export interface StageSolver extends Pick<PressureSolver, 'settling'> {
  /** `heat` is absent without a term for θ, and `weight` is the largest implicit one. */
  solve(step: Step, heat: Heat | undefined, weight: number): Trouble | undefined;
}

export function planSolve(context: Context, stage: Stage, history: History, isFirst: boolean): StageSolver {
  const { model, loops, state, boundaries } = context;
  const { rule, old, predicted, pi, known } = stage;
  const measuring = isFirst ? loops.bind(measureImbalance, { ...stage, oldPi: state.pi }) : undefined;
  const inflows = boundaries.isVented
    ? []
    : boundaries.sides.filter(isOpen).map((site) => inflow(context, site, stage));
  const unknown = { history, oldQ: old.q, pi, rho: predicted.rho, weight: known?.weight };
  const { solve, settling } = pressureSolver(context, unknown, stageResidual, stage);

  return {
    settling,
    solve(step, heat, weight) {
      // Where no side lets it out, Θ̄ takes up what heat and inflows bring, or q would grow as 1/ε².
      if (!boundaries.isVented) {
        rule.growth = inflows.reduce((sum, of) => sum + of().flux, heat?.total ?? 0) / gasVolume(model);
        changeReference(context, old.reference + rule.tau * rule.growth);
      }
      if (measuring) {
        // The weight of the air is balanced already, and so is all the pressure of a flow that is to become steady.
        const { bare, balanced, inertial } = measuring.run();
        const squared = Math.min(bare, balanced + (model.time.steady ? 0 : inertial));
        step.imbalance = step.flowShare() * Math.sqrt(squared);
      }
      const accuracy = {
        tolerance: step.tolerance * (isFirst || known ? 1 : MIDDLE_LAXITY),
        isExact: true,
        imbalance: step.imbalance!,
        acousticMargin: ACOUSTIC_MARGIN,
        inexactness: 0,
        source: Math.sqrt(heat?.squared ?? 0),
      };
      return solve(rule.tau, rule.tau * weight ** 2, step.measures, accuracy, step.work);
    },
  };
}
