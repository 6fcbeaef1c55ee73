'use stencil';
// Joins a case's further terms to the stages: viscosity, heat, rotation, tracers and forcing.
import { constantValue } from '../case/formula/expression.js';
import { hasSide, isHeated, sidesGive } from '../case/physics.js';
import { type Stored, kernel } from '../compile/stencil.js';
import { AXIS_NAMES, VELOCITY_NAMES } from '../grid/grid.js';
import type { Variable } from '../mesh/layout.js';
import { each, volume } from '../mesh/operators.js';
import type { Diffusion } from '../terms/diffusion.js';
import { FormulaField, type LocalFields } from '../terms/forcing.js';
import { dissipation } from '../terms/viscosity.js';
import { Decay, type DecayBounds } from './decay.js';
import { type Quantity, copy, linkFactors } from './diffusing.js';
import type { EarlierState } from './earlier-state.js';
import { type PressureGuess, planFriction } from './friction.js';
import { planHeating } from './heating.js';
import { type Outflows, planOutflows } from './outflows.js';
import { type Context, type Scalars, untilTrouble } from './scheme.js';
import { planBalance, planCrossings } from './sides.js';
import { type Forces, type Stage, density, rhoThetaOf } from './stage-kernels.js';
import type { Slot, Sourcing } from './stage.js';
import { type TracerVariables, planTracer } from './tracer.js';

/** Up to this stiffness of friction, the pressure solve needs no tighter tolerance. */
const MILD_STIFFNESS = 10;

/** θ and ρ of X */
const unpack = kernel(
  'unpack',
  (
    { gas, carrier, theta, rho }: Pick<Stage, 'gas' | 'carrier'> & { theta: Stored[]; rho: Stored[] },
    at,
  ) => ({
    set: [
      ...each(theta, () => 1 / carrier.chi(at)),
      ...each(rho, () => carrier.chi(at) * rhoThetaOf(gas, carrier, at)),
    ],
  }),
);

const dissipate = kernel('dissipation', (stage: Stage, at) => {
  const { mesh, forces } = stage;
  return {
    sum: { total: volume(mesh, at) * dissipation({ ...forces.viscous!, mesh, rho: density(stage) }, at) },
  };
});

/** What the stages share with their sources. */
type Common = Pick<Stage, 'gas'> & {
  carrier: Stage['carrier'] & { u: Variable[] };
  predicted: { u: Variable[] };
};

export class Sources {
  readonly forces: Forces;
  readonly heating?: Stage['heating'];
  readonly forcing: FormulaField[];
  /** Those components of f that vary. */
  readonly rotation: FormulaField[] = [];
  readonly tracers = new Map<string, TracerVariables>();
  /** X's fields. */
  readonly local: LocalFields;
  /** Diagnostics by name, as means over the last step. */
  readonly rates: Record<string, number> = {};
  /** Brings `local` and all that diffuses up to date with X. */
  readonly unpacking: { run(): void };
  /** For checkpoints: dΘ̄/dt in the last step, and whether that step left a guess of the pressure. */
  readonly memory = { growth: 0, has_guess: 0 };
  readonly pressure?: PressureGuess;
  readonly decay: Decay;
  private readonly guessing?: { run(): void };
  private readonly outflows: Outflows;
  private readonly velocity: Quantity[];
  private readonly theta?: Omit<Quantity, 'diffusion'> & Partial<Quantity>;

