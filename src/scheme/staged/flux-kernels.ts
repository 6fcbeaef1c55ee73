'use stencil';
// The upward fluxes of a step's last stage, summed over each level of faces. Each kernel takes the same stencils as the
// pass that applied the flux, while their variables still hold what that pass saw.
import { type Field, type Place, type Stored, type Vector, kernel } from '../../compile/stencil.js';
import { faceAxis } from '../../grid/grid.js';
import { faceKernel, weighted } from '../../mesh/level-sums.js';
import { type Metrics, valueOf } from '../../mesh/metrics.js';
import { type Flux, dualAperture, dualFlux, isOpen, mean, step } from '../../mesh/operators.js';
import { fluxOf } from '../../terms/terms.js';
import { type Changing, heldFlux, mixingFlux } from './change.js';
import { type Stage, flowOf, massFlux } from './fields.js';
import { momentumFlux } from './momentum.js';
import { type Stiff, stiffFlux } from './stiff.js';
import { type Carrying, carriedFlux, sweptRhoTheta } from './transport.js';
import { correctingFlux } from './correction.js';
import { gainFrom } from './wall-budgets.js';
import { stressFlux } from './walls.js';

/** The name under which the gas itself goes among the quantities. No tracer can have it. */
export const MASS = '#mass';

/**
 * Of ρφ: what was `carried`, and what the terms passed on. `value` is φ on the face, which for the gas itself is ρ.
 * A velocity has dual cells, and so its own flux of `mass`.
 */
export type Part = 'area' | 'mass' | 'carried' | 'subgrid' | 'value';

/** Of the low side of a quantity's cell or dual cell, whatever bodies take of it. A side's own face has no dual cell. */
function wholeArea(mesh: Metrics, of: string, at: Place): number {
  return mesh.slice(0, -1).reduce((size, { width, outward, inner }, axis) => {
    const own: Field = (at) => valueOf(width, at);
    return size * (axis === faceAxis(of) ? mean(own, axis, at) * (outward ? inner!(at) : 1) : own(at));
  }, 1);
}

/** Turns a flux per open area into one per whole area. */
type Opening = (flux: Flux) => Flux;

/** `perArea` gives the `parts` of one of the quantities, per whole area. */
function fluxKernel<Args extends { mesh: Metrics }>(
  name: string,
  parts: Part[],
  perArea: (args: Args, of: string, open: Opening) => Flux[],
): { parts: Part[]; bind: ReturnType<typeof faceKernel<Args & { quantities: string[] }>> } {
  const bind = faceKernel(name, (args: Args & { quantities: string[] }, face, cell) => {
    const [{ mesh }, up] = [args, args.mesh.length - 1];
    return args.quantities.flatMap((of) => {
      const open: Opening = (flux) => (axis, at) =>
        weighted(dualAperture(mesh, faceAxis(of), axis, at), flux(axis, at));
      // The dual cells of the upward velocity meet at the cells' centres.
      const at = faceAxis(of) === up ? step(cell, up, 1) : face;
      return perArea(args, of, open).map((flux) => wholeArea(mesh, of, at) * flux(up, at));
    });
  });
  return { parts, bind };
}

export type FluxKernel<Args extends { mesh: Metrics }> = ReturnType<typeof fluxKernel<Args>>;

const along =
  (vector: Vector): Flux =>
  (axis, at) =>
    vector[axis](at);

/** On the low side of a cell or a dual cell. On a side of the domain it is the value within. */
function onFace({ mesh }: Stage, field: Field): Flux {
  return (axis, at) => {
    const [between, { outward }] = [mean(field, axis, at), mesh[axis]];
    if (!outward) return between;
    return outward(at) < 0 ? field(at) : outward(at) > 0 ? field(step(at, axis, -1)) : between;
  };
}

