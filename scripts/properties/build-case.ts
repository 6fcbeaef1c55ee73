// Makes a well-posed case from any recipe.
import type { CaseDefinition } from '../../src/index.js';
import type { AxisRecipe, Recipe, SideKind } from './recipe.js';
import { AXES, handedness, plainView, VELOCITIES, type View } from './view.js';

type Formulas = Record<string, string | number>;

/** A tracer that goes from `offset` to `offset + factor`. */
export interface Tracer {
  name: string;
  diffusivity: number;
  release: number;
  factor: number;
  offset: number;
}

export interface Variation {
  view?: View;
  tracers?: Tracer[];
  /** Whether to solve to round-off. */
  converged?: boolean;
}

const END = 0.4;
export const CONVERGED = 1e-13;

export function tracersOf({ tracer, release }: Recipe): Tracer[] {
  return tracer === null ? [] : [{ name: 'c', diffusivity: tracer, release, factor: 1, offset: 0 }];
}

/** One axis alone gets more cells, or a front would have no room. */
export const cellsOf = ({ axes }: Recipe): number[] =>
  axes.map(({ cells }) => cells * (axes.length === 1 ? 4 : 1));

/** An axis's sides, with those replaced that would make the case ill-posed. None if it is periodic. */
export function sidesOf({ axes, eps, gravity, viscosity }: Recipe, axis: number): SideKind[] {
  const vertical = gravity > 0 && axis === axes.length - 1;
  if (axes[axis].periodic && !vertical) return [];
  const kinds = axes[axis].sides.map((kind, end): SideKind => {
    // The weight of the gas rests on a floor, and nothing is poured in from above.
    if (vertical && kind !== 'no-slip' && (end === 0 || kind === 'inflow')) return 'wall';
    if (kind === 'no-slip' && viscosity === 0) return 'wall';
    return kind === 'open' && eps === 0 ? 'outflow' : kind;
  });
  // What flows in needs a way out.
  const inlet = kinds.indexOf('inflow');
  if (inlet >= 0 && kinds[1 - inlet] !== 'open') kinds[1 - inlet] = 'outflow';
  return kinds;
}

/** The flow's own coordinates, s0 to s2 on [0, 1], and the shapes that are made of them. */
function definitions({ axes, fronts, phase, unsteady }: Recipe, view: View): Formulas {
  const coordinates = axes.map(({ length }, axis) => {
    const share = `${AXES[view[axis].along]}/${length}`;
    return [`s${axis}`, view[axis].sign > 0 ? share : `1 - ${share}`];
  });
  const wave = (shift: number): string =>
    `(${axes.map((_, axis) => `sin(2*pi*s${axis} + ${phase} + ${shift * (axis + 1)})`).join(' + ')})/${axes.length}`;
  const blob = (shift: number): string => (fronts ? `${wave(shift)} > 0.123` : `(1 + ${wave(shift)})/2`);
  return {
    ...Object.fromEntries(coordinates),
    ...Object.fromEntries(axes.map((_, axis) => [`eddy${axis}`, wave(axis + 2)])),
    warm: blob(0),
    dyed: blob(1),
    beat: unsteady ? '1 + 0.3*sin(5*t)' : 1,
  };
}

const valueOf = ({ factor, offset }: Tracer, shape: string | number): string =>
  `${offset} + ${factor}*${shape}`;

function sideOf(recipe: Recipe, view: View, tracers: Tracer[], axis: number, end: number): Formulas {
  const type = sidesOf(recipe, axis)[end];
  const theta = 1 + recipe.contrast / 2;
  const values = (of: Tracer[]): Formulas =>
    Object.fromEntries(of.map((tracer) => [tracer.name, valueOf(tracer, 0.75)]));
  const velocity = (of: number, speed: number): Formulas => ({
    [VELOCITIES[view[of].along]]: `${speed * view[of].sign}*beat`,
  });
  if (type === 'inflow')
    return { type, ...velocity(axis, end === 0 ? 0.4 : -0.4), theta, ...values(tracers) };
  if (type === 'outflow') return { type };
  if (type === 'open') return { type, ...(end === 0 && values(tracers)) };
  const slides = type === 'no-slip' && end === 1 && view.length > 1;
  return {
    type,
    ...(slides && velocity((axis + 1) % view.length, 0.3)),
    ...(recipe.walls === 'hold' && values(tracers.filter(({ diffusivity }) => diffusivity > 0))),
    ...(recipe.diffusivity > 0 &&
      { insulate: {}, hold: { theta }, heat: { theta_flux: 0.01 } }[recipe.walls]),
  };
}

