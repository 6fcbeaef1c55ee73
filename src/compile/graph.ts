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

const nodes = new Map<string, Node>();

export function node(op: string, operands: Operand[] = [], details: number[] = []): Node {
  const children = operands.map(asNode);
  let key = op;
  for (const { id } of children) key += ` ${id}`;
  for (const detail of details) key += Object.is(detail, -0) ? ',-0' : `,${detail}`;
  let found = nodes.get(key);
  if (!found) nodes.set(key, (found = new Node(nodes.size, op, children, details)));
  return found;
}

export function asNode(operand: Operand): Node {
  if (operand instanceof Node) return operand;
  if (typeof operand !== 'number') throw new Error(`A stencil met ${operand} where a number belongs.`);
  return node('number', [], [operand]);
}

/** Lets go of all nodes. Those of different graphs must not meet afterwards. */
export function forgetNodes(): void {
  nodes.clear();
}

/** A function of nodes that is worked out once for each. */
export function memoised<Result>(work: (node: Node) => Result): (node: Node) => Result {
  const results = new Map<Node, Result>();
  return (node) => {
    if (!results.has(node)) results.set(node, work(node));
    return results.get(node)!;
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
    const moves = op === 'field' ? 1 + axis : op === 'table' && details[1] === axis ? 2 : -1;
    return node(
      op,
      operands.map(shift),
      details.map((detail, index) => detail + Number(index === moves)),
    );
  });
  return shift;
}
