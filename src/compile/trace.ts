// Runs a stencil on symbols. Its loops, closures and tests on structure fold away, and a graph remains.
import { findCarries } from './carries.js';
import { Node, type Nodes, type Operand, among, asNode, node, reachable } from './graph.js';
import { lower } from './lower.js';
import type { Routine } from './routine.js';
import type { Effects, Kernel, Place, Stored } from './stencil.js';

export const TOTAL_KINDS = ['sum', 'least', 'most'] as const;
export type TotalKind = (typeof TOTAL_KINDS)[number];

/** Where a number or a stored array is found among a kernel's arguments. */
export type Argument = [owner: Record<string, number | Stored>, key: string | number];

/** A stencil as a graph. Numbers and arrays are known by their position in the list of arguments. */
export interface Graph {
  /** Of the loops. Their axes are the graph's x, y and z. */
  dimensions: number;
  precision: Kernel['precision'];
  arrays: Map<number, Pick<Stored, 'type' | 'closing'>>;
  stores: { argument: number; value: Node }[];
  totals: { name: string; kind: TotalKind; term: Node }[];
}

/** What is known of a kernel once it has been traced for one structure. */
export interface Traced {
  name: string;
  /** The kernel's own name, which holds nothing of its arguments. */
  title: string;
  /** Made on first use: a thread that runs native code never needs it. */
  readonly routine: Routine;
  /** The lines of scratch that its carries along y take, and the planes for those along z. */
  lines: number;
  planes: number;
  /** The arguments that it needs, in the order in which its routine takes them. */
  used: number[];
  writes: number[];
  /** For each array that it reads around its own place, the offsets of those entries along the loops' axes. */
  reads: Map<number, Place[]>;
  /** An array on another grid, which it reads through tables of indices. */
  gathered?: number;
  totals: { name: string; kind: TotalKind }[];
}

/** The axes of a grid, and those that a kernel loops over. Along the others every cell is its own neighbour. */
export interface Shape {
  cells: readonly number[];
  axes: readonly number[];
}

/** Lists the arguments that may change, and describes all else as text. */
function describe(owner: object, list: Argument[]): string {
  let text = '';
  for (const [key, value] of Object.entries(owner)) {
    if (typeof value === 'number' || typeof value === 'function') {
      list.push([owner as Argument[0], Array.isArray(owner) ? Number(key) : key]);
      const { type = '', along = '', closing = '' } = value as Partial<Stored>;
      text += `${key}:${type}/${along}/${closing},`;
    } else if (value !== undefined) {
      text += `${key}:${typeof value === 'object' ? `{${describe(value, list)}}` : JSON.stringify(value)},`;
    }
  }
  return text;
}

function load(argument: number, { along }: Stored, place: Place, axes: Shape['axes']): Node {
  if (along !== undefined) return node('table', [], [argument, axes.indexOf(along), place[along]]);
  const at = axes.map((axis) => place[axis]);
  if ((at[0] as Operand) instanceof Node) return node('gather', at, [argument]);
  return node('field', [], [argument, ...at]);
}

function graphOf(kernel: Kernel<object>, args: object, { cells, axes }: Shape): Graph {
  const arrays: Graph['arrays'] = new Map();
  const positions = new Map<unknown, number>();
  let count = 0;
  function symbolic(value: unknown): unknown {
    if (typeof value === 'number') return node('scalar', [], [count++]);
    if (Array.isArray(value)) return value.map(symbolic);
    if (typeof value === 'object')
      return Object.fromEntries(Object.entries(value!).map(([key, inner]) => [key, symbolic(inner)]));
    if (typeof value !== 'function') return value;
    const argument = count++;
    const read = (at: Place): Node => load(argument, value as Stored, at, axes);
    const { type, closing = -1 } = value as Stored;
    arrays.set(argument, { type, closing: axes.indexOf(closing) });
    positions.set(read, argument);
    return read;
  }
  const effects: Effects = kernel.stencil(symbolic(args) as object, Array(cells.length).fill(0));
  return {
    dimensions: axes.length,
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

function summarise(name: string, title: string, graph: Graph, nodes: Nodes): Traced {
  const writes = graph.stores.map(({ argument }) => argument);
  const found = new Set(writes);
  const reads = new Map<number, Place[]>();
  let gathered: number | undefined;
  const roots = [...graph.stores.map(({ value }) => value), ...graph.totals.map(({ term }) => term)];
  for (const { op, details } of reachable(roots)) {
    const [argument, ...offsets] = details;
    if (['scalar', 'table', 'field', 'gather'].includes(op)) found.add(argument);
    if (op === 'gather') gathered = argument;
    if (op !== 'field') continue;
    reads.set(argument, [...(reads.get(argument) ?? []), offsets]);
  }
  const totals = graph.totals.map(({ name, kind }) => ({ name, kind }));
  const used = [...found];
  const carries = findCarries(roots, graph.dimensions);
  const [lines, planes] = [1, 2].map(
    (along) => [...carries.values()].filter(({ axis }) => axis === along).length,
  );
  let routine: Routine | undefined;
  return {
    ...{ name, title, used, writes, reads, gathered, totals, lines, planes },
    get routine() {
      if (routine) return routine;
      routine = among(nodes, () => lower(graph, used, carries));
      nodes.clear();
      return routine;
    },
  };
}

/** Those of some ten different cases. A program that runs thousands would otherwise fill its heap. */
const MOST_KEPT = 512;

const known = new Map<string, Traced>();

/** A name for the kernel with the structure of `args`, which any thread would give it, and its list of arguments. */
export function identify(kernel: Kernel<object>, args: object, { cells, axes }: Shape): [string, Argument[]] {
  const list: Argument[] = [];
  return [`${kernel.name} in ${cells.length}D: over ${axes} ${describe(args, list)}`, list];
}

/** `name` is from `identify`. */
export function trace(name: string, kernel: Kernel<object>, args: object, shape: Shape): Traced {
  if (!known.has(name)) {
    if (known.size >= MOST_KEPT) known.delete(known.keys().next().value!);
    const nodes: Nodes = new Map();
    known.set(
      name,
      among(nodes, () => summarise(name, kernel.name, graphOf(kernel, args, shape), nodes)),
    );
  }
  return known.get(name)!;
}