function gridOf(recipe: Recipe, view: View, tracers: Tracer[]): object {
  function axisOf({ length, stretch }: AxisRecipe, axis: number): object {
    const { sign } = view[axis];
    const sides = sidesOf(recipe, axis).map((_, end) => sideOf(recipe, view, tracers, axis, end));
    const [low, high] = sign > 0 ? sides : sides.toReversed();
    return {
      ...{ from: 0, to: length, cells: cellsOf(recipe)[axis] },
      ...(stretch !== 0 && { stretch: `s + ${sign * stretch}*s*(1 - s)` }),
      ...(low && { boundary: { low, high } }),
    };
  }
  const axes = recipe.axes.map(axisOf);
  return Object.fromEntries(inGridOrder(axes, view).map((axis, along) => [AXES[along], axis]));
}

const inGridOrder = <T>(values: T[], view: View): T[] =>
  view.map((_, along) => values[view.findIndex((axis) => axis.along === along)]);

const vector = (components: number[], view: View): number[] =>
  inGridOrder(
    components.map((value, axis) => value * view[axis].sign + 0),
    view,
  );

function initialOf(recipe: Recipe, view: View): object {
  const { eps, gravity, contrast, blast, swirl, wind } = recipe;
  const velocity = view.map(({ along, sign }, axis) => {
    const sides = sidesOf(recipe, axis);
    const mean =
      sides.length === 0 ? wind : 0.4 * (Number(sides[0] === 'inflow') - Number(sides[1] === 'inflow'));
    const fade = sides.length === 0 ? '' : `*sin(pi*s${axis})`;
    return [VELOCITIES[along], `${sign}*(${mean} + ${swirl}*eddy${axis}${fade})`];
  });
  const sound = eps >= 0.5;
  return {
    theta: `1 + ${contrast}*warm`,
    ...(gravity > 0
      ? { hydrostatic: { theta: 1 + contrast / 2, p_surface: 1 } }
      : { p2: sound && blast > 0 ? `${blast}*(0.31 < s0 < 0.63)` : 0 }),
    ...Object.fromEntries(velocity),
    project: !sound,
  };
}

function forcingOf({ drag, heating }: Recipe, view: View, tracers: Tracer[]): Formulas {
  const pulls = view.map(({ along, sign }, axis) => [
    VELOCITIES[along],
    `${drag}*(${0.2 * sign}*beat*eddy${axis} - ${VELOCITIES[along]})`,
  ]);
  const releases = tracers
    .filter(({ release }) => release > 0)
    .map((tracer) => [tracer.name, `${tracer.release}*(${valueOf(tracer, 'beat*warm')} - ${tracer.name})`]);
  return {
    ...Object.fromEntries([...(drag > 0 ? pulls : []), ...releases]),
    ...(heating > 0 && { theta: `${heating}*beat*dyed` }),
  };
}

/** Short enough for a speed of 1.5 along every axis at once, in the thinnest cells. */
function stableStep(recipe: Recipe): number {
  const rates = recipe.axes.map(
    ({ length, stretch }, axis) => (1.5 * cellsOf(recipe)[axis]) / (length * (1 - Math.abs(stretch))),
  );
  return END / 4 / Math.ceil(((END / 4) * rates.reduce((a, b) => a + b)) / 0.45);
}

export function caseOf(recipe: Recipe, variation: Variation = {}): CaseDefinition {
  const { scheme, eps, axes, gravity, viscosity, diffusivity, coriolis, fixedStep } = recipe;
  const { view = plainView(axes.length), tracers = tracersOf(recipe), converged = false } = variation;
  const spin = handedness(view) * coriolis;
  const forcing = forcingOf(recipe, view, tracers);
  const down = axes.map((_, axis) => (axis === axes.length - 1 ? -gravity : 0));
  const carried = tracers.map((tracer) => [
    tracer.name,
    { initial: valueOf(tracer, 'dyed'), ...(tracer.diffusivity > 0 && { diffusivity: tracer.diffusivity }) },
  ]);
  return {
    eps,
    scheme: { name: scheme, ...(converged && { tolerance: CONVERGED }) },
    grid: gridOf(recipe, view, tracers),
    define: definitions(recipe, view),
    ...(gravity > 0 && { gravity: vector(down, view) }),
    ...(viscosity > 0 && { viscosity }),
    ...(diffusivity > 0 && { diffusivity }),
    ...(spin !== 0 && axes.length === 2 && { coriolis: spin }),
    ...(spin !== 0 && axes.length === 3 && { coriolis: vector([spin / 4, -spin / 2, spin], view) }),
    ...(tracers.length > 0 && { tracers: Object.fromEntries(carried) }),
    ...(Object.keys(forcing).length > 0 && { forcing }),
    initial: initialOf(recipe, view),
    time: { end: END, ...(fixedStep && { dt: stableStep(recipe) }) },
    output: { every: END / 4 },
  } as CaseDefinition;
}
