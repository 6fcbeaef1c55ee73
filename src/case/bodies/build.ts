// The key `bodies`: each one's shape and surface, and the checks on what they leave of the grid.
import { type Cut, wallCells } from '../../grid/cut.js';
import { AXIS_NAMES, type Grid } from '../../grid/grid.js';
import { bindResolvedNames } from '../build-names.js';
import { type Setting, buildSurface, resolvedSurface } from '../build-sides.js';
import { buildKeyedFormula } from '../build-state.js';
import { CaseDocument, type Tree, mapEntries } from '../document.js';
import { lineEvaluator, signatureAt } from '../formula/evaluate.js';
import { CELL, type Expression, FormulaError, usesVariable } from '../formula/expression.js';
import { type Body, END_NAMES, type Side, isOpen } from '../physics.js';
import { canonicalFormula, digestOfValues } from '../resolved.js';
import type { CaseSpec } from '../schema.js';
import { Scope } from '../scope.js';
import { centreOf } from '../surface/solids.js';
import { type Condition, conditionOf } from './condition.js';
import { type Geometry, findGeometry } from './geometry.js';
import { checkSurface, describePlace } from './surface-values.js';

interface Shape {
  name: string;
  inside: Expression;
  condition: Condition;
}

function buildShape(scope: Scope, grid: Grid, name: string, written: number | string): Shape {
  const [{ document }, key] = [scope, `bodies.${name}.inside`];
  if (!/^[a-z]\w{0,39}$/i.test(name) || name in Object.prototype)
    throw document.error(
      `bodies.${name}`,
      "a body's name has up to 40 letters, digits and _, and starts with a letter",
    );
  if (/(^|_)[xyz]_(low|high)$/.test(name))
    throw document.error(`bodies.${name}`, 'diagnostics name a side so. Choose another name');
  const { expression: inside } = buildKeyedFormula(scope, grid, key, written);
  if (usesVariable(inside, 't'))
    throw document.error(key, "a body's shape is fixed, so this may not depend on t");
  if (usesVariable(inside, CELL))
    throw document.error(key, 'noise has a value for each cell, and so gives no surface');
  try {
    // A bare 0 or 1 is no condition, though a comparison of constants leaves the same.
    const isBare = inside.length === 1 && !/[<>≤≥]/.test(String(written));
    return { name, inside, condition: conditionOf(isBare ? [{ kind: 'number', value: NaN }] : inside) };
  } catch (error) {
    throw error instanceof FormulaError ? document.error(key, error.message) : error;
  }
}

/** A run loads its case more than once, and a sweep's members share their bodies. */
let last: { key: string; geometry: Geometry } | undefined;

function geometryOf({ document }: Scope, grid: Grid, shapes: Shape[]): Geometry {
  const key = [
    ...grid.map(({ edges, periodic }) => periodic + digestOfValues(edges)),
    ...shapes.map(({ inside }) => signatureAt(inside, 0)),
  ].join('|');
  if (last?.key === key) return last.geometry;
  const x = grid[0].edges;
  const evaluators = shapes.map(({ inside }) => lineEvaluator(inside, x.length));
  function checkDefined(y: number, z: number): void {
    evaluators.forEach((evaluate, body) => {
      const bad = evaluate({ x, y, z, t: 0 }).findIndex(Number.isNaN);
      if (bad < 0) return;
      throw document.error(
        `bodies.${shapes[body].name}.inside`,
        `has no value at ${describePlace([x[bad], y, z].slice(0, grid.length))}. Rule such places out with "and"`,
      );
    });
  }
  last = {
    key,
    geometry: findGeometry(
      grid,
      shapes.map(({ condition }) => condition),
      checkDefined,
    ),
  };
  return last.geometry;
}

