'use stencil';
// Which diffusion a step can take explicitly. The finest ripple decays at a rate r by diffusion, and by upwinding at
// twice the rate s at which the flow sweeps a cell. The stages need
//
//     δt r ≤ decay    and    δt (r + 2s) ≤ ripple.
import type { Diffusivity } from '../case/physics.js';
import { type Stored, kernel } from '../compile/stencil.js';
import { type Metrics, valueOf } from '../mesh/metrics.js';
import { square, step, sumOver } from '../mesh/operators.js';
import type { Context } from './scheme.js';

export interface DecayBounds {
  decay: number;
  ripple: number;
}

/** Steps that are shorter by up to this factor cost less than the solves would. */
const MOST_SHORTENING = 1.2;
/** Keeps a shortened step explicit whatever the rounding. */
const MARGIN = 0.999;

/** r for a coefficient of 1, and for one of ρ */
const decayRates = kernel(
  'decay rates',
  ({ mesh, rho, lone }: { mesh: Metrics; rho: Stored; lone: boolean[] }, at) => {
    const weighted = (weight: (axis: number) => number): number =>
      sumOver(at, (axis) => (lone[axis] ? 0 : weight(axis) * square(valueOf(mesh[axis].perWidth, at)))) *
      (1 / rho(at));
    const around = (axis: number): number => rho(step(at, axis, -1)) + 2 * rho(at) + rho(step(at, axis, 1));
    return { most: { constant: weighted(() => 4), perMass: weighted(around) } };
  },
);

export class Decay {
  private readonly surveying?: { run(): { constant: number; perMass: number } };
  private readonly diffusivities: Diffusivity[];
  /** Viscosity, with the 4/3 of the normal stress. */
  private readonly friction?: Diffusivity;
  private rates = { constant: 0, perMass: 0 };
  private dt = 0;
  private sweepRate = 0;

  constructor(
    { model, layout, mesh, loops, state }: Context,
    private readonly bounds: DecayBounds,
  ) {
    const { viscosity, conduction } = model.physics!;
    const ofTracers = (model.tracers ?? []).map(({ diffusivity }) => diffusivity);
    this.friction = viscosity && { ...viscosity, value: (4 / 3) * viscosity.value };
    this.diffusivities = [this.friction, conduction, ...ofTracers].flatMap((given) => given ?? []);
    const lone = mesh.map((_, axis) => layout.isLone(axis));
    if (this.diffusivities.length > 0)
      this.surveying = loops.bind(decayRates, { mesh, rho: state.rho, lone });
  }

  /** Before each step, for the state. */
  survey(): void {
    if (this.surveying) this.rates = { ...this.surveying.run() };
  }

  /** The longest step that keeps diffusion explicit, if it is nearly one that sweeps `cfl` of a cell. */
  explicitStep(sweepRate: number, cfl: number): number {
    const steps = this.diffusivities.map(
      (diffusivity) => (MARGIN * this.bounds.ripple) / (this.rate(diffusivity) + 2 * sweepRate),
    );
    return Math.min(...steps.filter((dt) => MOST_SHORTENING * dt * sweepRate >= cfl));
  }

  /** At the start of a step. */
  open(dt: number, sweepRate: number): void {
    this.dt = dt;
    this.sweepRate = sweepRate;
  }

  /** r, if that is too fast to be explicit. */
  stiffRate(diffusivity?: Diffusivity): number | undefined {
    if (!diffusivity) return undefined;
    const { dt, sweepRate, bounds } = this;
    const rate = this.rate(diffusivity);
    return dt * rate > bounds.decay || dt * (rate + 2 * sweepRate) > bounds.ripple ? rate : undefined;
  }

  get frictionRate(): number | undefined {
    return this.stiffRate(this.friction);
  }

  /** Of friction: about δt r, or 0 while it is explicit. */
  get stiffness(): number {
    return (this.dt * (this.frictionRate ?? 0)) / this.bounds.decay;
  }

  private rate({ value, perMass }: Diffusivity): number {
    return value * (perMass ? this.rates.perMass : this.rates.constant);
  }
}
