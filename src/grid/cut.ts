// What bodies leave of a grid's cells. It takes memory only for their surfaces, and passes between threads as it is.
import { type Grid, cellsPerAxis, centres, rowCount } from './grid.js';
import { type Place, type Rows, rowPlace } from './rows.js';

/**
 * The numbers of a cell that has gas and touches a wall. Vectors have three entries, and places are counted from the
 * cell's centre.
 */
export enum Word {
  /** The open part of its volume. */
  Fraction,
  /** The one that has most of its wall. */
  Body,
  /** Of the wall, over the whole cell's volume. */
  Area,
  /** From the gas's centroid to the wall. */
  Distance,
  Centroid,
  /** The wall's centroid. */
  Wall = Centroid + 3,
  /** The wall's mean normal, into the gas. It is shorter than 1 where the wall bends. */
  Normal = Wall + 3,
  /** The open parts of its faces: the low and the high one of each axis. */
  Apertures = Normal + 3,
  /** For each low face, from its centre to that of its open part. */
  Shifts = Apertures + 6,
  Count = Shifts + 9,
}

/** What a run of cells holds, if not the number of a piece. A body's number is `solid(body)`. */
export const WHOLE = -1;
export const solid = (body: number): number => -2 - body;

/** Each row is a list of runs of like cells. */
export interface Runs {
  /** Where each row's runs begin, and where the last row's end. */
  rowStarts: Int32Array;
  /** By run: the cell along x after its last, and what it holds. */
  ends: Int32Array;
  contents: Int32Array;
}

export interface Cut extends Runs {
  /** `Word.Count` numbers for each piece, which is a run of one cell. */
  words: Float64Array;
  /** Of the gas. */
  volume: number;
  cells: number[];
}

export const rowOf = ({ cells }: { cells: readonly number[] }, [, j = 0, k = 0]: Place): number =>
  j + (cells[1] ?? 1) * k;

/** The run that holds the cell `i` of a row. */
export function runAt({ rowStarts, ends }: Runs, row: number, i: number): number {
  let [low, high] = [rowStarts[row], rowStarts[row + 1] - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ends[middle] > i) high = middle;
    else low = middle + 1;
  }
  return low;
}

export const contentAt = (cut: Cut, at: Place): number => cut.contents[runAt(cut, rowOf(cut, at), at[0])];

/** Whether a row has nothing but whole cells that touch no body. */
export const isClear = ({ rowStarts, contents }: Runs, row: number): boolean =>
  rowStarts[row + 1] - rowStarts[row] === 1 && contents[rowStarts[row]] === WHOLE;

/** One number of each piece, 1 in a whole cell, and 0 in a body. */
export function wordOf({ words }: Pick<Cut, 'words'>, content: number, word: number): number {
  return content < 0 ? Number(content === WHOLE) : words[content * Word.Count + word];
}

/** Calls `visit` with each run of a row: its first cell, the one after its last, and what it holds. */
export function eachRun(
  runs: Runs,
  row: number,
  visit: (from: number, to: number, content: number) => void,
): void {
  for (let run = runs.rowStarts[row], from = 0; run < runs.rowStarts[row + 1]; from = runs.ends[run++])
    visit(from, runs.ends[run], runs.contents[run]);
}

export function fillRow(cut: Cut, row: number, word: number, into: Float64Array): Float64Array {
  eachRun(cut, row, (from, to, content) => into.fill(wordOf(cut, content, word), from, to));
  return into;
}

/** The open part of each cell. */
export function fractionRows(grid: Grid, cut: Cut): Rows {
  const values = new Float64Array(cellsPerAxis(grid)[0]);
  return (at) => fillRow(cut, rowOf(cut, at), Word.Fraction, values).subarray(at[0]);
}

