import { AXIS_NAMES, type Grid, VELOCITY_NAMES } from '../grid/grid.js';
import { buildKeyedFormula } from './build-state.js';
import { type Tree, mapEntries } from './document.js';
import { constantValue } from './formula/expression.js';
import {
  END_NAMES,
  type KeyedFormula,
  type Physics,
  ROUGHNESS,
  type Side,
  type SideType,
  type Tracer,
  fluxKey,
  isOpen,
  variesInTime,
} from './physics.js';
import { canonicalFormula } from './resolved.js';
import type { AxisSpec, CaseSpec, SideSpec } from './schema.js';
import type { Scope } from './scope.js';
import { sideEvaluator } from './side-values.js';
import { suggestion } from './suggest.js';

/** Values that vary are checked at this many times before the run, and then at every step. */
const CHECKED_TIMES = 16;

/** An axis's low and high side, each with its key. A periodic axis has none. */
export function sideSpecs(
  key: string,
  { boundary = 'periodic' }: AxisSpec,
): [string, Exclude<SideSpec, string>][] {
  if (boundary === 'periodic') return [];
  const paired = typeof boundary === 'object' && 'low' in boundary;
  return END_NAMES.map((end) => {
    const side = (paired ? (boundary as Record<string, SideSpec>)[end] : boundary) as SideSpec;
    return [
      paired ? `${key}.boundary.${end}` : `${key}.boundary`,
      typeof side === 'string' ? { type: side } : side,
    ];
  });
}

type Surface = Exclude<SideSpec, string>;

export function resolvedSurface({ type, ...values }: Surface): Tree {
  const entries = Object.entries(values).flatMap(([key, value]) =>
    value === undefined
      ? []
      : [
          [
            key,
            typeof value === 'object'
              ? mapEntries(value, (_, own) => canonicalFormula(own))
              : canonicalFormula(value),
          ],
        ],
  );
  return { type, ...Object.fromEntries(entries) };
}

/** One spelling for the ways to write the same two sides. */
export function resolvedBoundary(spec: AxisSpec): unknown {
  const [low, high] = sideSpecs('', spec).map(([, side]) =>
    Object.keys(side).length > 1 ? resolvedSurface(side) : side.type,
  );
  return low === undefined ? 'periodic' : JSON.stringify(low) === JSON.stringify(high) ? low : { low, high };
}

export interface Setting extends Pick<Physics, 'viscosity' | 'conduction' | 'turbulence'> {
  grid: Grid;
  tracers: Tracer[];
  start: number;
  end: number;
  eps: number;
}

export function checkedTimes(formula: KeyedFormula, { start, end }: Setting): number[] {
  const length = variesInTime(formula) ? CHECKED_TIMES + 1 : 1;
  return Array.from({ length }, (_, k) => start + ((end - start) * k) / CHECKED_TIMES);
}

export function buildSides(scope: Scope, spec: CaseSpec['grid'], setting: Setting): Side[][] {
  const { grid } = setting;
  return grid.map((_, axis) =>
    sideSpecs(`grid.${AXIS_NAMES[axis]}`, spec[AXIS_NAMES[axis]]!).map(([key, given], end) => {
      const side = buildSurface(scope, key, given, axis, setting);
      for (const [name, formula] of Object.entries(side.values)) {
        const evaluate = sideEvaluator(grid, [axis, end], name, formula, undefined, side.type === 'open');
        checkedTimes(formula, setting).forEach((time) => evaluate(time));
      }
      return side;
    }),
  );
}

/** The keys of a wall whose values go by other names. */
const WALL_KEYS: Record<string, string> = {
  heat_flux: fluxKey('theta'),
  z0: ROUGHNESS.momentum,
  z0h: ROUGHNESS.heat,
};

