'use stencil';
// The coefficient k in a diffusive flux: a constant or a formula, either of them perhaps times ρ, and a share of ρ ν_t.
import { placesOf } from '../case/formula/lattice.js';
import type { Diffusivity } from '../case/physics.js';
import { type Field, type Place, type Stored, kernel } from '../compile/stencil.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { type Compiled, formulaAt } from '../formulas/formula-at.js';
import { KernelFormula } from '../formulas/kernel-formula.js';
import { describeCell, faceAxis } from '../grid/grid.js';
import { findCell } from '../mesh/layout.js';
import type { Metrics } from '../mesh/metrics.js';
import { dualMean, inGas, movedTo } from '../mesh/operators.js';
import { type Carried, fieldOf } from './carrier.js';
import type { Host, Planned } from './term.js';

export interface Coefficient {
  value: number;
  /** In cells. It takes the place of `value`. */
  field?: Stored;
  perMass: boolean;
  eddy?: { viscosity: Stored; share: number };
}

export const varies = ({ field, eddy }: Coefficient): boolean => Boolean(field ?? eddy);

/** k where a cell's low faces along `axes` meet. */
export function coefficient(
  mesh: Metrics,
  { value, field, perMass, eddy }: Coefficient,
  rho: Field,
  axes: number[],
  at: Place,
): number {
  const between = (inCells: Field): number =>
    axes.reduce(
      (field, axis): Field =>
        (at) =>
          dualMean(mesh, field, axis, at),
      inCells,
    )(at);
  const [own, turbulent] = [field ? between(field) : value, eddy ? eddy.share * between(eddy.viscosity) : 0];
  return perMass ? (own + turbulent) * between(rho) : eddy ? own + turbulent * between(rho) : own;
}

const evaluate = kernel('coefficient', (args: Carried & { formula: Compiled; out: Stored }, at) => {
  const given = formulaAt(args.formula, (name) => movedTo(fieldOf(args, name), faceAxis(name), -1, at), at);
  const value = inGas(args.mesh, -1, at, given);
  return { set: [[args.out, value]], least: { least: value < Infinity ? value : -Infinity } };
});

/** With what keeps a formula's field up to date. `eddy` is ν_t and this quantity's share of it. */
export function planCoefficient(
  host: Host,
  { value, formula, perMass }: Diffusivity = { value: 0, perMass: true },
  eddy?: Coefficient['eddy'],
): { coefficient: Coefficient } & Pick<Planned<object>, 'passes' | 'moveTo' | 'check'> {
  if (!formula) return { coefficient: { value, perMass, eddy } };
  const { model, layout, loops, boundaries, mesh, gas, carrier, names } = host;
  const own = new KernelFormula(loops, layout, placesOf(model.grid), formula.expression);
  const field = boundaries.cells('cell', { layers: 2 });
  const pass = loops.bind(evaluate, { mesh, gas, carrier, names, formula: own.compiled, out: field });
  let now = 0;
  return {
    coefficient: { value, field, perMass, eddy },
    passes: [pass],
    moveTo: (time) => own.moveTo((now = time)),
    check() {
      const { least } = pass.totals;
      if (least >= 0) return;
      const values = field.values();
      const cell = findCell(layout, (index) => (values[index] < Infinity ? -values[index] : NaN));
      const found =
        least > -Infinity ? `must not be negative, but is ${formatNumber(least, 3)}` : 'is not finite';
      throw new InputError(
        `${formula.label} ${found} at ${describeCell(model.grid, cell)}, t = ${formatNumber(now)}.`,
      );
    },
  };
}
