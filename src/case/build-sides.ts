import { AXIS_NAMES, type Grid, VELOCITY_NAMES } from '../grid/grid.js';
import { buildKeyedFormula } from './build-state.js';
import type { Tree } from './document.js';
import { constantValue } from './formula/expression.js';
import {
  END_NAMES,
  type Physics,
  type Side,
  type SideType,
  type Tracer,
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

/** One spelling for the ways to write the same two sides. */
export function resolvedBoundary(spec: AxisSpec): unknown {
  const [low, high] = sideSpecs('', spec).map(([, { type, ...values }]) => {
    const entries = Object.entries(values).map(([key, value]) => [key, canonicalFormula(value!)]);
    return entries.length > 0 ? { type, ...(Object.fromEntries(entries) as Tree) } : type;
  });
  return low === undefined ? 'periodic' : JSON.stringify(low) === JSON.stringify(high) ? low : { low, high };
}

interface Setting extends Pick<Physics, 'viscosity' | 'conduction'> {
  grid: Grid;
  tracers: Tracer[];
  start: number;
  end: number;
  eps: number;
}

export function buildSides(scope: Scope, spec: CaseSpec['grid'], setting: Setting): Side[][] {
  return setting.grid.map((_, axis) =>
    sideSpecs(`grid.${AXIS_NAMES[axis]}`, spec[AXIS_NAMES[axis]]!).map(([key, side], end) =>
      buildSide(scope, key, side, [axis, end], setting),
    ),
  );
}

function buildSide(
  scope: Scope,
  key: string,
  { type, ...given }: Exclude<SideSpec, string>,
  [axis, end]: [number, number],
  setting: Setting,
): Side {
  const { document } = scope;
  const { grid, tracers } = setting;
  if (type === 'periodic')
    throw document.error(key, 'a periodic axis has no sides. Write "boundary: periodic" for the whole axis');
  const [velocity, names] = [VELOCITY_NAMES.slice(0, grid.length), tracers.map(({ name }) => name)];
  const [through, along] = [velocity[axis], velocity.toSpliced(axis, 1)];
  const takes: Record<SideType, string[]> = {
    wall: ['theta', 'theta_flux', ...names],
    'no-slip': ['theta', 'theta_flux', ...names, ...along],
    inflow: [...velocity, 'theta', ...names],
    outflow: ['p2'],
    open: [...velocity, 'rho', 'theta', ...names],
  };
  const zeros = { wall: [], 'no-slip': along, inflow: [...velocity, ...names], outflow: [], open: [] }[type];
  if (type === 'open' && setting.eps === 0)
    throw document.error(
      key,
      'an open side lets sound out, and so needs a positive eps. At eps = 0 use inflow and outflow',
    );
  if (type === 'inflow' && given.theta === undefined)
    throw document.error(`${key}.theta`, 'an inflow needs the theta of the gas that it brings in');
  if (given.theta !== undefined && given.theta_flux !== undefined && !isOpen({ type }))
    throw document.error(`${key}.theta_flux`, 'a wall takes either theta or theta_flux, not both');

  const values: Side['values'] = {};
  for (const [name, written] of Object.entries({
    ...Object.fromEntries(zeros.map((name) => [name, 0])),
    ...given,
  })) {
    const own = `${key}.${name}`;
    const formula = buildKeyedFormula(scope, grid, own, written!);
    if (!takes[type].includes(name)) {
      if (name === through && type !== 'outflow' && constantValue(formula.expression) === 0) continue;
      throw document.error(own, whyNot(type, name, name === through, takes));
    }
    const evaluate = sideEvaluator(grid, [axis, end], name, formula, undefined, type === 'open');
    for (let k = 0; k <= (variesInTime(formula) ? CHECKED_TIMES : 0); k++)
      evaluate(setting.start + ((setting.end - setting.start) * k) / CHECKED_TIMES);
    values[name] = formula;
  }
  if (type === 'wall' || type === 'no-slip') checkWall(scope, key, { type, values }, setting);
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

/** A wall acts on the gas only by diffusion. */
function checkWall({ document }: Scope, key: string, { type, values }: Side, setting: Setting): void {
  if (type === 'no-slip' && !setting.viscosity)
    document.warn(key, 'without a viscosity the gas slips along this wall');
  if (values.theta_flux && !setting.conduction)
    throw document.error(
      `${key}.theta_flux`,
      'needs a diffusivity or a conductivity, to take the heat into the gas',
    );
  if (values.theta && !setting.conduction)
    document.warn(`${key}.theta`, 'this has no effect without a diffusivity or a conductivity');
  for (const { name } of setting.tracers.filter(({ name, diffusivity }) => values[name] && !diffusivity))
    document.warn(`${key}.${name}`, `this has no effect without tracers.${name}.diffusivity`);
}
