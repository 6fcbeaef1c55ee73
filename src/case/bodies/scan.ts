// Goes through the grid plane by plane. The cells' corners settle most of them, and the others are clipped.
import { RunWriter, type Runs, WHOLE, Word, solid } from '../../grid/cut.js';
import { type Grid, cellsPerAxis, widths } from '../../grid/grid.js';
import { lineEvaluator } from '../formula/evaluate.js';
import { Clipper, PARTS } from './clip.js';
import { type Shapes, type Tree } from './condition.js';

/** Of a comparison's spread over a cell's corners: it may still change sign within the cell if it comes this near to 0. */
const BENDING = 0.5;

/** Pieces as the clipper leaves them, in a list that grows. */
export class Pieces {
  words = new Float64Array(64 * Word.Count);
  count = 0;

  add(words: ArrayLike<number>): number {
    if (this.words.length === this.count * Word.Count) {
      const longer = new Float64Array(2 * this.words.length);
      longer.set(this.words);
      this.words = longer;
    }
    this.words.set(words, this.count * Word.Count);
    return this.count++;
  }
}

/** Each cell's sign of a comparison, or 0, from its values on the lines of corners around a row. */
function signsAlong(lines: Float64Array[], into: Int8Array): void {
  let [lastLeast, lastMost] = [0, 0];
  for (let i = 0; i <= into.length; i++) {
    let [least, most] = [lines[0][i], lines[0][i]];
    for (let line = 1; line < lines.length; line++) {
      least = Math.min(least, lines[line][i]);
      most = Math.max(most, lines[line][i]);
    }
    const [low, high] = [Math.min(least, lastLeast), Math.max(most, lastMost)];
    const margin = BENDING * (high - low);
    if (i > 0) into[i - 1] = low > margin ? 1 : high < -margin ? -1 : 0;
    [lastLeast, lastMost] = [least, most];
  }
}

function signsOf(tree: Tree, comparisons: Int8Array[]): Int8Array {
  if (typeof tree === 'number') return comparisons[tree];
  const [first, second] = tree.parts.map((part) => signsOf(part, comparisons));
  const signs = first.slice();
  for (let i = 0; i < signs.length; i++) if (second[i] < signs[i] === tree.isAnd) signs[i] = second[i];
  return signs;
}

/** `onUndefined` gets the lines of corners on which some comparison has no value. */
export function scan(
  grid: Grid,
  shapes: Shapes,
  onUndefined: (y: number, z: number) => void,
): { runs: Runs; pieces: Pieces } {
  const [axes, [nx, ny = 1, nz = 1]] = [grid.length, cellsPerAxis(grid)];
  const [xs, ys = Float64Array.of(0), zs = Float64Array.of(0)] = grid.map(({ edges }) => edges);
  const [clipper, parts, sizes] = [new Clipper(axes, shapes), PARTS[axes], grid.map(widths)];
  const atCorners = shapes.levels.map((level) => lineEvaluator(level, nx + 1));
  const atNodes = shapes.levels.map((level) => lineEvaluator(level, nx * (parts + 1)));
  const [writer, pieces] = [new RunWriter(), new Pieces()];
  const signs = shapes.levels.map(() => new Int8Array(nx));
  const [ownSigns, nodes] = [new Int8Array(signs.length), new Float64Array(clipper.nodes)];

  /** By line and by comparison. In 2D only two lines are needed at a time. */
  const known = new Map<number, Float64Array[]>();
  function corners(j: number, k: number): Float64Array[] {
    if (known.has(j + ys.length * k)) return known.get(j + ys.length * k)!;
    const values = atCorners.map((evaluate) =>
      evaluate({ x: xs, y: ys[j], z: zs[k], t: 0 }).slice(0, nx + 1),
    );
    if (values.some((line) => line.includes(NaN))) onUndefined(ys[j], zs[k]);
    known.set(j + ys.length * k, values);
    known.delete(j + ys.length * k - (axes < 3 ? 2 : ys.length + 2));
    return values;
  }

  const within = (edges: Float64Array, cell: number): number[] =>
    edges.length === 1
      ? [0]
      : Array.from({ length: parts + 1 }, (_, node) =>
          node === parts ? edges[cell + 1] : edges[cell] + (node * (edges[cell + 1] - edges[cell])) / parts,
        );

  /** Gives what a cell of the row holds, given its position among the `open` ones. */
  function clipping(open: number[], j: number, k: number): (position: number) => number {
    const x = Float64Array.from(open.flatMap((i) => within(xs, i)));
    const lines: Float64Array[][] = [];
    const linesOf = (comparison: number): Float64Array[] =>
      (lines[comparison] ??= within(zs, k).flatMap((z) =>
        within(ys, j).map((y) => atNodes[comparison]({ x, y, z, t: 0 }).slice(0, x.length)),
      ));
    return (position) => {
      const at = [open[position], j, k];
      signs.forEach((own, comparison) => (ownSigns[comparison] = own[at[0]]));
      const cell = sizes.map((along, axis) => along[at[axis]]);
      clipper.clip(cell, ownSigns, (comparison) => {
        linesOf(comparison).forEach((line, index) => {
          for (let node = 0; node <= parts; node++)
            nodes[index * (parts + 1) + node] = line[position * (parts + 1) + node];
        });
        return nodes;
      });
      const { words, areas, body } = clipper;
      if (body === Infinity) return WHOLE;
      if (words[Word.Fraction] === 0) return solid(body);
      words[Word.Body] = words[Word.Area] > 0 ? areas.indexOf(Math.max(...areas)) : body;
      return pieces.add(words);
    };
  }

  const contents = new Int32Array(nx);
  const OPEN = 0;
  for (let row = 0; row < ny * nz; row++) {
    const [j, k] = [row % ny, Math.floor(row / ny)];
    const around = [0, 1, 2, 3]
      .slice(0, 2 ** (axes - 1))
      .map((line) => corners(j + (line & 1), k + (line >> 1)));
    signs.forEach((into, comparison) =>
      signsAlong(
        around.map((line) => line[comparison]),
        into,
      ),
    );
    contents.fill(WHOLE);
    shapes.trees.forEach((tree, body) => {
      const own = signsOf(tree, signs);
      for (let i = 0; i < nx; i++)
        if (own[i] >= 0 && contents[i] === WHOLE) contents[i] = own[i] > 0 ? solid(body) : OPEN;
    });
    const open: number[] = [];
    for (let i = 0; i < nx; i++) if (contents[i] === OPEN) open.push(i);
    const contentOf = clipping(open, j, k);
    open.forEach((i, position) => (contents[i] = contentOf(position)));
    for (let i = 0; i < nx; i++) if (contents[i] !== contents[i + 1]) writer.add(i + 1, contents[i]);
    writer.endRow();
  }
  return { runs: writer.finish(), pieces };
}
