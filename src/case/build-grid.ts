import { InputError } from '../errors.js';
import { AXIS_NAMES, type Grid, product } from '../grid/grid.js';
import { resolvedBoundary, sideSpecs } from './build-sides.js';
import type { Overrides } from './definition.js';
import type { Tree } from './document.js';
import { lineEvaluator } from './formula/evaluate.js';
import { sliceAdvice } from './lacking.js';
import { parseNumber } from './numbers.js';
import { isOpen } from './physics.js';
import { canonicalFormula } from './resolved.js';
import type { AxisSpec, CaseSpec } from './schema.js';
import type { Formula, Range, Scope } from './scope.js';

/** The engine knows what fits in the machine's memory. These limits keep its indices small, and the grid itself. */
const MAX_CELLS = 1_000_000_000;
const MAX_CELLS_ON_AXIS = 10_000_000;
const ROUGH_BYTES_PER_CELL = 200;
const COUNT: Range = [(value) => Number.isInteger(value) && value >= 1, 'a whole number of at least 1'];
const TIMES_SIGN = /\s*[x×*]\s*/i;

export function buildGrid(
  scope: Scope,
  spec: CaseSpec['grid'],
  cells: Overrides['cells'],
): { grid: Grid; resolved: Tree } {
  if (spec.z && !spec.y)
    throw scope.document.error('grid.z', `a grid has x, or x and y, or x, y and z${sliceAdvice(2, 'z')}`);
  const axes = AXIS_NAMES.flatMap((name) =>
    spec[name] ? [{ name, key: `grid.${name}`, spec: spec[name] }] : [],
  );
  let counts = axes.map(({ key, spec }) => countCells(scope, key, spec));
  if (cells !== undefined) {
    const listed = axes.find(({ spec }) => spec.edges);
    if (listed)
      throw new InputError(
        `--cells cannot change a grid that lists its edges (${scope.document.label(`${listed.key}.edges`)}).`,
      );
    counts = overrideCounts(counts, cells);
  }
  const largest = axes[counts.indexOf(Math.max(...counts))];
  checkSize(counts, cells === undefined ? scope.document.label(`${largest.key}.cells`) : '--cells');

  const built = axes.map(({ name, key, spec }, axis) => {
    const sides = sideSpecs(key, spec).map(([, side]) => isOpen(side));
    const { edges, resolved } = spec.edges
      ? listedEdges(scope, key, spec.edges)
      : spacedEdges(scope, key, spec, counts[axis]);
    return {
      axis: { edges, periodic: sides.length === 0, ...(sides.includes(true) && { open: sides }) },
      entry: [name, { ...resolved, boundary: resolvedBoundary(spec) }],
    };
  });
  return {
    grid: built.map(({ axis }) => axis),
    resolved: Object.fromEntries(built.map(({ entry }) => entry)),
  };
}

function countCells(scope: Scope, key: string, spec: AxisSpec): number {
  const { document } = scope;
  if (spec.edges) {
    const extra = (['from', 'to', 'cells', 'stretch'] as const).find((name) => spec[name] !== undefined);
    if (extra) throw document.error(`${key}.${extra}`, 'an axis has either edges, or from, to and cells');
    if (spec.edges.length < 2) throw document.error(`${key}.edges`, 'an axis needs at least two edges');
    return spec.edges.length - 1;
  }
  const missing = (['from', 'to', 'cells'] as const).find((name) => spec[name] === undefined);
  if (missing)
    throw document.error(`${key}.${missing}`, 'this key is required, unless the axis lists its edges');
  if (/^\d+\s*[x×]\s*\d+(\s*[x×]\s*\d+)?$/i.test(String(spec.cells))) {
    throw document.error(
      `${key}.cells`,
      `each axis has one count of its own. "${spec.cells}" is for the flag --cells`,
    );
  }
  return scope.number(`${key}.cells`, spec.cells!, COUNT);
}