/** A side across `axis`, or else a body. A tracer's name wins over a key's. */
export function buildSurface(
  scope: Scope,
  key: string,
  { type, ...given }: Surface,
  axis: number | undefined,
  setting: Setting,
): Side {
  const { document } = scope;
  const { grid, tracers } = setting;
  if (type === 'periodic')
    throw document.error(key, 'a periodic axis has no sides. Write "boundary: periodic" for the whole axis');
  const [velocity, names] = [VELOCITY_NAMES.slice(0, grid.length), tracers.map(({ name }) => name)];
  const [through, along] = [velocity[axis!], velocity.filter((_, other) => other !== axis)];
  const onWall = ['theta', 'theta_flux', 'heat_flux', 'fluxes', ...names];
  const takes: Record<SideType, string[]> = {
    wall: onWall,
    'no-slip': [...onWall, ...along],
    rough: [...onWall, 'z0', 'z0h'],
    inflow: [...velocity, 'theta', ...names],
    outflow: ['p2'],
    open: [...velocity, 'rho', 'theta', ...names],
  };
  const zeros = type === 'no-slip' ? along : type === 'inflow' ? [...velocity, ...names] : [];
  if (type === 'open' && setting.eps === 0)
    throw document.error(
      key,
      'an open side lets sound out, and so needs a positive eps. At eps = 0 use inflow and outflow',
    );
  if (type === 'inflow' && given.theta === undefined)
    throw document.error(`${key}.theta`, 'an inflow needs the theta of the gas that it brings in');

  const values: Side['values'] = {};
  for (const [name, written] of Object.entries({
    ...Object.fromEntries(zeros.map((name) => [name, 0])),
    ...given,
  })) {
    const [own, isTracer] = [`${key}.${name}`, names.includes(name)];
    if (written === undefined) continue;
    const isFluxes = name === 'fluxes' && !isTracer;
    if (isFluxes !== (typeof written === 'object'))
      throw document.error(
        own,
        isFluxes
          ? 'must hold a flux for each tracer, as in { dye: 0.1 }'
          : 'must be a finite number or a formula',
      );
    const formula = typeof written === 'object' ? undefined : buildKeyedFormula(scope, grid, own, written);
    if (!takes[type].includes(name)) {
      if (name === through && type !== 'outflow' && constantValue(formula!.expression) === 0) continue;
      throw document.error(own, whyNot(type, name, name === through, takes));
    }
    if (formula) values[!isTracer && Object.hasOwn(WALL_KEYS, name) ? WALL_KEYS[name] : name] = formula;
    for (const [tracer, flux] of Object.entries(typeof written === 'object' ? written : {})) {
      const advice = tracer === 'theta' ? 'For theta, give heat_flux.' : suggestion(tracer, names);
      if (!names.includes(tracer))
        throw document.error(`${own}.${tracer}`, `the case has no such tracer. ${advice}`);
      if (given[tracer] !== undefined)
        throw document.error(
          `${own}.${tracer}`,
          `a wall takes either a value of ${tracer} or its flux, not both`,
        );
      values[fluxKey(tracer)] = buildKeyedFormula(scope, grid, `${own}.${tracer}`, flux);
    }
  }
  if (!isOpen({ type })) checkWall(scope, key, { type, values }, setting);
  return { type, values };
}

function whyNot(type: SideType, name: string, isThrough: boolean, takes: Record<SideType, string[]>): string {
  if (isThrough && type !== 'outflow')
    return 'this velocity goes through the wall. To let gas in, use the type inflow';
  if (type === 'wall' && takes['no-slip'].includes(name))
    return 'gas slips along a wall, whatever its velocity. To drag it along, use the type no-slip';
  const isKey = [...Object.values(takes).flat(), ...VELOCITY_NAMES].includes(name);
  return isKey
    ? `a side of the type ${type} takes only ${takes[type].join(', ')} here`
    : `unknown key. ${suggestion(name, ['type', ...takes[type]])}`;
}

/** A wall acts on the gas only by diffusion, unless it is rough or gives a kinematic flux. */
function checkWall({ document }: Scope, key: string, { type, values }: Side, setting: Setting): void {
  const { viscosity, conduction, turbulence, tracers } = setting;
  const heating = ['theta', 'theta_flux', 'heat_flux'].filter((name) => values[WALL_KEYS[name] ?? name]);
  if (heating.length > 1)
    throw document.error(
      `${key}.${heating[1]}`,
      `a wall takes either ${heating[0]} or ${heating[1]}, not both`,
    );
  if (type === 'rough' && !values[ROUGHNESS.momentum])
    throw document.error(
      `${key}.z0`,
      'a rough wall needs its roughness length, under a name that no tracer has',
    );
  if (type === 'rough' && !(viscosity ?? turbulence))
    document.warn(key, 'without turbulence or a viscosity, this wall brakes only the cells beside it');
  if (type === 'rough' || turbulence) return;
  if (type === 'no-slip' && !viscosity)
    document.warn(key, 'without a viscosity the gas slips along this wall');
  if (values.theta_flux && !conduction)
    throw document.error(
      `${key}.theta_flux`,
      'needs a diffusivity or a conductivity, to take the heat into the gas',
    );
  if (values.theta && !conduction)
    document.warn(`${key}.theta`, 'this has no effect without a diffusivity or a conductivity');
  for (const { name } of tracers.filter(({ name, diffusivity }) => values[name] && !diffusivity))
    document.warn(`${key}.${name}`, `this has no effect without tracers.${name}.diffusivity`);
}
