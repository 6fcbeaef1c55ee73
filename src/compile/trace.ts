// Runs a stencil on symbols. Its loops, closures and tests on structure fold away, and a graph remains.
import { Node, type Operand, asNode, forgetNodes, node, reachable } from './graph.js';
import { lower } from './lower.js';
import type { Routine } from './routine.js';
import type { Effects, Kernel, Place, Stored } from './stencil.js';

export const TOTAL_KINDS = ['sum', 'least', 'most'] as const;
export type TotalKind = (typeof TOTAL_KINDS)[number];

/** Where a number or a stored array is found among a kernel's arguments. */
export type Argument = [owner: Record<string, number | Stored>, key: string];

/** A stencil as a graph. Numbers and arrays are known by their position in the list of arguments. */
export interface Graph {
  dimensions: number;
  precision: Kernel['precision'];
  arrays: Map<number, Stored>;
  stores: { argument: number; value: Node }[];
  totals: { name: string; kind: TotalKind; term: Node }[];
}

/** What is known of a kernel once it has been traced for one structure. */
export interface Traced {
  name: string;
  routine: Routine;
  /** The arguments that it needs. */
  used: number[];
  writes: number[];
  /** For each array that it reads around its own place, the offsets of those entries. */
  reads: Map<number, Place[]>;
  /** An array on another grid, which it reads through tables of indices. */
  gathered?: number;
  totals: { name: string; kind: TotalKind }[];
}

/** Lists the arguments that may change, and describes all else as text. */
function describe(owner: object, list: Argument[]): string {
  let text = '';
  for (const [key, value] of Object.entries(owner)) {
    if (typeof value === 'number' || typeof value === 'function') {
      list.push([owner as Argument[0], key]);
      const { type = '', along = '', closing = '' } = value as Partial<Stored>;
      text += `${key}:${type}/${along}/${closing},`;
    } else if (value !== undefined) {
      text += `${key}:${typeof value === 'object' ? `{${describe(value, list)}}` : JSON.stringify(value)},`;
    }
  }
  return text;
}

function load(argument: number, { along }: Stored, at: Place): Node {
  if (along !== undefined) return node('table', [], [argument, along, at[along]]);
  if ((at[0] as Operand) instanceof Node) return node('gather', [...at], [argument]);
  return node('field', [], [argument, ...at]);
}

function graphOf(kernel: Kernel<object>, args: object, dimensions: number): Graph {
  const arrays = new Map<number, Stored>();
  const positions = new Map<unknown, number>();
  let count = 0;
  function symbolic(value: unknown): unknown {
    if (typeof value === 'number') return node('scalar', [], [count++]);
    if (Array.isArray(value)) return value.map(symbolic);
    if (typeof value === 'object')
      return Object.fromEntries(Object.entries(value!).map(([key, inner]) => [key, symbolic(inner)]));
    if (typeof value !== 'function') return value;
    const argument = count++;
    const read = (at: Place): Node => load(argument, value as Stored, at);
    arrays.set(argument, value as Stored);
    positions.set(read, argument);
    return read;
  }
  const effects: Effects = kernel.stencil(symbolic(args) as object, Array(dimensions).fill(0));
  return {
    dimensions,
    precision: kernel.precision,
    arrays,
    stores: (effects.set ?? []).map(([to, value]) => ({
      argument: positions.get(to)!,
      value: asNode(value),
    })),
    totals: TOTAL_KINDS.flatMap((kind) =>
      Object.entries(effects[kind] ?? {}).map(([name, term]) => ({ name, kind, term: asNode(term) })),
    ),
  };
}

function summarise(name: string, graph: Graph): Traced {
  const writes = graph.stores.map(({ argument }) => argument);
  const used = new Set(writes);
  const reads = new Map<number, Place[]>();
  let gathered: number | undefined;
  const roots = [...graph.stores.map(({ value }) => value), ...graph.totals.map(({ term }) => term)];
  for (const { op, details } of reachable(roots)) {
    const [argument, ...offsets] = details;
    if (['scalar', 'table', 'field', 'gather'].includes(op)) used.add(argument);
    if (op === 'gather') gathered = argument;
    if (op !== 'field') continue;
    reads.set(argument, [...(reads.get(argument) ?? []), offsets]);
  }
  const totals = graph.totals.map(({ name, kind }) => ({ name, kind }));
  return { name, routine: lower(graph), used: [...used], writes, reads, gathered, totals };
}

const known = new Map<string, Traced>();

/** A name for the kernel with the structure of `args`, which any thread would give it, and its list of arguments. */
export function identify(kernel: Kernel<object>, args: object, dimensions: number): [string, Argument[]] {
  const list: Argument[] = [];
  return [`${kernel.name} in ${dimensions}D: ${describe(args, list)}`, list];
}

/** `name` is from `identify`. */
export function trace(name: string, kernel: Kernel<object>, args: object, dimensions: number): Traced {
  if (!known.has(name)) {
    known.set(name, summarise(name, graphOf(kernel, args, dimensions)));
    forgetNodes();
  }
  return known.get(name)!;
}
