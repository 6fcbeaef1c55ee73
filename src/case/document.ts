import { InputError } from '../errors.js';

/** A mapping of a case, before its keys and values are checked. */
export type Tree = Record<string, unknown>;

export const MAX_DEPTH = 20;

export function isTree(value: unknown): value is Tree {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function childKey(parent: string, name: string | number): string {
  return parent ? `${parent}.${name}` : String(name);
}

/** Maps the values of a section in order. An empty section gives undefined. */
export function mapEntries<From, To>(
  section: Record<string, From> = {},
  map: (name: string, value: From) => To,
): Record<string, To> | undefined {
  const entries = Object.entries(section).map(([name, value]) => [name, map(name, value)]);
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** Whether the keys under `parent` are names that the user chose. Their letter case counts: R is not r. */
function holdsUserNames(parent: string): boolean {
  return /^(parameters|tables|define|tracers|output\.(probes|integrals|profiles))$/.test(parent);
}

/** Where a tracer's name may stand among our own keys. */
const BESIDE_TRACERS = /^(exact|forcing|initial\.variables|grid\..\.boundary(\.low|\.high)?)$/;
const OWN_KEYS = /^([uvw]|rho|theta|rho_theta|p[02]?|hydrostatic|type|low|high|theta_flux)$/;

export function canonicalName(parent: string, name: string): string {
  const plain = name.trim().toLowerCase().replace(/[- ]/g, '_');
  return holdsUserNames(parent) || (BESIDE_TRACERS.test(parent) && !OWN_KEYS.test(plain))
    ? name.trim()
    : plain;
}

/** A case as it was written, which knows where each dotted key came from and collects warnings. */
export class CaseDocument {
  tree: Tree = {};
  readonly warnings: string[] = [];
  readonly notes: string[] = [];
  private readonly lines = new Map<string, number>();
  private readonly flags = new Map<string, string>();

  /** `file` names the case in messages; a case from code has none. */
  constructor(readonly file?: string) {}

  noteLine(key: string, line: number): void {
    this.lines.set(key, line);
  }

  noteFlag(key: string, flag: string): void {
    this.flags.set(key, flag);
  }

  /** The flag that set `key`, or a key above it. */
  flagOf(key: string): string | undefined {
    return nearestEntry(this.flags, key);
  }

  /** Such as "drop.yaml, line 12: initial.rho", "--eps" or "--set time.end". */
  label(key: string): string {
    const shown = key.replace(/\.(\d+)$/, '[$1]').slice(0, 100);
    const flag = this.flagOf(key);
    if (flag) return flag === '--set' ? `--set ${shown}` : flag;
    const line = nearestEntry(this.lines, key);
    const place = this.file && line ? `${this.file}, line ${line}` : this.file;
    return [place, shown].filter(Boolean).join(': ') || 'The case';
  }

  error(key: string, message: string): InputError {
    return new InputError(`${this.label(key)}: ${sentence(message)}`);
  }

  warn(key: string, message: string): void {
    const warning = `${this.label(key)}: ${sentence(message)}`;
    if (!this.warnings.includes(warning)) this.warnings.push(warning);
  }

  note(key: string, message: string): void {
    this.notes.push(`${this.label(key)}: ${sentence(message)}`);
  }

  /** Adds an entry to the mapping at `parent`. `valueOf` gets its dotted key; a null value counts as absent. */
  addEntry(tree: Tree, parent: string, written: string, valueOf: (key: string) => unknown): void {
    const name = canonicalName(parent, written);
    const key = childKey(parent, name);
    const value = valueOf(key);
    if (name === '__proto__') throw this.error(key, 'this name is not allowed');
    if (Object.hasOwn(tree, name)) throw this.error(key, 'this key is given twice');
    if (value !== null && value !== undefined) tree[name] = value;
  }

  /** A copy of a value from code, with its keys spelled as the schema spells them. */
  adopt(value: unknown, key: string): unknown {
    if (!isTree(value)) return value;
    if (key.split('.').length > MAX_DEPTH) throw this.error(key, 'the case is nested too deeply');
    const tree: Tree = {};
    for (const [name, entry] of Object.entries(value)) {
      this.addEntry(tree, key, name, (entryKey) => this.adopt(entry, entryKey));
    }
    return tree;
  }
}

function nearestEntry<Value>(entries: Map<string, Value>, key: string): Value | undefined {
  if (entries.has(key) || !key.includes('.')) return entries.get(key);
  return nearestEntry(entries, key.slice(0, key.lastIndexOf('.')));
}

function sentence(message: string): string {
  return /[.?]$/.test(message) ? message : `${message}.`;
}
