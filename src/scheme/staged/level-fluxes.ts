// The upward fluxes that the statistics ask for, as the last stage applied them.
import { END_NAMES } from '../../case/physics.js';
import { fluxVariable } from '../../case/statistics.js';
import type { Stored } from '../../compile/stencil.js';
import { AXIS_NAMES, faceAxis } from '../../grid/grid.js';
import type { Metrics } from '../../mesh/metrics.js';
import type { Context } from '../../terms/context.js';
import type { Changing } from './change.js';
import type { Stage } from './fields.js';
import * as kernels from './flux-kernels.js';
import { type FluxKernel, MASS, type Part } from './flux-kernels.js';
import type { Stiff } from './stiff.js';
import type { Carrying } from './transport.js';

/** A pass has room for this many quantities. */
const MOST_TOGETHER = 4;

const inTurn =
  (...parts: (() => void)[]) =>
  (): void =>
    parts.forEach((add) => add());

/** Each method but the last two gives a function that adds its part, which the stage calls when that part is at hand. */
export class LevelFluxes {
  /** By quantity, the sums over each level of faces. */
  private readonly sums = new Map<string, Record<Part, Float64Array>>();
  private readonly velocities: string[];
  private measure?: () => void;

  constructor(
    private readonly context: Context,
    private readonly quantities: string[],
  ) {
    const faces = (): Float64Array => new Float64Array(context.layout.cells.at(-1)! + 1);
    for (const of of [MASS, ...quantities])
      this.sums.set(of, { area: faces(), mass: faces(), carried: faces(), subgrid: faces(), value: faces() });
    this.velocities = quantities.filter((of) => faceAxis(of) >= 0);
    this.measure = this.plan(kernels.areas, { mesh: context.mesh }, [MASS, ...quantities]);
  }

  predicted(stage: Stage): () => void {
    return inTurn(
      this.plan(kernels.sweptMass, stage, [MASS]),
      this.plan(
        kernels.faceValues,
        stage,
        this.quantities.filter((of) => faceAxis(of) < 0),
      ),
      this.plan(kernels.predictedMomentum, stage, this.velocities),
    );
  }

  rubbed = (stage: Stage & { stiff: Stiff }): (() => void) =>
    this.plan(kernels.stiffFriction, stage, [stage.stiff.name]);

  tracer = (stage: Carrying, correcting: boolean): (() => void) =>
    this.plan(kernels.carriedTracer, { ...stage, correcting }, [stage.own.name]);

  terms = (stage: Changing): (() => void) => this.plan(kernels.diffusedScalar, stage, [stage.own.name]);

  rhoTheta = (stage: Stage): (() => void) =>
    this.plan(kernels.sweptTheta, stage, stage.uniform ? ['theta', MASS] : ['theta']);

  /** While θ or a tracer has the value with which the walls saw it. */
  exchanged = (stage: Carrying): (() => void) => this.onGrounds(stage, stage.own.name, stage.own.predicted);

  corrected = (stage: Stage): (() => void) =>
    inTurn(
      this.plan(kernels.correctedMass, stage, stage.uniform ? [] : [MASS]),
      this.plan(kernels.correctedMomentum, stage, this.velocities),
      ...this.velocities.map((of) => this.onGrounds(stage, of, this.context.state.u[faceAxis(of)])),
    );

  /** All threads call it before a step. */
  clear(): void {
    this.measure?.();
    this.measure = undefined;
    for (const { mass, carried, subgrid, value } of this.sums.values())
      for (const sum of [mass, carried, subgrid, value]) sum.fill(0);
  }

  /** Of the last step, by their variables. */
  profiles(): Record<string, Float64Array> {
    const gas = this.meansOf(MASS);
    const profiles: Record<string, Float64Array> = {};
    for (const of of this.quantities) {
      const { mass, carried, subgrid, value } = this.meansOf(of);
      const [wind, rho] = [faceAxis(of) < 0 ? gas.carried : mass, gas.value];
      const resolved = carried.map((flux, face) => (flux - wind[face] * value[face]) / rho[face]);
      const diffused = subgrid.map((flux, face) => flux / rho[face]);
      profiles[fluxVariable('resolved_flux', of)] = resolved;
      profiles[fluxVariable('subgrid_flux', of)] = diffused;
      profiles[fluxVariable('flux', of)] = resolved.map((flux, face) => flux + diffused[face]);
      profiles[fluxVariable('conserved_flux', of)] = carried.map((flux, face) => flux + subgrid[face]);
    }
    return profiles;
  }

  private meansOf(of: string): Record<Exclude<Part, 'area'>, Float64Array> {
    const { area, mass, carried, subgrid, value } = this.sums.get(of)!;
    const { periodic, cells } = this.context.layout;
    const top = cells.at(-1)!;
    function meanOf(sum: Float64Array): Float64Array {
      const mean = sum.map((total, face) => (area[face] > 0 ? total / area[face] : NaN));
      if (faceAxis(of) !== cells.length - 1) return mean;
      // Those of the upward velocity were taken at the centres.
      const cell = (index: number): number =>
        mean[periodic.at(-1) ? (index + top) % top : Math.min(Math.max(index, 0), top - 1)];
      return mean.map((_, face) => 0.5 * (cell(face - 1) + cell(face)));
    }
    return { mass: meanOf(mass), carried: meanOf(carried), subgrid: meanOf(subgrid), value: meanOf(value) };
  }

  /** A rough ground or lid acts on the cells beside it. What it gives them has come through its face. */
  private onGrounds(stage: Stage, of: string, value: Stored): () => void {
    const { loops, layout, boundaries } = this.context;
    const [up, sums] = [layout.cells.length - 1, this.sums.get(of)];
    const grounds = boundaries.sides.filter(({ type, axis }) => sums && type === 'rough' && axis === up);
    return inTurn(
      ...grounds.map(({ end }) => {
        const on = `${AXIS_NAMES[up]}_${END_NAMES[end]}`;
        const pass = loops.bind(kernels.groundGain, { ...stage, on, of, value }, layout.beside(up, end));
        return () => void (sums!.subgrid[end * layout.cells[up]] += (1 - 2 * end) * pass.run().gain);
      }),
    );
  }

  /** Leaves out the quantities that nobody has asked for. */
  private plan<Args extends { mesh: Metrics }>(
    { parts, bind }: FluxKernel<Args>,
    args: NoInfer<Args>,
    among: string[],
  ): () => void {
    const wanted = among.filter((of) => this.sums.has(of));
    const passes = Array.from({ length: Math.ceil(wanted.length / MOST_TOGETHER) }, (_, index) => {
      const quantities = wanted.slice(index * MOST_TOGETHER, (index + 1) * MOST_TOGETHER);
      const into = quantities.flatMap((of) => parts.map((part) => this.sums.get(of)![part]));
      return { into, sum: bind(this.context, { ...args, quantities }, into.length) };
    });
    return () => {
      for (const { into, sum } of passes)
        sum().forEach((values, term) => values.forEach((value, face) => (into[term][face] += value)));
    };
  }
}

/** Undefined for a case that asks for no flux, which so pays nothing. */
export function planLevelFluxes(context: Context): LevelFluxes | undefined {
  const quantities = context.model.watch?.statistics?.fluxes ?? [];
  return quantities.length > 0 ? new LevelFluxes(context, quantities) : undefined;
}
