import { type Hash, createHash } from 'node:crypto';
import { piecesOf } from '../grid/filed.js';
import type { Entries } from '../grid/flow.js';
import { AXIS_NAMES, cellCount, centres, type Grid } from '../grid/grid.js';
import { childKey, isTree, type Tree } from './document.js';
import { OPERATIONS } from './formula/operations.js';
import { agree, parseNumber, plainSigns } from './numbers.js';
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

export function digestOfHash(hash: Hash): string {
  return DIGEST_PREFIX + hash.digest('hex').slice(0, 32);
}

export function digestOfValues(...arrays: Entries[]): string {
  const hash = createHash('sha256');
  for (const values of arrays) for (const piece of piecesOf(values)) hash.update(piece);
  return digestOfHash(hash);
}

/** The size of the values, and two sums of them with weights that look random. Round-off changes these only little. */
function fingerprintOf(values: Float64Array): number[] {
  const sums = [1, 2].map((seed) => {
    let [sum, lost] = [0, 0];
    for (let cell = 0; cell < values.length; cell++) {
      const term = OPERATIONS.noise(seed, cell) * values[cell] - lost;
      lost = sum + term - sum - term;
      sum += term;
    }
    return sum;
  });
  return [Math.sqrt(values.reduce((sum, value) => sum + value * value, 0)), ...sums];
}

/**
 * A function is known by its values at the cell centres: its text would not show what it has closed over. Their last
 * bits depend on the platform's mathematics, so a fingerprint follows their hash.
 */
export function digestOfFunction(field: FieldFunction, grid: Grid, time: number): string {
  const [xs, ys, zs] = AXIS_NAMES.map((_, axis) => (grid[axis] ? centres(grid[axis]) : [0]));
  const values = new Float64Array(cellCount(grid));
  let cell = 0;
  for (const z of zs) for (const y of ys) for (const x of xs) values[cell++] = field(x, y, z, time);
  return [digestOfValues(values), ...fingerprintOf(values)].join(' ');
}

/** Whether two values of resolved cases are the same, but for what another platform's mathematics would change. */
export function sameSetting(a: unknown, b: unknown): boolean {
  if (typeof a === 'number' && typeof b === 'number') return agree(a, b);
  if (Array.isArray(a) && Array.isArray(b))
    return a.length === b.length && a.every((one, i) => sameSetting(one, b[i]));
  if (![a, b].every((one) => typeof one === 'string' && one.startsWith(DIGEST_PREFIX))) return a === b;
  const [[hash, size, ...sums], [otherHash, , ...others]] = [a, b].map((one) => String(one).split(' '));
  const isClose = (sum: string, i: number): boolean =>
    Math.abs(Number(sum) - Number(others[i])) <= 1e-14 * Number(size);
  return hash === otherHash || (Number.isFinite(Number(size)) && sums.every(isClose));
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
  if (typeof value === 'boolean') return String(value);
  const text = String(value);
  const plain =
    /^[a-z]([\w ,.()+\-*/^<>=]*[\w.)])?$/i.test(text) && !/^(null|true|false|yes|no|on|off)$/i.test(text);
  return plain ? text : JSON.stringify(text);
}
