// The routine that follows every kernel, and copies what it wrote into the ghosts. It knows no sides: tables of runs,
// which mesh/ghosts.ts writes, tell it what to copy where.
import { Depth, Emitter } from './emitter.js';
import { type Node, among, node } from './graph.js';
import { integer, minus, plus, times } from './integers.js';
import { Header, type Routine } from './routine.js';

/** The float64 words of an entry in the list at `Header.Fills`. */
export enum Fill {
  /** The address of an array's first entry, ghosts included. */
  Array,
  /** The address of its runs, and their length in bytes. */
  Runs,
  RunsBytes,
  Words,
}

/** The float64 words of a run: what is done for each row of a block of rows, once a kernel has written it. */
export enum Run {
  FirstZ,
  EndZ,
  FirstY,
  EndY,
  /** Of the array's entries. */
  Bytes,
  /** One entry, or a whole number of the widest vectors. */
  Length,
  Way,
  /** These four are byte offsets in the array, for the block's first row. */
  To,
  Source,
  Next,
  Far,
  Factor,
  /** The address of float64 values from outside, and the bytes from row to row, plane to plane and thread to thread. */
  Given,
  GivenY,
  GivenZ,
  GivenThread,
  Words,
}

export enum Way {
  Zero,
  /** The source times the factor. */
  Mirror,
  Given,
  /** The source, plus the factor times its slope. */
  Slope,
  /** The same, with a slope between 0 and the given one. */
  SlopeWithin,
}

const number = (value: number): Node => node('number', [], [value]);
const clamp = (a: Node, least: Node, most: Node): Node => node('min', [node('max', [a, least]), most]);

/** The difference next to a side, unless the one behind it shows a jump or a turn. */
function smoothSlope(source: Node, next: Node, far: Node): Node {
  const [near, behind] = [node('sub', [source, next]), node('sub', [next, far])];
  const most = node('mul', [2, node('abs', [behind])]);
  const agree = node('less', [0, node('mul', [near, behind])]);
  return node('select', [agree, clamp(near, node('negate', [most]), most), 0]);
}

function ghostOf(way: Way, [source, next, far]: Node[], factor: Node, given: Node): Node {
  if (way === Way.Zero) return number(0);
  if (way === Way.Mirror) return node('mul', [factor, source]);
  if (way === Way.Given) return given;
  const slope = smoothSlope(source, next, far);
  const kept = way === Way.Slope ? slope : clamp(slope, node('min', [given, 0]), node('max', [given, 0]));
  return node('add', [source, node('mul', [factor, kept])]);
}

function build(): Routine {
  const code = new Emitter();
  const [block, firstRow, endRow] = [0, 1, 2].map(() => code.variable('integer', Depth.Call));
  const wordsAt =
    (address: Node) =>
    (slot: number): Node =>
      node('integerArgument', [address], [8 * slot]);
  const header = wordsAt(block);

  function count(from: Node, end: Node, step: Node | number, write: (counter: Node) => void): void {
    const counter = code.variable('integer', Depth.Cell);
    code.when(node('below', [from, end]), () => {
      code.set(counter, from);
      code.loop(counter, typeof step === 'number' ? integer(step) : step, end, () => write(counter));
    });
  }

  /** What two ranges share. */
  function shared(one: Node[], other: Node[]): Node[] {
    return [0, 1].map((side) => {
      const bound = code.variable('integer', Depth.Cell);
      code.set(bound, one[side]);
      const pair = [one[side], other[side]];
      code.when(node('below', side ? pair.reverse() : pair), () => code.set(bound, other[side]));
      return bound;
    });
  }

  const rowsInPlane = header(Header.CellsY);
  const planes = [firstRow, plus(endRow, minus(rowsInPlane, 1))].map((row) =>
    node('quotient', [row, rowsInPlane]),
  );

  function perform(
    array: Node,
    address: Node,
    bytes: number,
    way: Way,
    k: Node,
    [firstY, endY]: Node[],
  ): void {
    const run = wordsAt(address);
    const factor = node('spread', [address], [8 * Run.Factor, 8]);
    const [strideY, strideZ] = [Header.StrideY, Header.StrideZ].map((slot) => times(header(slot), bytes));
    const planesOn = minus(k, run(Run.FirstZ));
    const plane = plus(array, times(planesOn, strideZ));
    const starts = [Run.To, Run.Source, Run.Next, Run.Far].map((slot) => plus(plane, run(slot)));
    const givenStart = [
      times(planesOn, run(Run.GivenZ)),
      times(header(Header.Rank), run(Run.GivenThread)),
    ].reduce(plus, run(Run.Given));
    // The C compiler cannot know that the stores leave the run as it is.
    const [isGiven, isSloped] = [way === Way.Given || way === Way.SlopeWithin, way >= Way.Slope];
    const needed = starts.slice(0, isSloped ? 4 : way === Way.Mirror ? 2 : 1);
    for (const each of [...needed, factor, ...(isGiven ? [givenStart, run(Run.GivenY)] : [])])
      code.valueOf(each);

    function copy(j: Node, i?: Node): void {
      const rowsOn = minus(j, run(Run.FirstY));
      const moving = plus(times(rowsOn, strideY), i ? times(i, bytes) : 0);
      const [to, ...sources] = starts.map((start) => plus(start, moving));
      const given = plus(plus(givenStart, times(rowsOn, run(Run.GivenY))), i ? times(i, 8) : 0);
      const load = (from: Node, size = bytes): Node => node(i ? 'load' : 'spread', [from], [0, size]);
      const loaded = sources.map((source) => load(source));
      code.perform(
        i ? 'store' : 'storeFirst',
        [to, ghostOf(way, loaded, factor, load(given, 8))],
        [0, bytes],
      );
    }

    code.when(node('same', [run(Run.Length), integer(1)]), () => count(firstY, endY, 1, copy));
    code.when(node('below', [integer(1), run(Run.Length)]), () =>
      count(firstY, endY, 1, (j) => count(integer(0), run(Run.Length), node('lanes'), (i) => copy(j, i))),
    );
  }

  count(integer(0), header(Header.FillsBytes), 8 * Fill.Words, (entry) => {
    const fill = wordsAt(plus(header(Header.Fills), entry));
    for (const slot of [Fill.Array, Fill.Runs]) code.valueOf(fill(slot));
    count(integer(0), fill(Fill.RunsBytes), 8 * Run.Words, (offset) => {
      const address = plus(fill(Fill.Runs), offset);
      const run = wordsAt(address);
      const when = (slot: Run, value: number, write: () => void): void =>
        code.when(node('same', [run(slot), integer(value)]), write);
      const [firstZ, endZ] = shared([run(Run.FirstZ), run(Run.EndZ)], planes);
      count(firstZ, endZ, 1, (k) => {
        const written = [firstRow, endRow].map((row) => minus(row, times(k, rowsInPlane)));
        const rows = shared([run(Run.FirstY), run(Run.EndY)], written);
        for (const bytes of [8, 4])
          when(Run.Bytes, bytes, () => {
            for (let way = Way.Zero; way <= Way.SlopeWithin; way++)
              when(Run.Way, way, () => perform(fill(Fill.Array), address, bytes, way, k, rows));
          });
      });
    });
  });
  return { precision: 'float64', variables: code.variables, body: code.body };
}

let built: Routine | undefined;

export function filler(): Routine {
  return (built ??= among(new Map(), build));
}
