'use stencil';
// Walls within the grid, and rough ones, act on the cells beside them:  ρφ gains  given + drawn − grip φ.
// A small cell's grip has no bound, so φ is implicit. A scalar's is that of the stage's end, which keeps its range.
// A velocity's is the stage's implicit mean, and the grip resists the pressure too.
import type { Place } from '../../compile/stencil.js';
import { faceAxis } from '../../grid/grid.js';
import {
  type Flux,
  dualDivergence,
  step,
  isLinked,
  perCapacity,
  plainDivergence,
  gradient,
} from '../../mesh/operators.js';
import { valueOf } from '../../mesh/metrics.js';
import { type Surfaces, isFacing } from '../../terms/bodies.js';
import { coefficient } from '../../terms/coefficient.js';
import type { Contact, Flow } from '../../terms/term.js';
import { type TermData, contactsOf, fluxOf } from '../../terms/terms.js';
import type { Stage } from './fields.js';

/** Each wall's part, with φ as the value at the stage's end. */
export function contactsIn({ terms, rule, known }: Stage, flow: Flow, name: string, at: Place): Contact[] {
  const first = known?.u[faceAxis(name)];
  return contactsOf(terms, flow, name, at).map((own) =>
    first ? { ...own, grip: rule.a * own.grip, drawn: own.drawn - (1 - rule.a) * own.grip * first(at) } : own,
  );
}

/** Of all walls, per capacity. Nothing if none acts on the quantity. */
export function contactOf(
  stage: Stage,
  flow: Flow,
  name: string,
  at: Place,
): Omit<Contact, 'on'> | undefined {
  const all = contactsIn(stage, flow, name, at);
  if (all.length === 0) return undefined;
  const sum = (key: 'grip' | 'drawn' | 'given'): number => {
    const total = all.reduce((sum, contact) => sum + contact[key], 0);
    return Object.is(total, 0) ? 0 : total * perCapacity(flow.mesh, faceAxis(name), at);
  };
  return { grip: sum('grip'), drawn: sum('drawn'), given: sum('given') };
}

/** −μ ∂u, which is all of the stress that the links to a no-slip wall can balance. */
function draggingFlux({ mesh, rho, diffusions }: Flow, name: string): Flux {
  const [{ diffusivity, phi }, normal] = [diffusions[name], faceAxis(name)];
  return (axis, at) => {
    const cell = step(at, axis, -1);
    return axis === normal
      ? -coefficient(mesh, diffusivity, rho, [], cell) *
          (phi(at) - phi(cell)) *
          valueOf(mesh[axis].perWidth, cell)
      : -coefficient(mesh, diffusivity, rho, [normal, axis].sort(), at) *
          gradient(mesh, phi, axis, at, normal);
  };
}

/**
 * The stress on a side of a face's dual cell. Among cut cells one counts only if all the faces that it is made from are
 * open, so that a rigid motion has none.
 */
export function stressFlux(terms: TermData, flow: Flow, name: string, at: Place): Flux {
  const [{ mesh }, normal, stress] = [flow, faceAxis(name), fluxOf(terms, flow, name, true)];
  if (!mesh[0].cut || !flow.diffusions[name]) return stress;
  const whole: Flux = (axis, at) =>
    stress(axis, at) * (axis === normal ? 1 : isLinked(mesh, axis, normal, at));
  const link = (terms.bodies as Surfaces).held[name]?.link;
  return link
    ? (axis, side) => (link(at) > 0 ? draggingFlux(flow, name)(axis, side) : whole(axis, side))
    : whole;
}

/** What the terms' fluxes take from a face's momentum among cut cells. Those that do not mix are pressures, and act as one. */
export function stressLoss(terms: TermData, flow: Flow, name: string, at: Place): number {
  const [{ mesh }, normal] = [flow, faceAxis(name)];
  const pushing = plainDivergence(mesh, normal, fluxOf(terms, flow, name, false), at);
  if (!flow.diffusions[name]) return pushing;
  // What the link to a slip wall that a face looks at leaves of the stress, which is that of the gas's expansion.
  const expanding: Flux = (axis, side) =>
    axis === normal
      ? isFacing(mesh, axis, step(side, axis, -1)) *
        (fluxOf(terms, flow, name, true)(axis, side) - 2 * draggingFlux(flow, name)(axis, side))
      : 0;
  const link = (terms.bodies as Surfaces).held[name]?.link(at) ?? 0;
  const facing = link > 0 ? 0 : plainDivergence(mesh, normal, expanding, at);
  return pushing + facing + dualDivergence(mesh, normal, stressFlux(terms, flow, name, at), at);
}
