import { InputError } from '../errors.js';
import type { Overrides } from './definition.js';
import { canonicalName, type CaseDocument, childKey, isTree, type Tree } from './document.js';
import { GAS_FIELDS } from './problem.js';
import { readsPlainly } from './stored-state.js';
import { readYaml } from './yaml-tree.js';

const FLAG_KEYS = {
  eps: 'eps',
  end: 'time.end',
  dt: 'time.dt',
  scheme: 'scheme.name',
  tolerance: 'scheme.tolerance',
} as const;

/** Setting one of these keys removes the other. */
const RIVALS = new Map([
  ['output.every', 'times'],
  ['output.times', 'every'],
  ['viscosity', 'dynamic_viscosity'],
  ['dynamic_viscosity', 'viscosity'],
  ['diffusivity', 'conductivity'],
  ['conductivity', 'diffusivity'],
]);

/** Writes the overrides into the case: `set` first, so that a flag of its own wins. The grid applies `cells`. */
export function applyOverrides(document: CaseDocument, overrides: Overrides, edition: number): void {
  const given = Object.entries(overrides.set ?? {}).filter(([, value]) => value !== undefined);
  const settings = given.map(([written, value]) => [canonicalKey(written), value] as const);
  // Keys beside a file win over it, so a new file would change nothing if the case's own fields stayed.
  const bringsFile = settings.some(([key]) => key === 'initial.file') && !Object(document.tree.initial).file;
  if (bringsFile) {
    // The background stays, since it replaces nothing of a file that fixes the gas.
    const { hydrostatic, regrid } = Object(document.tree.initial) as Tree;
    const displaces = ([key, value]: (typeof settings)[number]): boolean =>
      GAS_FIELDS.some((name) => key === `initial.${name}`) ||
      (key === 'gravity' && /^null$/i.test(String(value)));
    const stands = !readsPlainly(edition) && !settings.some(displaces);
    document.tree.initial = {
      ...(hydrostatic && stands ? { hydrostatic } : {}),
      ...(regrid ? { regrid } : {}),
    };
  }
  for (const [key, value] of settings) {
    document.noteFlag(key, '--set');
    setKey(
      document,
      key,
      typeof value === 'string' ? readText(value, document, key) : document.adopt(value, key),
    );
  }
  for (const [flag, key] of Object.entries(FLAG_KEYS)) {
    const value = overrides[flag as keyof typeof FLAG_KEYS];
    if (value === undefined) continue;
    document.noteFlag(key, `--${flag}`);
    setKey(document, key, value);
  }
}

function canonicalKey(written: string): string {
  const names = written.replace(/\[(\d+)\]/g, '.$1').split('.');
  if (names.length > 5 || names.some((name) => /^\s*(__proto__)?\s*$/i.test(name))) {
    throw new InputError(
      `--set: "${written}" is not a key of a case. Keys look like time.end or parameters.wind.`,
    );
  }
  return names.reduce((parent, name) => childKey(parent, canonicalName(parent, name)), '');
}

/** Lists, mappings and quoted text are YAML. All else stays as typed, so that a formula may hold commas. */
function readText(text: string, document: CaseDocument, key: string): unknown {
  return /^\s*([[{"']|(null|~)\s*$)/i.test(text) ? readYaml(text, document, key) : text;
}

export function setKey(document: CaseDocument, key: string, value: unknown): void {
  const names = key.split('.');
  const last = names.pop()!;
  let tree = document.tree;
  names.forEach((name, depth) => {
    const parent = names.slice(0, depth + 1).join('.');
    if (!Object.hasOwn(tree, name) && document.flagOf(key) === '--set') document.noteFlag(parent, '--set');
    tree = tree[name] = openMapping(document, parent, Object.hasOwn(tree, name) ? tree[name] : '', key);
  });
  if (Array.isArray(tree) && !(/^\d+$/.test(last) && Number(last) < tree.length)) {
    throw document.error(key, `the entries of this list are numbered 0 to ${tree.length - 1}`);
  }
  if (value === null) {
    delete tree[last];
    return;
  }
  tree[last] = value;
  if (RIVALS.has(key)) delete tree[RIVALS.get(key)!];
}

/** A copy of the mapping or list at `parent` that is safe to change. */
function openMapping(document: CaseDocument, parent: string, value: unknown, key: string): Tree {
  const isPair = isTree(value) && ('low' in value || 'high' in value);
  // One end changes, and the other keeps the side that was written for both.
  if (/^grid\..\.boundary$/.test(parent) && /\.boundary\.(low|high)\b/.test(key) && !isPair && value !== '')
    return { low: structuredClone(value), high: structuredClone(value) };
  if (isTree(value)) return value;
  if (Array.isArray(value)) return [...value] as unknown as Tree;
  if (value === '' || parent === 'exact') return {};
  if (parent === 'scheme') return { name: value };
  if (/^grid\..\.boundary(\.low|\.high)?$/.test(parent)) return { type: value };
  throw document.error(key, `${parent} is a single value, and has no keys`);
}
