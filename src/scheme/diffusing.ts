'use stencil';
// Diffusion of one quantity φ within a stage. The flux is always taken from φ_d, so nothing is lost. While the step
// allows it, φ_d is φ_X. Beyond that it is the stage's implicit mean, from
//
//     ρ* (φ_d − W − a φ*) = τ a div(k ∇φ_d),
//
// where φ* has all other terms. In a steady state both are φ itself, so that state does not depend on δt.
import { type Field, type Place, type Stored, type Vector, abs, kernel } from '../compile/stencil.js';
import { cellCount, domainVolume } from '../grid/grid.js';
import type { Variable } from '../mesh/layout.js';
import type { Pass } from '../mesh/loops.js';
import { valueOf } from '../mesh/metrics.js';
import { dualMean, each, gradient, square, volume } from '../mesh/operators.js';
import { type Solution, solutionAt } from '../solver/conjugate-gradients.js';
import type { Matrix } from '../solver/levels.js';
import { assemble, wholeDiagonal } from '../solver/matrix.js';
import { solveByNewton } from '../solver/newton.js';
import { type Diffusion, conductance, diffusiveGain, normalOf } from '../terms/diffusion.js';
import type { Context, Trouble } from './scheme.js';
import { type Stage, density } from './stage-kernels.js';
import type { Step } from './stage.js';

export interface Quantity {
  diffusion: Diffusion;
  /** φ_X, φ*, φ_d, and the first stage's result. */
  carried: Variable;
  predicted: Variable;
  diffusing: Variable;
  first: Variable;
  /** By axis, the factor on each link of the matrix: 0 where φ is free at a side. */
  linked: Stored[];
}

type Staged = Pick<Stage, 'rule' | 'old' | 'known' | 'predicted'>;

interface Diffused {
  stage: Staged;
  own: Quantity;
}

export const copy = kernel('copy', ({ from, to }: { from: Vector; to: Stored[] }, at) => ({
  set: each(to, (index) => from[index](at)),
}));

/** ρ* where φ lives */
function mass({ stage, own: { diffusion } }: Diffused, at: Place): number {
  const normal = normalOf(diffusion);
  return normal < 0 ? stage.predicted.rho(at) : dualMean(diffusion.mesh, stage.predicted.rho, normal, at);
}

/** φ* += share τ div(k ∇φ_d)/ρ* */
const diffuse = kernel('diffuse', (args: Diffused & { share: number }, at) => {
  const { stage, own, share } = args;
  const gain = diffusiveGain(own.diffusion, density(stage), own.diffusing, at);
  return { set: [[own.predicted, own.predicted(at) + (share * stage.rule.tau * gain) / mass(args, at)]] };
});

interface Implicit extends Diffused {
  /** For a velocity, a guess of the stage's mean pressure, of which φ* has only the known part. */
  guess?: Stored;
  /** 0 on a side's own face, which is no unknown. */
  free?: Stored;
  matrix: Matrix;
  rhs: Stored;
  scales: { matrix: number; rhs: number };
}

const diffusionResidual = kernel('diffusion residual', (args: Implicit, at) => {
  const { stage, own, guess, matrix, rhs, scales } = args;
  const { mesh } = own.diffusion;
  const [{ tau, a }, normal, rho] = [stage.rule, normalOf(own.diffusion), mass(args, at)];
  const free: Field = (at) => args.free?.(at) ?? 1;
  const extent = (axis: number, at: Place): number =>
    axis === normal ? 1 / valueOf(mesh[axis].perDistance, at) : valueOf(mesh[axis].width, at);
  const across = (axis: number, at: Place): number =>
    at.reduce((area, _, other) => (other === axis ? area : area * extent(other, at)), 1);
  const size = across(-1, at) * free(at);

  const lacking: Field = (at) => guess!(at) - (stage.known ? (1 - a) * stage.known.pi(at) : 0);
  const pushed = own.predicted(at) - (guess ? (tau * gradient(mesh, lacking, normal, at)) / rho : 0);
  const target = stage.known ? (1 - a) * own.first(at) + a * pushed : pushed;
  const gain = diffusiveGain(own.diffusion, density(stage), own.diffusing, at);
  const value = rho * (own.diffusing(at) - target) - tau * a * gain;
  const links = own.linked.map((factor, axis): Field => (at) => {
    const shape = across(axis, at) * factor(at) * (axis === normal ? 1 : free(at));
    return scales.matrix * tau * a * shape * conductance(own.diffusion, density(stage), axis, at);
  });
  const diagonal = scales.matrix * size * rho;
  const terms = (wholeDiagonal(diagonal, links, at) * abs(own.diffusing(at))) / scales.matrix;
  return {
    set: [[rhs, -scales.rhs * size * value], ...assemble(matrix, diagonal, links, at)],
    sum: {
      squared: size * square(value),
      changeSquared: size * square(rho * (own.diffusing(at) - own.carried(at))),
      termsSquared: square(terms) / volume(mesh, at),
    },
  };
});

