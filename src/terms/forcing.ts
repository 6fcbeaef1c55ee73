'use stencil';
// ρ s,  where the rate s is a formula of place, time and the local fields.
import { placesOf } from '../case/formula/lattice.js';
import type { Field, Place } from '../compile/stencil.js';
import { type Compiled, formulaAt } from '../formulas/formula-at.js';
import { KernelFormula } from '../formulas/kernel-formula.js';
import { faceAxis } from '../grid/grid.js';
import { dualMean, movedTo } from '../mesh/operators.js';
import { planForcingLimit } from './forcing-limit.js';
import type { Term } from './term.js';

export const forcing: Term<Record<string, Compiled>> = {
  plan(host) {
    const { model, loops, layout } = host;
    const rates = Object.entries(model.physics?.forcing ?? {}).map(([name, { expression, label }]) => ({
      name,
      label,
      formula: new KernelFormula(loops, layout, placesOf(model.grid, faceAxis(name)), expression),
    }));
    if (rates.length === 0) return undefined;
    return {
      data: Object.fromEntries(rates.map(({ name, formula }) => [name, formula.compiled])),
      scalars: rates.map(({ name }) => name),
      drives: rates.some(({ name }) => name === 'theta' || faceAxis(name) >= 0),
      moveTo: (time) => rates.forEach(({ formula }) => formula.moveTo(time)),
      limits: planForcingLimit(host, rates),
    };
  },

  source(rates, { mesh, rho, field }, of, at: Place) {
    if (!rates[of]) return undefined;
    const normal = faceAxis(of);
    const density: Field = normal < 0 ? rho : (at) => dualMean(mesh, rho, normal, at);
    return density(at) * formulaAt(rates[of], (name) => movedTo(field(name), faceAxis(name), normal, at), at);
  },
};
