// From a stencil's graph to loops over rows and over vectors of cells. A row's last vector may run past its end:
// what it stores there lands in the row's padding and ghosts, and its terms in totals are masked.
import type { Carry } from './carries.js';
import { Depth, Emitter } from './emitter.js';
import { type Node, memoised, node, reachable, shifter } from './graph.js';
import { indexed, integer, minus, plus, times } from './integers.js';
import { Interpreter } from './interpret.js';
import { Header, type Routine, TOTAL_BYTES } from './routine.js';
import type { Graph, TotalKind } from './trace.js';

/** The offset in a load or a store cannot be negative, so addresses lie this many bytes early. */
const BIAS = 64;

const TOTALS: Record<TotalKind, { op: string; start: number }> = {
  sum: { op: 'add', start: 0 },
  least: { op: 'min', start: Infinity },
  most: { op: 'max', start: -Infinity },
};

/** `used` gives the order of the arguments in the block. */
export function lower(graph: Graph, used: number[], found: Map<Node, Carry>): Routine {
  const { dimensions, precision, arrays, stores, totals } = graph;
  const code = new Emitter();
  const [block, row, endRow, cell, rowInPlane, plane] = [
    Depth.Call,
    Depth.Row,
    Depth.Call,
    Depth.Cell,
    Depth.Row,
    Depth.Row,
  ].map((depth) => code.variable('integer', depth));

  const header = (slot: number): Node => node('integerArgument', [block], [8 * slot]);
  const laneBytes = precision === 'float64' ? 8 : 4;
  const lanes = node('lanes');
  const counts = [Header.CellsX, Header.CellsY, Header.CellsZ].map(header);
  const index = dimensions < 3 ? [cell, row] : [cell, rowInPlane, plane];

  const bytesOf = (argument: number): number => (arrays.get(argument)!.type === 'float64' ? 8 : 4);
  const slotOf = (argument: number): number => Header.Arguments + used.indexOf(argument);
  const startOf = (argument: number): Node => header(slotOf(argument));

  /** In bytes, for whole numbers of rows and planes. */
  function distance(across: (Node | number)[], firstStride: Header, bytes: number): Node {
    const terms = across.flatMap((by, axis) =>
      by === 0 ? [] : times(times(header(firstStride + axis), bytes), by),
    );
    return terms.length > 0 ? terms.reduce(plus) : integer(0);
  }

  /** The operands and details of a load or a store. All share the part of the address that moves, as rows are short. */
  function entry(argument: number, [alongRow, ...across]: number[]): [Node, number[]] {
    const bytes = bytesOf(argument);
    const fixed = plus(minus(startOf(argument), BIAS), distance(across, Header.StrideY, bytes));
    const moving = plus(distance(index.slice(1, dimensions), Header.StrideY, bytes), times(cell, bytes));
    return [indexed(fixed, moving), [BIAS + alongRow * bytes, bytes]];
  }

  function tableAddress({ details: [argument, axis, offset] }: Node): Node {
    const start = plus(startOf(argument), offset * bytesOf(argument));
    return axis < 0 ? start : plus(start, times(index[axis], bytesOf(argument)));
  }

  /** Each coordinate is an entry of a table of indices, perhaps plus a constant. */
  function gather({ operands, details: [argument] }: Node): Node {
    const [[indices, alongRow], ...across] = operands.map((each): [Node, number] =>
      each.op === 'add'
        ? [tableAddress(each.operands[0]), each.operands[1].details[0]]
        : [tableAddress(each), 0],
    );
    const rows = across.map(([address, offset]) => plus(node('loadInteger', [address]), offset));
    const line = plus(startOf(argument), distance(rows, Header.GatheredStrideY, 4));
    return node('gather', [plus(line, 4 * alongRow), indices]);
  }

  const interpreter = new Interpreter(code, startOf);

  function lowered(each: Node, lowerOperand: (node: Node) => Node): Node {
    const { op, operands, details } = each;
    const [argument, ...offsets] = details;
    if (op === 'scalar') return node('spread', [block], [8 * slotOf(argument), 8]);
    if (op === 'table')
      return node(offsets[0] ? 'spread' : 'load', [tableAddress(each)], [0, bytesOf(argument)]);
    if (op === 'gather') return gather(each);
    if (op === 'interpret') return interpreter.lower(each, lowerOperand);
    if (op === 'operand') return interpreter.operand(argument);
    if (op !== 'field') return node(op, operands.map(lowerOperand), details);
    const [address, access] = entry(argument, offsets);
    return node('load', [address], access);
  }

  const lanesOf = (total: number): Node => plus(header(Header.Scratch), total * TOTAL_BYTES);
  const ownLanes = plus(lanesOf(0), node('both', [times(cell, laneBytes), integer(TOTAL_BYTES - 1)]));

  // Along x a variable holds the previous vector. Along y and z lines of scratch hold the previous row or plane.
  const roots = [...stores.map(({ value }) => value), ...totals.map(({ term }) => term)];
  let [lines, planes] = [0, 0];
  const holderOf = ({ axis }: Carry): Node => {
    if (axis === 0) return code.variable('vector', Depth.Cell);
    const line = axis === 1 ? integer(lines++) : plus(times(counts[1], planes++), plus(index[1], lines));
    return plus(plus(lanesOf(totals.length), times(line, header(Header.LineBytes))), times(cell, laneBytes));
  };
  const carries = [...found]
    .sort(([, a], [, b]) => a.axis - b.axis)
    .map(([behind, carry]) => ({ behind, ...carry, holder: holderOf(carry) }));

  const inFull: (node: Node) => Node = memoised((each) => lowered(each, inFull));
  const carried: (node: Node) => Node = memoised((each) => {
    const carry = found.has(each) && carries.find(({ behind }) => behind === each);
    if (!carry) return lowered(each, carried);
    const { axis, holder, ahead } = carry;
    return axis === 0 ? node('slide', [holder, carried(ahead)]) : node('load', [holder], [0, laneBytes]);
  });

  function alongRow(write: () => void, end?: Node): void {
    const closes = stores.some(({ argument }) => arrays.get(argument)!.closing === 0);
    code.set(cell, integer(0));
    code.loop(cell, lanes, end ?? plus(counts[0], Number(closes)), write);
  }

  function store(argument: number, offsets: number[], value: Node): void {
    const [address, access] = entry(argument, offsets);
    code.perform('store', [address, value], access);
  }

  function startCarries(axis: number): void {
    const own = carries.filter((carry) => carry.axis === axis);
    if (own.length === 0) return;
    if (axis === 0) {
      code.set(cell, minus(integer(0), lanes));
      return code.once(Depth.Cell, () => own.forEach(({ holder, ahead }) => code.set(holder, inFull(ahead))));
    }
    const isNew = node('below', [minus(row, axis === 1 ? 1 : counts[1]), header(Header.CarriedFrom)]);
    code.when(node('either', [isNew, node('same', [index[axis], integer(0)])]), () =>
      alongRow(() => {
        for (const { holder, behind } of own) code.perform('store', [holder, inFull(behind)], [0, laneBytes]);
      }),
    );
  }

  // Each array comes in from memory along the foremost row that is used. The others have been used before.
  const touched = [
    ...[...reachable(roots)].flatMap(({ op, details }) => (op === 'field' ? [details] : [])),
    ...stores.map(({ argument }) => [argument, ...Array(dimensions).fill(0)]),
  ].sort((a, b) => (a[3] ?? 0) - (b[3] ?? 0) || (a[2] ?? 0) - (b[2] ?? 0));
  const streams = new Map(touched.map(([argument, , ...across]) => [argument, [0, ...across]]));

  function prefetch(): void {
    for (const [argument, offsets] of streams) code.perform('prefetch', [entry(argument, offsets)[0]]);
  }

  function mainLoop(): void {
    prefetch();
    const beyond = node('beyond', [minus(counts[0], cell)]);
    totals.forEach(({ kind, term }, total) => {
      const access = [total * TOTAL_BYTES, laneBytes];
      // A mask's lanes are NaN, which min and max pass over.
      const masked = node(kind === 'sum' ? 'clear' : 'fill', [carried(term), beyond]);
      code.valueOf(masked);
      code.perform(
        'store',
        [ownLanes, node(TOTALS[kind].op, [node('load', [ownLanes], access), masked])],
        access,
      );
    });
    // All loads come first, since a kernel may overwrite what it reads.
    for (const { value } of stores) code.valueOf(carried(value));
    for (const { behind } of carries) code.valueOf(carried(behind));
    for (const { ahead } of carries) code.valueOf(carried(ahead));
    for (const { argument, value } of stores) store(argument, Array(dimensions).fill(0), carried(value));
    for (const { axis, holder, ahead } of carries) {
      if (axis === 0) code.set(holder, carried(ahead));
      else code.perform('store', [holder, carried(ahead)], [0, laneBytes]);
    }
  }

  function closeFaces(axis: number): void {
    const own = stores.filter(({ argument }) => arrays.get(argument)!.closing === axis);
    if (own.length === 0) return;
    const [shift, offsets] = [
      shifter(axis),
      index.slice(0, dimensions).map((_, other) => Number(other === axis)),
    ];
    code.when(node('same', [plus(index[axis], 1), counts[axis]]), () =>
      alongRow(() => {
        for (const { value } of own) code.valueOf(inFull(shift(value)));
        for (const { argument, value } of own) store(argument, offsets, inFull(shift(value)));
      }),
    );
  }

  function startTotals(): void {
    totals.forEach(({ kind }, total) =>
      code.perform(
        'store',
        [ownLanes, node('number', [], [TOTALS[kind].start])],
        [total * TOTAL_BYTES, laneBytes],
      ),
    );
  }

  function reportTotals(): void {
    const column = times(counts.slice(1, dimensions).reduce(times, integer(1)), 8);
    totals.forEach(({ kind }, total) => {
      const address = plus(plus(header(Header.Totals), times(column, total)), times(row, 8));
      code.perform(`${TOTALS[kind].op}Lanes`, [address, lanesOf(total)]);
    });
  }

  function nextRow(): void {
    code.perform('plus', [rowInPlane, integer(1)], [], rowInPlane.details[0]);
    code.when(node('same', [rowInPlane, counts[1]]), () => {
      code.set(rowInPlane, integer(0));
      code.perform('plus', [plane, integer(1)], [], plane.details[0]);
    });
  }

  if (dimensions === 3) {
    code.perform('quotient', [row, counts[1]], [], plane.details[0]);
    code.once(Depth.Row, () => code.set(rowInPlane, minus(row, times(plane, counts[1]))));
  }
  code.loop(row, integer(1), endRow, () => {
    if (totals.length > 0) alongRow(startTotals, integer(TOTAL_BYTES / laneBytes));
    for (let axis = dimensions - 1; axis >= 0; axis--) startCarries(axis);
    alongRow(mainLoop);
    // The line of the ghosts.
    code.once(Depth.Cell, prefetch);
    for (let axis = 1; axis < dimensions; axis++) closeFaces(axis);
    reportTotals();
    if (dimensions === 3) nextRow();
  });
  return { precision, variables: code.variables, body: code.body };
}
