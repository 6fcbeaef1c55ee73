// Expression graphs. Equal expressions are one node, so nothing is worked out twice.

export type Operand = Node | number;

export class Node {
  constructor(
    readonly id: number,
    readonly op: string,
    readonly operands: Node[],
    /** Whole numbers or a constant that belong to the operation, such as a load's offsets. */
    readonly details: number[],
  ) {}

  [Symbol.toPrimitive](): never {
    throw new Error('A stencil used an operation that cannot be compiled.');
  }
}

/** By a hash of their parts, or the next free number after it. A key of text would take most of a trace's time. */
export type Nodes = Map<number, Node>;

let nodes: Nodes = new Map();

const mix = (hash: number, part: number): number => (Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d) + part) >> 2;

function areSame(a: unknown[], b: unknown[]): boolean {
  for (let i = 0; i < a.length; i++) if (!Object.is(a[i], b[i])) return false;
  return a.length === b.length;
}

export function node(op: string, operands: Operand[] = [], details: number[] = []): Node {
  const children = operands.map(asNode);
  let key = mix(op.charCodeAt(0), 64 * op.length + 4096 * op.charCodeAt(1));
  for (let i = 0; i < children.length; i++) key = mix(key, 4 * children[i].id);
  for (let i = 0; i < details.length; i++) key = mix(key, (1024 * details[i]) | 0);
  for (let found; (found = nodes.get(key)); key++)
    if (found.op === op && areSame(found.operands, children) && areSame(found.details, details)) return found;
  const created = new Node(nodes.size, op, children, details);
  nodes.set(key, created);
  return created;
}

export function asNode(operand: Operand): Node {
  if (operand instanceof Node) return operand;
  if (typeof operand !== 'number') throw new Error(`A stencil met ${operand} where a number belongs.`);
  return node('number', [], [operand]);
}

/** Has `work` find its nodes in `own`, and add new ones there. Nodes of different tables must not meet. */
export function among<Result>(own: Nodes, work: () => Result): Result {
  const before = nodes;
  nodes = own;
  try {
    return work();
  } finally {
    nodes = before;
  }
}

/** A function of nodes that is worked out once for each. */
export function memoised<Result>(work: (node: Node) => Result): (node: Node) => Result {
  const results = new Map<Node, Result>();
  return (node) => {
    let result = results.get(node);
    if (result === undefined) results.set(node, (result = work(node)));
    return result;
  };
}

/** The nodes that `roots` rest on, themselves included. */
export function reachable(roots: Node[], operandsOf = (node: Node): Node[] => node.operands): Set<Node> {
  const found = new Set(roots);
  for (const each of found) for (const operand of operandsOf(each)) found.add(operand);
  return found;
}

/** Gives the same expression one cell further along `axis`. A load's details are its argument, and then its offsets. */
export function shifter(axis: number): (node: Node) => Node {
  const shift: (node: Node) => Node = memoised(({ op, operands, details }) => {
    const moves = op === 'field' ? 1 + axis : op === 'table' && details[1] === axis ? 2 : 0;
    return node(op, operands.map(shift), moves ? details.with(moves, details[moves] + 1) : details);
  });
  return shift;
}