/** The open part of each of the n + 1 faces along an axis. */
export function apertureRows(grid: Grid, cut: Cut, axis: number): Rows {
  const cells = cellsPerAxis(grid);
  const values = new Float64Array(cells[0] + 1);
  const word = Word.Apertures + 2 * axis;
  return (at) => {
    const isLast = axis > 0 && at[axis] === cells[axis];
    fillRow(cut, rowOf(cut, isLast ? at.with(axis, at[axis] - 1) : at), word + Number(isLast), values);
    if (axis === 0) values[cells[0]] = wordOf(cut, contentAt(cut, at.with(0, cells[0] - 1)), word + 1);
    return values.subarray(at[0]);
  };
}

/** A cell that has gas and touches a wall. `Word` explains it. */
export interface Piece {
  fraction: number;
  body: number;
  area: number;
  distance: number;
  centroid: number[];
  wall: number[];
  normal: number[];
  /** By axis: the low face's and the high one's. */
  apertures: number[][];
  shifts: number[][];
}

export function pieceOf({ words, cells }: Cut, content: number): Piece {
  const start = content * Word.Count;
  const vector = (word: number): number[] => cells.map((_, axis) => words[start + word + axis]);
  return {
    fraction: words[start + Word.Fraction],
    body: words[start + Word.Body],
    area: words[start + Word.Area],
    distance: words[start + Word.Distance],
    centroid: vector(Word.Centroid),
    wall: vector(Word.Wall),
    normal: vector(Word.Normal),
    apertures: cells.map((_, axis) => [0, 1].map((end) => words[start + Word.Apertures + 2 * axis + end])),
    shifts: cells.map((_, axis) => vector(Word.Shifts + 3 * axis)),
  };
}

export function pieceAt(cut: Cut, at: Place): Piece | undefined {
  const content = contentAt(cut, at);
  return content < 0 ? undefined : pieceOf(cut, content);
}

/** An entry of a variable, with a point on a wall that belongs to it. */
export interface WallEntry {
  at: Place;
  /** The surface's position in its list. */
  surface: number;
  point: number[];
}

/** The cells whose walls belong to the bodies that are `chosen`, each with its wall's centroid. */
export function wallCells(grid: Grid, cut: Cut, chosen: (body: number) => boolean): (WallEntry & Piece)[] {
  const [found, middles] = [[] as (WallEntry & Piece)[], grid.map(centres)];
  for (let row = 0; row < rowCount(grid); row++)
    eachRun(cut, row, (from, _, content) => {
      if (content <= WHOLE || !chosen(wordOf(cut, content, Word.Body))) return;
      const [at, piece] = [rowPlace(cut.cells, row).with(0, from), pieceOf(cut, content)];
      found.push({
        ...piece,
        at,
        surface: piece.body,
        point: at.map((index, axis) => middles[axis][index] + piece.wall[axis]),
      });
    });
  return found;
}

/** The cell `by` further along an axis, if the grid has one. */
export function neighbour(grid: Grid, at: Place, axis: number, by: number): Place | undefined {
  const [count, index] = [grid[axis].edges.length - 1, at[axis] + by];
  if (index >= 0 && index < count) return at.with(axis, index);
  return grid[axis].periodic ? at.with(axis, ((index % count) + count) % count) : undefined;
}

/** Gathers runs, row by row. */
export class RunWriter {
  private readonly rowStarts = [0];
  private readonly ends: number[] = [];
  private readonly contents: number[] = [];

  /** The cells up to `end` hold this. */
  add(end: number, content: number): void {
    const last = this.ends.length - 1;
    if (last >= this.rowStarts.at(-1)! && this.contents[last] === content) this.ends[last] = end;
    else this.ends[this.contents.push(content) - 1] = end;
  }

  endRow(): void {
    this.rowStarts.push(this.ends.length);
  }

  finish(): Runs {
    const [rowStarts, ends, contents] = [this.rowStarts, this.ends, this.contents].map((list) => {
      const shared = new Int32Array(new SharedArrayBuffer(4 * list.length));
      shared.set(list);
      return shared;
    });
    return { rowStarts, ends, contents };
  }
}
