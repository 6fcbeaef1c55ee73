'use stencil';
// The step that the forcings allow. It must resolve how they feed back on each other, and where their rates bend or jump.
import { type Field, type Stored, abs, kernel, min } from '../compile/stencil.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { type Compiled, formulaAt } from '../formulas/formula-at.js';
import type { KernelFormula } from '../formulas/kernel-formula.js';
import { VELOCITY_NAMES, describeCell, faceAxis } from '../grid/grid.js';
import { findCell } from '../mesh/layout.js';
import type { Metrics } from '../mesh/metrics.js';
import { inGas, movedTo } from '../mesh/operators.js';
import { type GasLaw, rhoTheta } from './gas.js';
import { ACCELERATION_CFL, type Host, type Limits, MOST_STEPS, type Named, type Outlook } from './term.js';

/** The share of a field's size by which it is nudged to find a rate's derivative. */
const NUDGE = 1e-6;
/** Of θ, in a step. */
const MOST_HEATING = 0.1;
/** Of a field's range: the error that a step may make where its rate bends or jumps. */
const MOST_ERROR = 3e-4;
/** A jump that lies right at the state does not go away with the step, which is halved this often at most. */
const MOST_HALVINGS = 20;
/** A forced field beyond this has run away. */
const FAR = 1e100;
/** A kernel forms a few dozen totals at most. */
const SLOPES_A_PASS = 24;

interface Surveyed {
  mesh: Metrics;
  gas: GasLaw;
  q: Stored;
  fields: Named;
  rates: Record<string, Compiled>;
  of: string;
  /** For each field whose derivative is wanted. */
  nudges: Record<string, number>;
  dt: number;
  /** It gets the rate, so that a bad one can be found. */
  found?: Stored;
}

const survey = kernel(
  'survey forcing',
  ({ mesh, gas, q, fields, rates, of, nudges, dt, found }: Surveyed, at) => {
    const field = (name: string): Field => fields[name] ?? ((at) => rhoTheta(gas, q(at)) / fields.rho(at));
    const here = (name: string): number => movedTo(field(name), faceAxis(name), faceAxis(of), at);
    // Nothing is forced on a side's face, where a formula may be singular.
    const inner = mesh[faceAxis(of)]?.inner;
    const rate = (change: (name: string) => number): number => {
      const value = inGas(
        mesh,
        faceAxis(of),
        at,
        formulaAt(rates[of], (name) => here(name) + change(name), at),
      );
      return inner ? (inner(at) > 0 ? value : 0) : value;
    };
    const own = rate(() => 0);
    const after = (time: number): number =>
      rate((name) => (rates[name] ? time * formulaAt(rates[name], here, at) : 0));
    // The smaller of two changes counts, so that a jump is not taken for a steep slope. The error estimate sees to that.
    const slopes = Object.entries(nudges).map(([name, nudge]) => {
      const [up, down] = [nudge, -nudge].map((by) => abs(rate((other) => (other === name ? by : 0)) - own));
      return [`by ${name}`, up === up ? min(up, down) : down];
    });
    // Simpson's rule less the midpoint rule. A step that leaves the formula's domain has all of the rate for its error.
    const bend = abs(own - 2 * after(0.5 * dt) + after(dt));
    return {
      set: found ? [[found, own]] : [],
      most: {
        size: own === own ? abs(own) : Infinity,
        bend: bend === bend ? bend : abs(own),
        ...(Object.fromEntries(slopes) as Record<string, number>),
      },
    };
  },
);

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

export function planForcingLimit(
  { model, layout, loops, mesh, gas, state, scratch, turn, leastWidth }: Host,
  forced: { name: string; label: string; formula: KernelFormula }[],
): (outlook: Outlook) => Limits {
  const rates = Object.fromEntries(forced.map(({ name, formula }) => [name, formula.compiled]));
  const fields: Named = Object.fromEntries([
    ['rho', state.rho],
    ...state.u.map((u, axis) => [VELOCITY_NAMES[axis], u]),
    ...state.tracers.map((c, index) => [model.tracers![index].name, c]),
  ]);
  const rows = forced.map(({ name: of, label, formula }) => {
    const feeding = formula.fields.filter((name) => (name === 'rho' ? 'theta' : name) in rates);
    const args = { mesh, gas, q: state.q, fields, rates, of, nudges: {}, dt: 0 };
    const passes = Array.from({ length: Math.ceil(feeding.length / SLOPES_A_PASS) || 1 }, (_, part) => {
      const names = feeding.slice(part * SLOPES_A_PASS, (part + 1) * SLOPES_A_PASS);
      return loops.bind(survey, { ...args, nudges: Object.fromEntries(names.map((name) => [name, 0])) });
    });
    return { of, label, passes, locating: loops.bind(survey, { ...args, found: scratch[0] }) };
  });

  return ({ time, dt: given, longest, range }) => {
    const sizeOf = (name: string): number =>
      name === 'rho' ? gas.reference / range('theta').most : Math.max(-range(name).least, range(name).most);
    const matrix = rows.map(({ of, label, passes, locating }) => {
      if (sizeOf(of) > FAR) throw new InputError(`${label} makes ${of} grow without bound.`);
      const slopes: Record<string, number> = {};
      for (const pass of passes) {
        const { nudges } = pass.args;
        for (const name in nudges) nudges[name] = NUDGE * (sizeOf(name) || 1);
        const totals: Record<string, number> = pass.run({ dt: given < Infinity ? given : 0 });
        for (const name in nudges) slopes[name] = Math.max(totals[`by ${name}`], 0) / nudges[name];
      }
      if (passes[0].totals.size === Infinity) {
        locating.run();
        const cell = findCell(layout, (index) => Math.abs(scratch[0].values()[index]));
        throw new InputError(`${label} is not finite near ${describeCell(model.grid, cell)}.`);
      }
      // ρ falls as θ rises.
      const byDensity = ((slopes.rho ?? 0) * gas.reference) / range('theta').least ** 2;
      return rows.map((column) => (slopes[column.of] ?? 0) + (column.of === 'theta' ? byDensity : 0));
    });
    let dt = turn / radiusOf(matrix);
    if (model.time.end - time > MOST_STEPS * dt) {
      const largest = matrix.map((row) => Math.max(...row));
      throw new InputError(
        `${rows[largest.indexOf(Math.max(...largest))].label} is too stiff: it changes the flow within a time of ` +
          `${formatNumber(dt / turn, 3)}, which each step would have to resolve. If it has not grown without bound, give it a longer time scale.`,
      );
    }
    if (given === Infinity) return { forcing: dt };

    for (const { of, passes } of rows) {
      const [{ size }, { least, most }] = [passes[0].totals, range(of)];
      if (of === 'theta') dt = Math.min(dt, (MOST_HEATING * least) / size);
      // Later on, the flow's own speed shows what a force does.
      if (faceAxis(of) >= 0 && longest === 0)
        dt = Math.min(dt, Math.sqrt((ACCELERATION_CFL * leastWidth) / size));
      for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
        const step = Math.min(dt, given);
        const { bend } = step < given ? passes[0].run({ dt: step }) : passes[0].totals;
        // A field that has no range yet is measured by what the rate would give it.
        const scale = Math.max(most - least, Math.max(size, bend) * Math.max(longest, step));
        if ((step * bend) / 6 <= MOST_ERROR * scale) break;
        dt = step / 2;
      }
    }
    return { forcing: dt };
  };
}