/** The flux of mass between a velocity's dual cells, and the momentum that it carries. */
function sweptMomentum(stage: Stage, of: string, correcting: boolean): Flux[] {
  const { flux, carried } = momentumFlux(stage, faceAxis(of), correcting);
  const mass: Flux = (axis, at) => dualFlux(stage.mesh, flux, faceAxis(of), axis, at);
  return [mass, stage.mesh[0].cut ? (axis, at) => (mass(axis, at) === 0 ? 0 : carried(axis, at)) : carried];
}

export const areas = fluxKernel('level areas', ['area'], (_: { mesh: Metrics }, __, open) => [open(() => 1)]);

// After the predictor:

export const sweptMass = fluxKernel('level mass flux', ['carried', 'value'], (stage: Stage, _, open) =>
  [along(massFlux(stage)), onFace(stage, flowOf(stage).rho)].map(open),
);

export const faceValues = fluxKernel('level values', ['value'], (stage: Stage, of, open) => [
  open(onFace(stage, flowOf(stage).field(of))),
]);

export const predictedMomentum = fluxKernel(
  'level momentum flux',
  ['mass', 'carried', 'subgrid', 'value'],
  (stage: Stage, of, open) => {
    const [{ mesh, terms }, flow] = [stage, flowOf(stage)];
    const stress: Flux = (axis, at) =>
      stressFlux(terms, flow, of, at)(axis, at) + fluxOf(terms, flow, of, false)(axis, at);
    const value: Flux =
      faceAxis(of) === mesh.length - 1
        ? (axis, at) => mean(flow.field(of), axis, at)
        : onFace(stage, flow.field(of));
    return [...sweptMomentum(stage, of, false), open(stress), open(value)];
  },
);

/** After a component's solve. */
export const stiffFriction = fluxKernel(
  'level stiff flux',
  ['subgrid'],
  (stage: Stage & { stiff: Stiff }, _, open) => [open(stiffFlux(stage, stage.stiff))],
);

/** After a tracer's transport, or before its correction. */
export const carriedTracer = fluxKernel(
  'level tracer flux',
  ['carried'],
  (stage: Carrying & { correcting: boolean }, _, open) => [
    open((stage.correcting ? correctingFlux : carriedFlux)(stage)),
  ],
);

/** After the terms of θ or a tracer. */
export const diffusedScalar = fluxKernel('level diffused flux', ['subgrid'], (stage: Changing, of, open) => {
  const [mixing, given] = [
    stage.held ? heldFlux(stage) : mixingFlux(stage),
    fluxOf(stage.terms, flowOf(stage), of, false),
  ];
  return [open((axis, at) => mixing(axis, at) + given(axis, at))];
});

/** While the variable of F* holds H − H*, closed. A uniform gas has χ times that for F − F*. */
export const sweptTheta = fluxKernel('level heat flux', ['carried'], (stage: Stage, of, open) => {
  const [excess, swept] = [along(stage.predicted.flux), along(sweptRhoTheta(stage))];
  return [
    open((axis, at) =>
      of === MASS ? stage.carrier.chi(at) * excess(axis, at) : swept(axis, at) + excess(axis, at),
    ),
  ];
});

// After the correction:

export const correctedMass = fluxKernel('level corrected mass', ['carried'], (stage: Stage, _, open) => [
  open(along(stage.predicted.flux)),
]);

export const correctedMomentum = fluxKernel(
  'level corrected momentum',
  ['mass', 'carried'],
  (stage: Stage, of) => sweptMomentum(stage, of, true),
);

/** What a rough side gives the cells beside it. */
export const groundGain = kernel(
  'ground gain',
  (stage: Stage & { on: string; of: string; value: Stored }, at) => {
    const { mesh, of, value } = stage;
    const size = wholeArea(mesh, of, at) * valueOf(mesh.at(-1)!.width, at) * isOpen(mesh, faceAxis(of), at);
    return { sum: { gain: weighted(size, gainFrom(stage, of, value, at)) } };
  },
);