const correct = kernel(
  'correct diffusing',
  ({ phi, x, unit }: { phi: Stored; x: Solution; unit: number }, at) => ({
    set: [[phi, phi(at) + unit * solutionAt(x, at)]],
  }),
);

/**
 * Where φ is prescribed, a link leads to the side. For a velocity along its own axis that link passes through the
 * side's face, which has a row of the matrix but no mass: two links of twice the strength make one.
 */
export function linkFactors({ layout }: Context, diffusing: Variable, normal: number): Stored[] {
  return layout.cells.map((cells, axis) =>
    layout.table(axis, (index) => {
      if (layout.periodic[axis]) return Number(cells > 1);
      const [low, high] = diffusing.sides![axis].map((rule) => Number(rule !== 'even' && rule !== 'nearest'));
      if (index >= cells) return high;
      return axis === normal && index <= 1 ? 2 * low : index <= 0 ? low : 1;
    }),
  );
}

export interface Diffuser {
  /** Adds the diffusion of φ_d to φ*, or with a `share` of −1 takes it out. */
  applying: Pass<Diffused & { share: number }>;
  /** Finds the implicit φ_d, from the one that is there. The flow's fastest decay is `rate`. */
  solve(step: Step, rate: number): Trouble | undefined;
}

/** `name` is for messages. The first stage keeps its φ_d, if `keeps` says so. */
export function planDiffuser(
  context: Context,
  { rule, old, known, predicted }: Staged,
  own: Quantity,
  { name, guess, keeps }: { name: string; guess?: Stored; keeps?: boolean },
): Diffuser {
  const { model, mesh, loops } = context;
  const stage = { rule, old, known, predicted };
  const linear = context.linear();
  const normal = normalOf(own.diffusion);
  const free = normal < 0 || model.grid[normal].periodic ? undefined : mesh[normal].inner;
  const scales = { matrix: 1, rhs: 1 };
  const { matrix, rhs } = linear;
  const evaluating = loops.bind(diffusionResidual, { stage, own, guess, free, matrix, rhs, scales });
  const correcting = linear.solutions.map((x) => loops.bind(correct, { phi: own.diffusing, x, unit: 1 }));
  const keeping = keeps && loops.bind(copy, { from: [own.diffusing], to: [own.first] });
  const domain = domainVolume(model.grid);
  const cellVolume = domain / cellCount(model.grid);
  const { tolerance } = model.scheme;

  function solve({ measures }: Step, rate: number): Trouble | undefined {
    const stiffness = rule.tau * rule.a * rate;
    const rho = measures.mass / domain;
    scales.matrix = 1 / (cellVolume * rho * (1 + stiffness));
    const system = {
      evaluate(unit: number) {
        scales.rhs = unit;
        const { squared, changeSquared, termsSquared } = evaluating.run();
        system.negligible = 2 * Number.EPSILON * Math.sqrt(termsSquared);
        return { norm: Math.sqrt(squared), scale: Math.sqrt(changeSquared) };
      },
      correct: (unit: number, iterations: number) =>
        void correcting[Number(iterations > 1)].run({ unit: scales.matrix / unit }),
      roundOff: () => system.negligible,
      negligible: 0,
      expectedNorm: 1e-3 * rho * Math.sqrt(domain),
      unitNorm: Math.sqrt(domain) / cellVolume,
      inexactness: tolerance / 2,
      nonlinearity: 0,
      screening: Math.sqrt(stiffness / (2 * linear.coupling)),
    };
    if (!solveByNewton(system, linear, tolerance).converged)
      return { what: `the solve for the diffusion of ${name} did not converge` };
    if (keeping) keeping.run();
  }

  return { applying: loops.bind(diffuse, { stage, own, share: 1 }), solve };
}