/** Reads a value of --cells, such as 200, 800x160 or 200×200. */
function parseCells(cells: NonNullable<Overrides['cells']>): number[] {
  const counts = typeof cells === 'string' ? cells.split(TIMES_SIGN).map(parseNumber) : [cells].flat();
  if (counts.length > 0 && counts.every((count): count is number => count !== undefined && COUNT[0](count)))
    return counts;
  throw new InputError(
    `--cells: "${cells}" is not a number of cells. Give whole numbers, such as 200 or 800x160.`,
  );
}

function overrideCounts(counts: number[], cells: NonNullable<Overrides['cells']>): number[] {
  const given = parseCells(cells);
  if (given.length === counts.length) return given;
  if (given.length === 1)
    return counts.map((count) => Math.max(1, Math.round((count * given[0]) / counts[0])));
  throw new InputError(
    `--cells: ${given.join('x')} has ${given.length} numbers, but the grid is ${counts.length}D.`,
  );
}

function checkSize(counts: number[], label: string): void {
  const total = product(counts);
  if (total <= MAX_CELLS && Math.max(...counts) <= MAX_CELLS_ON_AXIS) return;
  const memory = Number(((total * ROUGH_BYTES_PER_CELL) / 2 ** 30).toPrecision(2));
  throw new InputError(
    `${label}: ${counts.join('×')} cells would need about ${memory} GiB of memory. ` +
      `The limits are ${MAX_CELLS_ON_AXIS} cells on an axis, and ${MAX_CELLS} in all.`,
  );
}

interface Edges {
  edges: Float64Array;
  resolved: Tree;
}

function listedEdges(scope: Scope, key: string, listed: Formula[]): Edges {
  const edges = Float64Array.from(listed, (edge, i) => scope.number(`${key}.edges.${i}`, edge));
  const i = firstOutOfOrder(edges);
  if (i > 0)
    throw scope.document.error(
      `${key}.edges.${i}`,
      `edges must increase, but ${edges[i]} follows ${edges[i - 1]}`,
    );
  return { edges, resolved: { edges: [...edges] } };
}

function spacedEdges(scope: Scope, key: string, spec: AxisSpec, cells: number): Edges {
  const from = scope.number(`${key}.from`, spec.from!);
  const to = scope.number(`${key}.to`, spec.to!, [(value) => value > from, `greater than from (${from})`]);
  const edges = new Float64Array(cells + 1);
  for (let i = 0; i <= cells; i++) edges[i] = i / cells;
  if (spec.stretch !== undefined) stretchInPlace(scope, `${key}.stretch`, spec.stretch, edges);
  for (let i = 0; i <= cells; i++) edges[i] = from + (to - from) * edges[i];
  [edges[0], edges[cells]] = [from, to];
  const i = firstOutOfOrder(edges);
  if (i > 0)
    throw scope.document.error(key, `the cells near ${edges[i]} are too thin for floating-point numbers`);
  const stretch = spec.stretch === undefined ? undefined : canonicalFormula(spec.stretch);
  return { edges, resolved: { from, to, cells, stretch } };
}

function stretchInPlace(scope: Scope, key: string, formula: Formula, s: Float64Array): void {
  const block = 256;
  const evaluate = lineEvaluator(scope.stretch(key, formula), block);
  for (let start = 0; start < s.length; start += block) {
    const x = s.subarray(start, start + block);
    x.set(evaluate({ x, y: 0, z: 0, t: 0 }).subarray(0, x.length));
  }
  const cells = s.length - 1;
  if (!(Math.abs(s[0]) < 1e-9 && Math.abs(s[cells] - 1) < 1e-9)) {
    throw scope.document.error(key, `must map 0 to 0 and 1 to 1, but gives ${s[0]} and ${s[cells]}`);
  }
  const i = firstOutOfOrder(s);
  if (i > 0) {
    throw scope.document.error(
      key,
      `must increase, so that the edges do, but gives ${s[i]} after ${s[i - 1]} at s = ${i / cells}`,
    );
  }
}

function firstOutOfOrder(edges: Float64Array): number {
  return edges.findIndex((edge, i) => i > 0 && !(edge > edges[i - 1] && Number.isFinite(edge - edges[0])));
}