  constructor(
    private readonly context: Context,
    { gas, carrier, predicted }: Common,
    earlier: EarlierState,
    firstVelocity: Variable[],
    bounds: DecayBounds,
  ) {
    const { model, layout, mesh, loops, boundaries, state } = context;
    const physics = model.physics!;
    const { viscosity, conduction } = physics;
    const field = (name: string, formula: FormulaField['formula'], values: Variable): FormulaField =>
      new FormulaField(name, formula, values, model.grid, loops.team);
    const diffusing = (key: string): Variable => boundaries.cells('diffusing', { key, moment: 'weighted' });
    const scalar = (
      phi: Variable,
      diffusion?: Diffusion,
    ): Pick<Quantity, 'diffusing' | 'first' | 'linked'> & Partial<Quantity> => ({
      diffusion,
      diffusing: phi,
      first: layout.variable(),
      linked: linkFactors(context, phi, -1),
    });
    this.forcing = Object.entries(physics.forcing).map(([name, formula]) =>
      field(name, formula, layout.variable()),
    );
    const uses = (name: string): boolean => this.forcing.some(({ fields }) => fields.includes(name));

    model.tracers?.forEach(({ name, diffusivity }, index) =>
      this.tracers.set(name, {
        old: earlier.tracers[index],
        carried: boundaries.cells('carried', { key: name, moment: 'carrier' }),
        predicted: state.tracers[index],
        forcing: this.forcingOf(name)?.values,
        range: { least: 0, most: 0 },
        ...(diffusivity && scalar(diffusing(name), { mesh, diffusivity })),
      }),
    );
    const viscous = viscosity && {
      viscosity,
      u: boundaries.velocity('diffusingNormalVelocity', 'diffusing', 'weighted'),
    };
    this.velocity = (viscous?.u ?? []).map((phi, axis) => ({
      diffusion: { mesh, diffusivity: viscosity!, face: AXIS_NAMES[axis] },
      carried: carrier.u[axis],
      predicted: predicted.u[axis],
      diffusing: phi,
      first: firstVelocity[axis],
      linked: linkFactors(context, phi, axis),
    }));
    this.pressure = viscosity && { guess: boundaries.cells(), miss: boundaries.cells() };
    this.guessing = this.pressure && loops.bind(copy, { from: [state.pi], to: [this.pressure.guess] });
    const [theta, rho] = [isHeated(physics) || uses('theta'), uses('rho')].map((needed) =>
      needed ? [boundaries.cells()] : [],
    );
    if (isHeated(physics)) {
      const givenFlux = sidesGive(physics, 'theta_flux')
        ? boundaries.faces('givenFlux', 'cell', () => ({
            key: 'theta_flux',
            moment: 'weighted',
            form: 'inward',
          }))
        : undefined;
      const diffusion = conduction && { mesh, diffusivity: conduction, givenFlux };
      this.theta = {
        carried: theta[0],
        predicted: diffusing('theta'),
        ...scalar(diffusing('theta'), diffusion),
      };
    }

    const coriolis = physics.coriolis.map((formula) => {
      const constant = formula && constantValue(formula.expression);
      if (!formula || constant !== undefined) return constant;
      this.rotation.push(field('coriolis', formula, boundaries.cells()));
      return this.rotation.at(-1)!.values;
    });
    this.forces = {
      viscous,
      coriolis: physics.coriolis.some(Boolean) ? coriolis : undefined,
      rates: mesh.map((_, axis) => this.forcingOf(VELOCITY_NAMES[axis])?.values),
    };
    if (this.theta || hasSide(physics, 'inflow'))
      this.heating = { rate: this.theta && layout.variable(), mean: 0 };
    this.local = {
      theta: theta[0],
      rho: rho[0],
      ...Object.fromEntries(carrier.u.map((u, axis) => [VELOCITY_NAMES[axis], u])),
      ...Object.fromEntries([...this.tracers].map(([name, { carried }]) => [name, carried])),
    };

    const diffused = [...this.velocity, ...[...this.tracers.values()].filter(({ diffusion }) => diffusion)];
    const thetas = [...theta, ...(this.theta ? [this.theta.diffusing] : [])];
    const passes = [
      thetas.length + rho.length > 0 && loops.bind(unpack, { gas, carrier, theta: thetas, rho }),
      diffused.length > 0 &&
        loops.bind(copy, {
          from: diffused.map(({ carried }) => carried),
          to: diffused.map(({ diffusing }) => diffusing!),
        }),
    ];
    this.unpacking = passes.some(Boolean) ? loops.chain(...passes) : { run() {} };
    this.outflows = planOutflows(context, earlier.u);
    this.decay = new Decay(context, bounds);
  }

