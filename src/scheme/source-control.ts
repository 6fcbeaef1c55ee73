'use stencil';
// What a case's sources and sides ask of the time step, and when its flow is steady.
import { constantValue } from '../case/formula/expression.js';
import { isHeated, isOpen } from '../case/physics.js';
import { type Field, type Stored, abs, kernel, max } from '../compile/stencil.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { describeCell, domainVolume, faceAxis } from '../grid/grid.js';
import type { FormulaField } from '../terms/forcing.js';
import type { EarlierState } from './earlier-state.js';
import { FAR } from './ranges.js';
import type { Context, SourceControl } from './scheme.js';
import type { Sources } from './sources.js';
import type { Measures } from './survey.js';
import { pushedStep } from './time-step.js';
import { SHORTEST, TimeVariation } from './time-variation.js';
import { surveyTracer } from './tracer.js';

/** A forcing may change θ by this share in a step. */
const MOST_HEATING = 0.1;
/** A forcing that asks for more steps than this stops the run. */
const MOST_STEPS = 1e8;
/** Of a field's size: the error that a step may make where it crosses a jump or a sharp bend in the field's forcing. */
const MOST_OVERSHOOT = 0.002;
/** A velocity has no size to speak of if it is below this times `time.steady` times the domain's length. */
const AT_REST = 1e-7;

/** The largest change and the largest size of a field, or of a vector's components. */
const change = kernel('change', ({ now, before }: { now: Stored[]; before: Stored[] }, at) => {
  const largest = (of: (field: Field, index: number) => number): number =>
    now.map((field, index) => abs(of(field, index))).reduce((a, b) => max(a, b));
  return {
    most: {
      change: largest((field, index) => field(at) - before[index](at)),
      size: largest((field) => field(at)),
    },
  };
});

/** The spectral radius of a matrix without negative entries, which does not depend on the fields' units. */
function radiusOf(matrix: number[][]): number {
  const rounds = 12;
  let [vector, radius] = [matrix.map(() => 1), 1];
  for (let round = -rounds; round < rounds; round++) {
    const image = matrix.map((row) => row.reduce((sum, entry, column) => sum + entry * vector[column], 0));
    const growth = Math.max(0, ...image);
    if (!(growth > 0 && growth < Infinity)) return growth === 0 ? 0 : Infinity;
    vector = image.map((entry) => entry / growth);
    if (round >= 0) radius = radius * growth ** (1 / rounds);
  }
  return radius;
}