function checkRegions(
  { document }: Scope,
  { regions }: Geometry,
  sides: Side[][],
  { grid, eps }: Setting,
): void {
  if (regions.length === 0)
    throw document.error(
      'bodies',
      'they fill the whole domain, and leave no gas. Check the signs of "inside"',
    );
  const all = sides.flatMap((both, axis) => both.map((side, end) => ({ ...side, axis, end })));
  const isVented = regions.map((region) =>
    all.some(({ type, axis, end }) => type === 'outflow' && region.sides[axis][end]),
  );
  const hasOutflow = all.some(({ type }) => type === 'outflow');
  for (const { type, axis, end } of all.filter(isOpen)) {
    const name = `the ${type === 'open' ? 'open side' : type} on the ${END_NAMES[end]} side of ${AXIS_NAMES[axis]}`;
    const reaching = [...regions.keys()].filter((index) => regions[index].sides[axis][end]);
    if (reaching.length === 0) throw document.error('bodies', `they block all of ${name}`);
    if (type === 'inflow' && eps === 0 && hasOutflow && reaching.some((index) => !isVented[index]))
      throw document.error(
        'bodies',
        `they cut ${name} off from every outflow, and at eps = 0 its gas has nowhere to go`,
      );
  }
  const closed = regions.filter((_, index) => !isVented[index]).sort((a, b) => a.volume - b.volume);
  if (eps > 0 || regions.length === 1 || closed.length === 0) return;
  throw document.error(
    'bodies',
    `they close off a pocket of gas near ${describePlace(centreOf(grid, closed[0].at))}, whose pressure nothing fixes at eps = 0. ` +
      'Fill it with a body, open it, or give a positive eps',
  );
}

function warnOfUnseen(
  { document }: Scope,
  grid: Grid,
  { name }: Shape,
  { isSeen, closes, splits }: Geometry['findings'][0],
): void {
  const key = `bodies.${name}`;
  const leak = 'and gas passes through it. Use finer cells';
  if (!isSeen)
    document.warn(
      key,
      'it touches no gas, and has no effect: it lies outside the grid or within another body, or is too thin for the grid to see',
    );
  else if (!closes) document.warn(key, `it is too thin for the grid to see: it closes no face, ${leak}`);
  else if (splits)
    document.warn(key, `near ${describePlace(centreOf(grid, splits))} it is thinner than a cell, ${leak}`);
}

export function buildBodies(
  scope: Scope,
  spec: CaseSpec['bodies'] = {},
  sides: Side[][],
  setting: Setting,
): { bodies: Body[]; cut?: Cut; resolved?: Tree } {
  const { grid } = setting;
  const shapes = Object.entries(spec).map(([name, { inside }]) => buildShape(scope, grid, name, inside));
  if (shapes.length === 0) return { bodies: [] };
  const surfaces = mapEntries(spec, (_, own) => ({ ...own, type: own.type ?? 'wall', inside: undefined }))!;
  const bodies = shapes.map(({ name, condition }) => ({
    ...buildSurface(scope, `bodies.${name}`, surfaces[name], undefined, setting),
    ...{ name, condition },
  }));
  const geometry = geometryOf(scope, grid, shapes);
  checkRegions(scope, geometry, sides, setting);
  shapes.forEach((shape, body) => warnOfUnseen(scope, grid, shape, geometry.findings[body]));
  bodies.forEach((body, index) => {
    if (Object.keys(body.values).length > 0)
      checkSurface(
        scope,
        body,
        wallCells(grid, geometry.cut, (own) => own === index),
        setting,
      );
  });
  const resolved = mapEntries(spec, (name, { inside }) => ({
    inside: canonicalFormula(inside),
    ...resolvedSurface(surfaces[name]),
  }));
  return { bodies, cut: geometry.cut, resolved };
}

/** The shapes of a resolved case's bodies, and what they leave of a grid. */
export function storedBodies(
  settings: Record<string, unknown>,
  grid: Grid,
): { bodies: Pick<Body, 'name' | 'condition'>[]; cut?: Cut } {
  const { bodies: spec } = settings as CaseSpec;
  if (!spec) return { bodies: [] };
  const scope = new Scope(new CaseDocument());
  bindResolvedNames(scope, settings as CaseSpec);
  const bodies = Object.entries(spec).map(([name, { inside }]) => buildShape(scope, grid, name, inside));
  return { bodies, cut: geometryOf(scope, grid, bodies).cut };
}
