'use stencil';
// −f × ρ(u − u_g). It is formed in cells and shared out to their faces as the kinetic energy is, so only u_g does work.
import { placesOf } from '../case/formula/lattice.js';
import { type Place, kernel } from '../compile/stencil.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { type Compiled, formulaAt } from '../formulas/formula-at.js';
import { KernelFormula } from '../formulas/kernel-formula.js';
import { VELOCITY_NAMES, faceAxis } from '../grid/grid.js';
import { centred, dualMean, square } from '../mesh/operators.js';
import { type Limits, MOST_STEPS, type Outlook, type Term } from './term.js';

/** δt |f|. An inertial oscillation then keeps its phase to 1% of a radian in two turns. */
const MOST_TURN = 0.1;

/** f about x, y and z, without the components that are 0. */
type Rotation = (Compiled | undefined)[];

const about = (f: Compiled, at: Place): number => formulaAt(f, () => 0, at);

const fastest = kernel('fastest rotation', ({ f }: { f: Rotation }, at) => ({
  most: { squared: f.reduce((sum, own) => sum + (own ? square(about(own, at)) : 0), 0) },
}));

/** −f × v, in a cell */
function turned(f: Rotation, v: (axis: number) => number, axis: number, at: Place): number {
  const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
  const part = (own: Compiled | undefined, of: number): number => (own ? about(own, at) * v(of) : 0);
  return part(f[last], next) - part(f[next], last);
}

export const coriolis: Term<{ f: Rotation; geostrophic: Rotation }> = {
  plan({ model, loops, layout }) {
    const [formulas, winds] = [model.physics?.coriolis ?? [], model.physics?.geostrophic ?? []].map(
      (components) =>
        components.map(
          (own) => own && new KernelFormula(loops, layout, placesOf(model.grid), own.expression),
        ),
    );
    if (!formulas.some(Boolean)) return undefined;
    const f = formulas.map((own) => own?.compiled);
    const surveying = loops.bind(fastest, { f });
    let rotation: number | undefined;
    function limits({ time }: Outlook): Limits {
      rotation ??= MOST_TURN / Math.sqrt(surveying.run().squared);
      if (!(model.time.end - time > MOST_STEPS * rotation)) return { rotation };
      throw new InputError(
        `${model.physics!.coriolis.find(Boolean)!.label} is too fast: it turns the flow within a time of ` +
          `${formatNumber(rotation / MOST_TURN, 3)}, which each step would have to resolve. Check its unit, or end the run sooner.`,
      );
    }
    return {
      data: { f, geostrophic: winds.map((own) => own?.compiled) },
      moveTo: (time) => [...formulas, ...winds].forEach((own) => own?.moveTo(time)),
      drives: winds.some(Boolean),
      limits,
    };
  },

  /** The stages alone would change an oscillation's energy by O(δt⁴) a step. `overturn` cancels that, and is 0 in a steady flow. */
  source({ f, geostrophic }, { mesh, rho, field, overturn }, of, at) {
    const normal = faceAxis(of);
    if (normal < 0) return undefined;
    const velocity = (axis: number, at: Place): number =>
      centred(field(VELOCITY_NAMES[axis]), axis, at) -
      (geostrophic[axis] ? about(geostrophic[axis], at) : 0) +
      (overturn ? turned(f, (other) => centred(overturn[other], other, at), axis, at) : 0);
    return dualMean(mesh, (at) => rho(at) * turned(f, (axis) => velocity(axis, at), normal, at), normal, at);
  },
};
