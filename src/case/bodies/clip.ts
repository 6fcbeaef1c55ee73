// The gas in one cell. The cell is cut into simplices, on which each comparison is linear, and those are split along
// the comparisons' zeros until each lies wholly in the gas or in a body.
import { Word } from '../../grid/cut.js';
import type { Shapes } from './condition.js';

/** By the number of axes: the parts of a cell along each. It is even, so that the simplices have the cell's symmetries. */
export const PARTS = [0, 16, 4, 2];
/** Of a comparison's spread over the cell: a smaller value is round-off, and counts as 0. */
const ROUND_OFF = 1e-10;

/** The nodes of each simplex, numbered with x fastest. Neighbouring parts are mirror images. */
function simplicesOf(axes: number): number[][] {
  const parts = PARTS[axes];
  const orders = (left: number[]): number[][] =>
    left.length === 0
      ? [[]]
      : left.flatMap((axis, index) => orders(left.toSpliced(index, 1)).map((rest) => [axis, ...rest]));
  const all = [0, 1, 2].slice(0, axes);
  return Array.from({ length: parts ** axes }, (_, part) => {
    const own = all.map((axis) => Math.floor(part / parts ** axis) % parts);
    const first = own.reduce((node, index, axis) => node + (index + (index % 2)) * (parts + 1) ** axis, 0);
    return orders(all).map((order) =>
      order.reduce(
        (nodes, axis) => [...nodes, nodes.at(-1)! + (own[axis] % 2 ? -1 : 1) * (parts + 1) ** axis],
        [first],
      ),
    );
  }).flat();
}

export class Clipper {
  readonly nodes: number;
  /** The last cell's, in which the wall's numbers are still sums over its area. Faces on a wall count as open. */
  readonly words = new Float64Array(Word.Count);
  /** By body: the area of its wall in the last cell. */
  readonly areas: Float64Array;
  /** The first listed of the bodies that lie in it, or Infinity. */
  body = Infinity;
  private readonly simplices: number[][];
  /** For each vertex: its place in the unit cell, and then the values of the comparisons that change sign. */
  private vertices = new Float64Array(0);
  private stride = 0;
  private changing: number[] = [];
  private tiny: number[] = [];
  private signs: Int8Array = new Int8Array(0);
  private widths = [1, 1, 1];
  private readonly edges = new Float64Array(6);

  constructor(
    private readonly axes: number,
    private readonly shapes: Shapes,
  ) {
    [this.simplices, this.nodes] = [simplicesOf(axes), (PARTS[axes] + 1) ** axes];
    this.areas = new Float64Array(shapes.trees.length);
  }

  /** `values` has the nodes' values of each comparison whose sign is 0, that is open. It overwrites both. */
  clip(widths: number[], signs: Int8Array, values: (comparison: number) => Float64Array): void {
    const { nodes, axes } = this;
    const kept: Float64Array[] = [];
    Object.assign(this, { changing: [], tiny: [], signs, widths, body: Infinity });
    this.words.fill(0);
    this.areas.fill(0);
    for (let comparison = 0; comparison < signs.length; comparison++) {
      if (signs[comparison] !== 0) continue;
      const own = values(comparison);
      let [least, most] = [Infinity, -Infinity];
      for (let node = 0; node < nodes; node++) {
        if (own[node] < least && own[node] > -Infinity) least = own[node];
        if (own[node] > most && own[node] < Infinity) most = own[node];
      }
      const [tiny, size] = [ROUND_OFF * (most - least), Math.max(most, -least, Number.MIN_VALUE)];
      let [positive, negative] = [0, 0];
      for (let node = 0; node < nodes; node++) {
        // Where it is undefined, another comparison decides.
        const value = Number.isFinite(own[node]) ? own[node] : own[node] > 0 ? size : -size;
        own[node] = Math.abs(value) <= tiny ? 0 : value;
        if (own[node] > 0) positive++;
        if (own[node] < 0) negative++;
      }
      if (positive === nodes || negative === nodes) signs[comparison] = positive > 0 ? 1 : -1;
      else {
        this.changing.push(comparison);
        this.tiny.push(tiny);
        kept.push(own.slice(0, nodes));
      }
    }
    const stride = (this.stride = 3 + kept.length);
    // Each comparison splits a simplex at most once along each of its edges.
    const room = stride * (nodes + 6 * kept.length + 1);
    if (this.vertices.length < room) this.vertices = new Float64Array(room);
    for (let node = 0, parts = PARTS[axes]; node < nodes; node++) {
      for (let axis = 0, rest = node; axis < 3; axis++, rest = Math.floor(rest / (parts + 1)))
        this.vertices[node * stride + axis] = axis < axes ? (rest % (parts + 1)) / parts : 0.5;
      for (let index = 0; index < kept.length; index++)
        this.vertices[node * stride + 3 + index] = kept[index][node];
    }
    for (const simplex of this.simplices) this.split(simplex, 1 / this.simplices.length, 3, nodes);
  }