/** `carryState` sets X to the state. A step may turn or relax the state by `turn`, and sweep `cfl` of a cell. */
export function controlSources(
  context: Context,
  sources: Sources,
  earlier: EarlierState,
  { carryState, turn, cfl }: { carryState(): void; turn: number; cfl: number },
): SourceControl {
  const { model, mesh, gas, loops, boundaries, state } = context;
  const physics = model.physics!;
  const { forcing, rotation } = sources;
  const variation = new TimeVariation(model);
  const surveys = new Map(
    [...sources.tracers].map(([name, { predicted: c }]) => [
      name,
      loops.bind(surveyTracer, { mesh, rho: state.rho, c }),
    ]),
  );
  const pairs = [
    { now: state.u, before: earlier.u },
    ...[state.rho, state.q, ...state.tracers].map((now, index) => ({
      now: [now],
      before: [[earlier.rho, earlier.q, ...earlier.tracers][index]],
    })),
  ];
  const changes = model.time.steady === undefined ? [] : pairs.map((pair) => loops.bind(change, pair));
  const steadyTurn = physics.coriolis.map((formula) => (formula && constantValue(formula.expression)) ?? 0);
  const length = Math.min(...model.grid.map((axis) => domainVolume([axis])));
  let stiffest = 0;

  function demandFinite(field: FormulaField, time: number): void {
    const trouble = field.fill(time, sources.local);
    if (trouble) throw new InputError(`${trouble.what} near ${describeCell(model.grid, trouble.cell)}.`);
  }

  function sizeOf(field: string, { minRho, minTheta, kinetic, mass }: Measures): number {
    if (faceAxis(field) >= 0) return Math.sqrt((2 * kinetic) / mass) || 1;
    return field === 'rho' ? minRho : field === 'theta' ? minTheta : surveys.get(field)!.run().size || 1;
  }

  /** Shortens a step until no forcing carries its own field far past the point where it changes. */
  function withoutOvershoot(time: number, limit: number, measures: Measures): number {
    let dt = Math.min(limit, model.time.end);
    for (const field of forcing.filter(({ name, fields }) => fields.includes(name))) {
      const allowed = MOST_OVERSHOOT * sizeOf(field.name, measures);
      while (dt > SHORTEST * model.time.end && dt * field.swing(time, sources.local, dt) > allowed) dt /= 2;
    }
    return dt < Math.min(limit, model.time.end) ? dt : limit;
  }

  /** How fast the forcings feed back on themselves and on each other. ρ falls as θ rises. */
  function feedback(time: number, measures: Measures): number {
    if (forcing.some(({ fields }) => fields.length > 0)) {
      carryState();
      sources.unpacking.run();
    }
    const matrix = forcing.map((row) => {
      demandFinite(row, time);
      if (surveys.has(row.name) && sizeOf(row.name, measures) > FAR / 2)
        throw new InputError(`${row.formula.label} makes ${row.name} grow without bound.`);
      const slope = (field: string): number =>
        row.fields.includes(field) ? row.slope(time, sources.local, field, sizeOf(field, measures)) : 0;
      const byDensity = gas.reference / measures.minTheta ** 2;
      return forcing.map(({ name }) => slope(name) + (name === 'theta' ? byDensity * slope('rho') : 0));
    });
    const radius = radiusOf(matrix);
    if (model.time.end > 0 && !(((model.time.end - time) * radius) / turn <= MOST_STEPS)) {
      const largest = matrix.map((row) => Math.max(...row));
      const { label } = forcing[Math.max(0, largest.indexOf(Math.max(...largest)))].formula;
      throw new InputError(
        `${label} is too stiff: it changes the flow within a time of ${formatNumber(1 / radius, 3)}, which each step ` +
          'would have to resolve. If it has not grown without bound, give it a longer time scale.',
      );
    }
    return radius;
  }

  return {
    driving:
      isHeated(physics) ||
      forcing.some(({ name }) => faceAxis(name) >= 0) ||
      physics.sides
        .flat()
        .some(
          (side) =>
            isOpen(side) ||
            Object.entries(side.values).some(
              ([key, { expression }]) => faceAxis(key) >= 0 && constantValue(expression) !== 0,
            ),
        ),

    stiffness(time, measures) {
      sources.decay.survey();
      stiffest = feedback(time, measures) + Math.hypot(...steadyTurn, ...rotation.map(({ size }) => size));
      return stiffest;
    },

    limit(time, limit, measures) {
      const push = Math.hypot(0, ...forcing.flatMap(({ name, size }) => (faceAxis(name) < 0 ? [] : [size])));
      const bounds = [
        turn / stiffest,
        sources.decay.explicitStep(measures.sweepRate, cfl),
        (model.time.cfl ?? cfl) / boundaries.sweepRate,
        (MOST_HEATING * measures.minTheta) / (sources.forcingOf('theta')?.size ?? 0),
        // Later on, the flow's own speed shows what a force does.
        time === 0 ? pushedStep(context, push) : Infinity,
      ];
      return variation.limit(time, withoutOvershoot(time, Math.min(limit, ...bounds), measures));
    },

    isSteady(time, dt, share) {
      const isSlow = ({ change, size }: { change: number; size: number }): boolean =>
        change <= share * dt * size;
      const [velocity, rho, q, ...tracers] = changes;
      const ofRhoTheta = (): number =>
        Math.abs(gas.reference - earlier.reference) + gas.epsSquared * q.run().change;
      const ranges = [...sources.tracers.values()].map(({ range }) => Math.max(-range.least, range.most));
      // A tracer that is flushed out would never change slowly beside what is left of it.
      const isSettled = (pass: typeof rho, index: number): boolean =>
        isSlow(ranges[index] < FAR ? { change: pass.run().change, size: ranges[index] } : pass.run());
      return (
        (isSlow(velocity.run()) || velocity.totals.size <= AT_REST * share * length) &&
        isSlow(rho.run()) &&
        tracers.every(isSettled) &&
        isSlow({ change: ofRhoTheta(), size: gas.reference }) &&
        variation.isSettled(time, share)
      );
    },

    budgets: () => ({
      ...sources.rates,
      ...Object.fromEntries([...surveys].map(([name, pass]) => [`${name}_total`, pass.run().total])),
    }),
  };
}
