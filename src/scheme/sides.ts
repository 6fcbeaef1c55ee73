'use stencil';
// Sums over the sides: what crosses them in a stage, and the force on them. Fluxes count into the gas.
import { END_NAMES, type Side, type SideType, isOpen } from '../case/physics.js';
import { type Field, type Place, type Stored, kernel } from '../compile/stencil.js';
import { AXIS_NAMES, domainVolume } from '../grid/grid.js';
import type { Box } from '../mesh/layout.js';
import { valueOf } from '../mesh/metrics.js';
import { area, centred, gradient, step } from '../mesh/operators.js';
import { type Diffusion, diffusiveFlux } from '../terms/diffusion.js';
import { changeReference, compliance, pressure, rhoTheta } from '../terms/gas.js';
import { stress } from '../terms/viscosity.js';
import type { PressureSolver } from './pressure.js';
import type { Context } from './scheme.js';
import { type Solved, density, faceChi, meanPressure, mobility, rhoThetaFlux } from './stage-kernels.js';
import type { Measures } from './survey.js';
import { type TracerVariables, tracerCorrection, tracerFlux } from './tracer.js';

/** A kernel is compiled for one side, and runs on the cells beside it. */
interface OnSide extends Solved {
  side: { axis: (typeof AXIS_NAMES)[number]; end: (typeof END_NAMES)[number]; type: SideType };
}

/** The side's face of a cell, and its area with the sign that makes a flux count inwards. */
function faceOf(
  { mesh, side }: OnSide,
  at: Place,
): { axis: number; face: Place; inward: number; sign: number } {
  const [axis, sign] = [AXIS_NAMES.indexOf(side.axis), side.end === 'low' ? 1 : -1];
  return { axis, face: sign > 0 ? at : step(at, axis, 1), inward: sign * area(mesh, axis, at), sign };
}

/** The flux of Θ by the flow if q were lifted, and how fast it falls with the lift. */
const inflow = kernel('inflow', (stage: OnSide & { lift: number }, at) => {
  const { gas, rule, predicted, side, lift } = stage;
  const { axis, face, inward, sign } = faceOf(stage, at);
  if (side.type === 'inflow') return { sum: { flux: inward * rhoThetaFlux(stage)[axis](face), fall: 0 } };
  const q = stage.q(at) + lift * rhoTheta(gas, stage.q(at));
  const pi: Field = (place) => (place[axis] === at[axis] ? pressure(gas, q) : stage.pi(place));
  const conductance = sign * inward * rule.a * predicted.rhoTheta[axis](face) * mobility(stage, axis, face);
  return {
    sum: {
      flux: inward * rhoThetaFlux(stage, pi)[axis](face),
      fall: (conductance * rhoTheta(gas, q)) / compliance(gas, q, pi(at)),
    },
  };
});

/** F */
function massFlux(stage: OnSide, axis: number, face: Place): number {
  const carried = rhoThetaFlux(stage, stage.pi)[axis](face);
  return carried * faceChi(stage, axis, carried, face);
}

/** The step's mean pressure on the side, by a line through the nearest cells unless the side holds it. */
function sidePressure(stage: OnSide, at: Place): number {
  const { mesh, side } = stage;
  const { axis, face, sign } = faceOf(stage, at);
  const pi: Field = (at) => meanPressure(stage, at);
  if (side.type === 'outflow') return pi(step(at, axis, -sign));
  return (
    pi(at) - 0.5 * sign * valueOf(mesh[axis].width, at) * gradient(mesh, pi, axis, step(face, axis, sign))
  );
}

const crossing = kernel(
  'crossing',
  (stage: OnSide & { heat?: { diffusion: Diffusion; theta: Stored } }, at) => {
    const { mesh, forces, side, heat } = stage;
    const { axis, face, inward } = faceOf(stage, at);
    const [rho, open] = [density(stage), isOpen(side)];
    const viscous = forces.viscous && { ...forces.viscous, mesh, rho };
    const friction = (along: number): number =>
      along === axis
        ? stress(viscous!, axis, axis, step(at, axis, 1))
        : centred((edge) => stress(viscous!, along, axis, edge), along, face);
    const force = (along: number): number =>
      inward * ((viscous ? friction(along) : 0) - (along === axis ? sidePressure(stage, at) : 0));
    const conducted = heat ? diffusiveFlux(heat.diffusion, rho, heat.theta, axis, face) : 0;
    return {
      sum: {
        mass_flux: open ? inward * massFlux(stage, axis, face) : 0,
        rho_theta_flux: inward * (conducted + (open ? rhoThetaFlux(stage, stage.pi)[axis](face) : 0)),
        ...Object.fromEntries(mesh.map((_, along) => [`force_${AXIS_NAMES[along]}_on`, force(along)])),
      },
    };
  },
);