  /** `size` is its share of the cell. Vertices from `free` on are not in use. */
  private split(simplex: number[], size: number, from: number, free: number): void {
    const { vertices, stride } = this;
    for (let entry = from; entry < stride; entry++) {
      let [high, low] = [-1, -1];
      for (let corner = 0; corner < simplex.length; corner++) {
        if (vertices[simplex[corner] * stride + entry] > 0) high = corner;
        if (vertices[simplex[corner] * stride + entry] < 0) low = corner;
      }
      if (high < 0 || low < 0) continue;
      const [a, b] = [simplex[high], simplex[low]];
      const share =
        vertices[a * stride + entry] / (vertices[a * stride + entry] - vertices[b * stride + entry]);
      for (let other = 0; other < stride; other++) {
        const value =
          vertices[a * stride + other] +
          share * (vertices[b * stride + other] - vertices[a * stride + other]);
        const isZero = other === entry || (other >= 3 && Math.abs(value) <= this.tiny[other - 3]);
        vertices[free * stride + other] = isZero ? 0 : value;
      }
      simplex[low] = free;
      this.split(simplex, size * share, entry, free + 1);
      [simplex[low], simplex[high]] = [b, free];
      this.split(simplex, size * (1 - share), entry, free + 1);
      simplex[high] = a;
      return;
    }
    this.take(simplex, size);
  }

  /** The sum of an entry over a simplex's vertices, but for one of them. */
  private sum(simplex: number[], entry: number, but = -1): number {
    let sum = 0;
    for (let corner = 0; corner < simplex.length; corner++)
      if (corner !== but) sum += this.vertices[simplex[corner] * this.stride + entry];
    return sum;
  }

  /** The body that holds a simplex, or that beyond the facet opposite one of its corners. */
  private bodyOf(simplex: number[], opposite = -1): number {
    const { changing, signs, shapes } = this;
    let isSame = opposite >= 0;
    for (let index = 0; index < changing.length; index++) {
      const sum = this.sum(simplex, 3 + index);
      const flips = opposite >= 0 && sum !== 0 && this.sum(simplex, 3 + index, opposite) === 0;
      const holds = sum > 0 || (sum === 0 && !shapes.strict[changing[index]]);
      signs[changing[index]] = holds === flips ? -1 : 1;
      if (flips) isSame = false;
    }
    return isSame ? -1 : shapes.bodyOf(signs);
  }

  private take(simplex: number[], size: number): void {
    const { axes, words, widths } = this;
    const own = this.bodyOf(simplex);
    if (own >= 0) return void (this.body = Math.min(this.body, own));
    words[Word.Fraction] += size;
    for (let axis = 0; axis < axes; axis++)
      words[Word.Centroid + axis] += size * (this.sum(simplex, axis) / (axes + 1) - 0.5) * widths[axis];
    for (let apex = 0; apex <= axes; apex++) {
      if (this.takeOpening(simplex, apex, size)) continue;
      const body = this.bodyOf(simplex, apex);
      if (body >= 0) this.takeWall(simplex, apex, body);
    }
  }

  /** If the facet opposite `apex` lies on a face of the cell, it counts as open. */
  private takeOpening(simplex: number[], apex: number, size: number): boolean {
    const { axes, words, widths } = this;
    for (let axis = 0; axis < axes; axis++) {
      const end = this.sum(simplex, axis, apex) / axes;
      const height = Math.abs(this.vertices[simplex[apex] * this.stride + axis] - end);
      if ((end !== 0 && end !== 1) || height === 0) continue;
      const area = (axes * size) / height;
      words[Word.Apertures + 2 * axis + end] += area;
      for (let along = 0; end === 0 && along < axes; along++)
        if (along !== axis)
          words[Word.Shifts + 3 * axis + along] +=
            area * (this.sum(simplex, along, apex) / axes - 0.5) * widths[along];
      return true;
    }
    return false;
  }

  private takeWall(simplex: number[], apex: number, body: number): void {
    const { axes, words, widths, vertices, stride, edges } = this;
    const corner = (index: number, axis: number): number =>
      (vertices[simplex[(apex + index) % (axes + 1)] * stride + axis] - 0.5) * widths[axis];
    // Along the axes that the grid lacks, the facet has edges of length 1.
    edges.fill(0);
    for (let edge = 0; edge < 2; edge++) {
      if (edge + 1 >= axes) edges[3 * edge + edge + 1] = 1;
      else
        for (let axis = 0; axis < axes; axis++)
          edges[3 * edge + axis] = corner(edge + 2, axis) - corner(1, axis);
    }
    const scale = (axes === 3 ? 0.5 : 1) / widths.reduce((volume, width) => volume * width);
    const normal = widths.map((_, axis) => {
      const [next, last] = [(axis + 1) % 3, (axis + 2) % 3];
      return scale * (edges[next] * edges[3 + last] - edges[last] * edges[3 + next]);
    });
    const inward = Math.sign(
      normal.reduce((sum, part, axis) => sum + part * (corner(0, axis) - corner(1, axis)), 0),
    );
    const centre = widths.map((width, axis) => (this.sum(simplex, axis, apex) / axes - 0.5) * width);
    this.areas[body] += addWall(
      words,
      0,
      normal.map((part) => inward * part),
      centre,
    );
  }
}

/** Adds a flat wall to the sums of the piece at `start`, and gives its area. `normal` has that length. */
export function addWall(words: Float64Array, start: number, normal: number[], centre: number[]): number {
  const area = Math.sqrt(normal.reduce((sum, part) => sum + part * part, 0));
  words[start + Word.Area] += area;
  normal.forEach((part, axis) => {
    words[start + Word.Normal + axis] += part;
    words[start + Word.Wall + axis] += area * centre[axis];
    words[start + Word.Distance] -= part * centre[axis];
  });
  return area;
}
