import { createHash } from 'node:crypto';
import { AXIS_NAMES, cellCount, centres, type Grid } from '../grid/grid.js';
import { childKey, isTree, type Tree } from './document.js';
import { parseNumber, plainSigns } from './numbers.js';
import type { FieldFunction } from './problem.js';

/** What stands in the resolved case for data that are not a formula. */
export const DIGEST_PREFIX = 'sha256:';

/** One spelling for the ways in which people write the same formula. */
export function canonicalFormula(formula: number | string): number | string {
  if (typeof formula === 'number') return formula;
  return (
    parseNumber(formula) ??
    plainSigns(formula)
      .replace(/(?<![\p{L}\d_])π(?![\p{L}\d_])/gu, 'pi')
      .replace(/\s+/g, ' ')
      .trim()
  );
}

/** Nested settings by their dotted keys. */
export function flatten(settings: Tree, parent = ''): [string, unknown][] {
  return Object.entries(settings).flatMap(([name, value]) =>
    isTree(value) ? flatten(value, childKey(parent, name)) : [[childKey(parent, name), value]],
  );
}

/** The keys of a resolved case for which the case as written has no value, at them or above them. */
export function unsaidKeys(resolved: Tree, written: Tree): string[] {
  const isUnsaid = (key: string): boolean =>
    key.split('.').reduce<unknown>((value, name) => (isTree(value) ? value[name] : value), written) ===
    undefined;
  return flatten(resolved)
    .map(([key]) => key)
    .filter(isUnsaid);
}

export function digestOfValues(...arrays: Float64Array[]): string {
  const hash = createHash('sha256');
  for (const values of arrays) hash.update(values);
  return DIGEST_PREFIX + hash.digest('hex').slice(0, 32);
}

/** A function is known by its values at the cell centres: its text would not show what it has closed over. */
export function digestOfFunction(field: FieldFunction, grid: Grid): string {
  const [xs, ys, zs] = AXIS_NAMES.map((_, axis) => (grid[axis] ? centres(grid[axis]) : [0]));
  const values = new Float64Array(cellCount(grid));
  let cell = 0;
  for (const z of zs) for (const y of ys) for (const x of xs) values[cell++] = field(x, y, z, 0);
  return digestOfValues(values);
}

/** The case as YAML that readers of YAML 1.1, such as PyYAML, take in the same way. */
export function caseText(resolved: Tree, indent = ''): string {
  return Object.entries(resolved)
    .map(
      ([key, value]) =>
        `${indent}${inline(key)}:${isTree(value) ? `\n${caseText(value, `${indent}  `)}` : ` ${inline(value)}\n`}`,
    )
    .join('');
}

function inline(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inline).join(', ')}]`;
  if (typeof value === 'number') return String(value).replace(/^(-?\d)e/, '$1.0e');
  const text = String(value);
  const plain =
    /^[a-z]([\w ,.()+\-*/^<>=]*[\w.)])?$/i.test(text) && !/^(null|true|false|yes|no|on|off)$/i.test(text);
  return plain ? text : JSON.stringify(text);
}