  forcingOf(name: string): FormulaField | undefined {
    return this.forcing.find((field) => field.name === name);
  }

  /** Before the first step of a sitting. */
  begin(scalars?: Scalars): void {
    if (scalars) Object.assign(this.memory, { growth: scalars.growth, has_guess: scalars.has_guess });
    for (const field of this.rotation) field.fill(0);
    this.context.loops.complete(this.rotation.map(({ values }) => values));
  }

  /** At the start of a step. */
  open(dt: number, sweepRate: number): void {
    this.decay.open(dt, sweepRate);
    this.outflows.open(this.decay.stiffness);
    if (this.decay.frictionRate && !this.memory.has_guess) this.guessing!.run();
    // A step that fails leaves no guess.
    this.memory.has_guess = 0;
  }

  plan(slot: Slot): Sourcing {
    const { context, theta, rates, decay } = this;
    const { model, loops, boundaries } = context;
    const { stage, moments } = slot;
    const { viscosity, conduction } = model.physics!;
    const friction = this.pressure && planFriction(context, stage, this.velocity, this.pressure);
    const tracers = [...this.tracers].map(([name, c]) => ({
      name,
      c,
      ...planTracer(context, slot, name, c),
    }));
    const heating = theta && planHeating(context, slot, theta, this.forcingOf('theta'), this.local);
    const balance = planBalance(context, stage);
    const givenFlux = (theta?.diffusion?.givenFlux ?? []) as Variable[];
    const heat = theta?.diffusion && { diffusion: theta.diffusion, theta: theta.diffusing };
    const crossings = stage.known && planCrossings(context, stage, heat, this.tracers, rates);
    const dissipating = stage.known && viscosity && loops.bind(dissipate, stage);
    const totalHeat = (): number => heating?.totals.total ?? 0;

    const report = (): void => {
      if (dissipating) rates.dissipation = dissipating.totals.total ?? 0;
      if (this.forcingOf('theta')) rates.rho_theta_source = heating!.totals.forced ?? 0;
      for (const { name, c, totals } of tracers) if (c.forcing) rates[`${name}_source`] = totals.forced ?? 0;
    };
    if (stage.known) report();

    return {
      prepare: () => {
        // As ε → 0 the stage's velocity answers to S/Θ̄, and both must be those of its end.
        if (!stage.known) stage.carrier.reference = stage.old.reference + stage.rule.tau * this.memory.growth;
        boundaries.moveTo({ solved: moments.solved, weighted: moments.weighted });
        this.outflows.brakeFor(stage.rule.tau);
        if (givenFlux.length > 0) loops.complete(givenFlux);
        this.unpacking.run();
        return untilTrouble(this.forcing, (field) => field.fill(moments.carrier, this.local));
      },
      predict: (step) => {
        const trouble =
          (decay.frictionRate ? friction!.solve(step, decay.frictionRate) : undefined) ??
          untilTrouble(tracers, ({ c, predict }) =>
            predict(step, decay.stiffRate(c.diffusion?.diffusivity)),
          ) ??
          heating?.run(step, decay.stiffRate(conduction));
        if (!trouble) balance.open(totalHeat());
        return trouble;
      },
      get sourceNorm() {
        return Math.sqrt(heating?.totals.squared ?? 0);
      },
      // Stiff friction asks for a pressure that would by itself move the gas far faster than it flows.
      get flowShare() {
        return Math.min(1, MILD_STIFFNESS / decay.stiffness);
      },
      close: ({ measures }, solver) => balance.close(totalHeat(), measures, solver),
      finish: () => {
        if (decay.frictionRate) friction!.guessAgain();
        crossings?.();
        for (const { finish } of tracers) finish();
        if (dissipating) dissipating.run();
        if (!stage.known) return;
        report();
        Object.assign(this.memory, {
          growth: this.heating?.mean ?? 0,
          has_guess: Number(Boolean(decay.frictionRate)),
        });
      },
    };
  }
}
