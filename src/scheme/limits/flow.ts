'use stencil';
// The limits on δt that every scheme has. None but `acoustic_cfl` and Rusanov's own shrinks with ε.
import { abs, kernel, max } from '../../compile/stencil.js';
import { valueOf } from '../../mesh/metrics.js';
import { dualMean, gradient, inGas, isOpen, mostOver, step } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { soundSpeed } from '../../terms/gas.js';
import { ACCELERATION_CFL, type Limits } from '../../terms/term.js';
import type { Scheme } from '../scheme.js';
import { type Measures, acousticSpeed } from '../survey.js';

const GROWTH = 1.1;

type Rated = Pick<Context, 'mesh' | 'gas' | 'state'> & { gravity: (number | undefined)[]; sound: boolean };

const rates = kernel('rates', ({ mesh, gas, state: { rho, pi, u }, gravity, sound }: Rated, at) => {
  /** |∂π − ρσ g|/ρσ, on the faces that are no sides */
  const acceleration = (axis: number): number =>
    abs(gradient(mesh, pi, axis, at) / dualMean(mesh, rho, axis, at) - (gravity[axis] ?? 0)) *
    (mesh[axis].inner?.(at) ?? 1) *
    isOpen(mesh, axis, at);
  /** (|u| + c)/width */
  const acoustic = (axis: number): number =>
    (max(abs(u[axis](at)), abs(u[axis](step(at, axis, 1)))) + soundSpeed(gas, rho(at), pi(at))) *
    valueOf(mesh[axis].perWidth, at);
  return {
    most: {
      acceleration: mostOver(at, acceleration),
      acoustic: sound ? inGas(mesh, -1, at, mostOver(at, acoustic)) : 0,
    },
  };
});

/** For a state, given the least of these for the step before. */
export type FlowLimits = (measures: Measures, lastLimit: number) => Limits;

export function planFlowLimits(
  { model, mesh, gas, state, loops, boundaries, leastWidth }: Context,
  scheme: Scheme,
): FlowLimits {
  const { maxDt = Infinity, acousticCfl } = model.time;
  const gravity = model.gravity.map((g) => g || undefined);
  const measuring = loops.bind(rates, { mesh, gas, state, gravity, sound: acousticCfl !== undefined });
  const reach = ACCELERATION_CFL * leastWidth;
  const boundsSound = acousticCfl !== undefined && model.eps > 0;

  return (measures, lastLimit) => {
    const cfl = model.time.cfl ?? scheme.cfl(measures).usual;
    const [sweep, shock] = [
      Math.max(measures.stepRate, boundaries.sweepRate),
      cfl * (scheme.shockRate?.(measures) ?? 0),
    ];
    const limits = {
      [shock > sweep ? 'shock' : 'advection']: cfl / (sweep + shock),
      max_dt: maxDt,
      growth: GROWTH * lastLimit,
    };
    // δt ≤ max(√(C h/a), C h/s): sound, if it is fast enough, relieves a pressure jump before it moves the fluid far.
    // Friction or rotation may balance the pressure, so it counts for no more than the last step has shown.
    const pushed = (acceleration: number): number =>
      Math.max(Math.sqrt(reach / acceleration), reach / acousticSpeed(gas, measures));
    const shown = scheme.acceleration?.() ?? Infinity;
    if (!(pushed(shown) < Math.min(...Object.values(limits))) && !boundsSound) return limits;
    const { acceleration, acoustic } = measuring.run();
    return {
      ...limits,
      acceleration: pushed(Math.min(acceleration, shown)),
      acoustic_cfl: boundsSound ? acousticCfl / acoustic : Infinity,
    };
  };
}
