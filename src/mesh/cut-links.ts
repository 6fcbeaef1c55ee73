// How a quantity that diffuses is tied to a wall that holds its value. Each entry counts as lying at the centroid of its
// open part, and has one more link, to a point on the wall. That link's strength and that point make the entry's row exact
// for every linear field, and leave the matrix symmetric.
import {
  type Cut,
  type Piece,
  type WallEntry,
  Word,
  contentAt,
  neighbour,
  pieceAt,
  rowOf,
  wallCells,
  wordOf,
} from '../grid/cut.js';
import { type Grid, centres, widths } from '../grid/grid.js';
import type { Place } from '../grid/rows.js';

/** A mean normal that is shorter belongs to a corner or a gap, which no plane describes. */
const FLAT = 0.9;
/** Of the least width: no entry counts as nearer to the wall. */
const NEAREST = 0.02;
/** In cells. A weak link needs a far point. Beyond this its row is not exact, and at 2 those rows cost half an order. */
const FARTHEST = 6;

const dot = (a: number[], b: number[]): number => a.reduce((sum, part, axis) => sum + part * b[axis], 0);
const less = (a: number[], b: number[]): number[] => a.map((part, axis) => part - b[axis]);

/** For the cells, or the faces along `normal`. A link is per volume and per unit of the coefficient, and is never 0. */
export function wallLinks(
  grid: Grid,
  cut: Cut,
  normal: number,
  holds: (body: number) => boolean,
): (WallEntry & { link: number })[] {
  const [sizes, middles, axes] = [grid.map(widths), grid.map(centres), [...grid.keys()]];
  const zero = axes.map(() => 0);
  const word = (at: Place, word: number): number => wordOf(cut, contentAt(cut, at), word);
  const aperture = (at: Place, axis: number, end: number): number =>
    word(at, Word.Apertures + 2 * axis + end);
  const openPart = (at: Place): number => (normal < 0 ? word(at, Word.Fraction) : aperture(at, normal, 0));
  const shiftOf = (at: Place): number[] =>
    (normal < 0 ? pieceAt(cut, at)?.centroid : pieceAt(cut, at)?.shifts[normal]) ?? zero;
  /** An entry's cells, each with the way from the entry's centre to its own. A side's face lacks one. */
  const cellsOf = (at: Place): { at: Place; way: number[] }[] =>
    normal < 0
      ? [{ at, way: zero }]
      : [-1, 0].flatMap((by) => {
          const cell = neighbour(grid, at, normal, by);
          return cell ? { at: cell, way: zero.with(normal, (by + 0.5) * sizes[normal][cell[normal]]) } : [];
        });

  /** As the operators have them: each with its conductance per volume, and the way to the next entry's centre. */
  function linksOf(at: Place): { next?: Place; strength: number; way: number[] }[] {
    const cells = cellsOf(at).map((cell) => cell.at);
    const lengths = cells.map((cell) => (normal < 0 ? 1 : sizes[normal][cell[normal]]));
    const length = lengths.reduce((a, b) => a + b);
    return axes.flatMap((axis) =>
      [0, 1].map((end) => {
        const [sign, width] = [2 * end - 1, sizes[axis][at[axis]]];
        const next = neighbour(grid, at, axis, sign);
        const [part, distance, extent] =
          axis === normal
            ? [
                word(cells[end], Word.Fraction) * Number(aperture(cells[end], axis, end) > 0),
                lengths[end],
                length / 2,
              ]
            : [
                (dot(
                  cells.map((cell) => aperture(cell, axis, end)),
                  lengths,
                ) /
                  length) *
                  Number(!next || openPart(next) > 0),
                (width + sizes[axis][(next ?? at)[axis]]) / 2,
                width,
              ];
        return { next, strength: part / (distance * extent), way: zero.with(axis, sign * distance) };
      }),
    );
  }

  /** The walls in an entry's cells, with their centroids counted from its centre plus `way`. */
  const wallsOf = (at: Place, way = zero): Piece[] =>
    cellsOf(at).flatMap((cell) => {
      const piece = pieceAt(cut, cell.at);
      if (!piece || !holds(piece.body) || piece.area === 0) return [];
      return { ...piece, wall: piece.wall.map((part, axis) => part + cell.way[axis] + way[axis]) };
    });

  function linked(at: Place): (WallEntry & { link: number }) | undefined {
    const [shift, links, own] = [shiftOf(at), linksOf(at), wallsOf(at)];
    const walls = own.length > 0 ? own : links.flatMap(({ next, way }) => (next ? wallsOf(next, way) : []));
    if (walls.length === 0) return undefined;
    const thinnest = Math.min(...at.map((index, axis) => sizes[axis][index]));
    const nearness = walls.map(
      ({ area, wall }) => area / (dot(less(wall, shift), less(wall, shift)) + (NEAREST * thinnest) ** 2),
    );
    const mean = (value: (wall: Piece) => number): number =>
      dot(walls.map(value), nearness) / nearness.reduce((a, b) => a + b);
    const nearest = walls[nearness.indexOf(Math.max(...nearness))];
    const towardGas = axes.map((axis) => mean(({ normal }) => normal[axis]));
    let [link, point] = [
      own.reduce((sum, { area, distance }) => sum + area / distance, 0) / cellsOf(at).length,
      nearest.wall,
    ];
    if (dot(towardGas, towardGas) > FLAT ** 2) {
      const lean = axes.map((axis) =>
        links.reduce(
          (sum, { next, strength, way }) =>
            sum + strength * (way[axis] + (next ? shiftOf(next)[axis] - shift[axis] : 0)),
          0,
        ),
      );
      const height = Math.max(
        mean(({ normal, wall }) => dot(normal, less(shift, wall))),
        NEAREST * thinnest,
      );
      link = dot(towardGas, lean) / height;
      const way = lean.map((part) => part / link);
      if (link > 0 && way.every((part, axis) => Math.abs(part) <= FARTHEST * sizes[axis][at[axis]]))
        point = less(shift, way);
    }
    const centre = at.map((index, axis) => (axis === normal ? grid[axis].edges : middles[axis])[index]);
    return {
      at,
      surface: nearest.body,
      link: Math.max(link, 1e-300),
      point: centre.map((part, axis) => part + point[axis]),
    };
  }

  const entries = new Map<number, Place>();
  const add = (at?: Place): unknown => at && entries.set(at[0] + cut.cells[0] * rowOf(cut, at), at);
  for (const { at } of wallCells(grid, cut, holds)) {
    add(at);
    if (normal >= 0) add(neighbour(grid, at, normal, 1));
    if (openPart(at) > 0 && openPart(at) < 1)
      for (const axis of axes) for (const by of [-1, 1]) add(neighbour(grid, at, axis, by));
  }
  return [...entries.values()].flatMap((at) =>
    openPart(at) > 0 && cellsOf(at).length > Number(normal >= 0) ? (linked(at) ?? []) : [],
  );
}
