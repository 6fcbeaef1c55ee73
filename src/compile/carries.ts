// A cell's high flux is the next cell's low flux. Wherever a graph holds an expression and also the same one a cell
// further on, the loop works out only the second, and carries it over. So each flux is formed once.
import { type Node, reachable, shifter } from './graph.js';

/** An expression whose value the previous cell along `axis` found as `ahead`. */
export interface Carry {
  axis: number;
  ahead: Node;
}

/** Along x a carry costs a shuffle, along y a line in the cache, and along z a plane. It must spare this many operations. */
const WORTHWHILE = [5, 5, 8];
/** The most carries of a kernel along each axis. */
export const MOST_CARRIES = [24, 24, 12];

/** What `rarely` skips cannot be counted on. */
function certainOperands({ op, operands }: Node): Node[] {
  return op === 'rarely' ? [operands[0], operands[2]] : operands;
}

export function findCarries(roots: Node[], dimensions: number): Map<Node, Carry> {
  const certain = reachable(roots, certainOperands);
  const shifts = Array.from({ length: dimensions }, (_, axis) => shifter(axis));
  const counts = shifts.map(() => 0);
  const carries = new Map<Node, Carry>();

  function isDear(root: Node, operations: number): boolean {
    const varying = new Set([root]);
    for (const each of varying) {
      for (const operand of each.operands) if (shifts[0](operand) !== operand) varying.add(operand);
      if (varying.size >= operations) return true;
    }
    return false;
  }

  reachable(roots, (each) => {
    const axis = shifts.findIndex(
      (shift, axis) =>
        counts[axis] < MOST_CARRIES[axis] &&
        shift(each) !== each &&
        certain.has(shift(each)) &&
        isDear(each, WORTHWHILE[axis]),
    );
    if (axis < 0) return certainOperands(each);
    counts[axis]++;
    carries.set(each, { axis, ahead: shifts[axis](each) });
    return [shifts[axis](each)];
  });
  return carries;
}