const tracerCrossing = kernel('tracer crossing', (stage: OnSide & { c: TracerVariables }, at) => {
  const { carrier, predicted, side, c } = stage;
  const { axis, face, inward } = faceOf(stage, at);
  const carried = (): number => {
    const u = carrier.u[axis](face);
    const mass = predicted.rhoTheta[axis](face) * u * faceChi(stage, axis, u, face);
    return tracerFlux(stage, mass, axis, face) + tracerCorrection(stage)[axis](face);
  };
  const diffused = c.diffusion ? diffusiveFlux(c.diffusion, density(stage), c.diffusing!, axis, face) : 0;
  return { sum: { flux: inward * (diffused + (isOpen(side) ? carried() : 0)) } };
});

function eachSide(
  { boundaries, layout }: Context,
  stage: Solved,
  which?: (side: Side) => boolean,
): [OnSide, Box][] {
  return boundaries.sides.flatMap((both, axis) =>
    both.flatMap((side, end): [OnSide, Box][] => {
      const own = { axis: AXIS_NAMES[axis], end: END_NAMES[end], type: side.type };
      return which?.(side) === false ? [] : [[{ ...stage, side: own }, layout.beside(axis, end)]];
    }),
  );
}

/** Keeps the total of Θ in step with its source and with what crosses the sides. `heat` is Σ |K| S. */
export interface Balance {
  /** Before the solve. Without an outflow Θ̄ takes it all up, or q would grow as 1/ε². */
  open(heat: number): void;
  /** After it. With an outflow the solve leaves a little over, which a lift of the pressure drives out. */
  close(heat: number, measures: Measures, solver: PressureSolver): void;
}

export function planBalance(context: Context, stage: Solved): Balance {
  const { model, gas, loops } = context;
  const { rule, old, heating } = stage;
  const passes = eachSide(context, stage, isOpen).map(([args, box]) =>
    loops.bind(inflow, { ...args, lift: 0 }, box),
  );
  const isVented = passes.some(({ args }) => args.side.type === 'outflow');
  const domain = domainVolume(model.grid);
  const entering = (lift: number): number[] =>
    passes
      .map((pass) => pass.run({ lift }))
      .reduce(([all, by], { flux, fall }) => [all + flux, by + fall], [0, 0]);
  return {
    open(heat) {
      if (isVented || !heating) return;
      heating.mean = (heat + entering(0)[0]) / domain;
      changeReference(context, old.reference + rule.tau * heating.mean);
    },
    close(heat, { deviation }, solver) {
      if (!isVented) return;
      const rate = gas.epsSquared / rule.tau;
      const content = gas.reference * domain + gas.epsSquared * solver.total;
      let lift = 0;
      // Newton's method, for the one unknown. It is all but linear.
      for (let round = 0; round < (stage.known ? 2 : 1); round++) {
        const [flux, fall] = entering(lift);
        lift += (heat + flux - rate * (solver.total + lift * content - deviation)) / (rate * content + fall);
      }
      solver.lift(lift);
    },
  };
}

/** For the last stage, once it has its mass fluxes. Puts each side's diagnostics `into` a record. */
export function planCrossings(
  context: Context,
  stage: Solved,
  heat: { diffusion: Diffusion; theta: Stored } | undefined,
  tracers: Map<string, TracerVariables>,
  into: Record<string, number>,
): () => void {
  const { loops, mesh } = context;
  const sums = eachSide(context, stage).flatMap(([args, box]) => {
    const names = ['mass_flux', 'rho_theta_flux', ...mesh.map((_, along) => `force_${AXIS_NAMES[along]}_on`)];
    const passes = [
      { prefix: '', names, pass: loops.bind(crossing, { ...args, heat }, box) },
      ...[...tracers].map(([name, c]) => ({
        prefix: `${name}_`,
        names: ['flux'],
        pass: loops.bind(tracerCrossing, { ...args, c }, box),
      })),
    ];
    return passes.map(({ prefix, names, pass }) => {
      const keys = names.map((name) => `${prefix}${name}_${args.side.axis}_${args.side.end}`);
      keys.forEach((key) => (into[key] = 0));
      return () => {
        const totals: Record<string, number> = pass.run();
        keys.forEach((key, index) => (into[key] = totals[names[index]]));
      };
    });
  });
  return () => sums.forEach((sum) => sum());
}
