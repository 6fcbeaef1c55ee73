// Makes neighbouring cells agree on their faces. What a cell has open and its face has not becomes wall.
import {
  type Cut,
  RunWriter,
  WHOLE,
  Word,
  contentAt,
  eachRun,
  isClear,
  neighbour,
  rowOf,
  solid,
  wordOf,
} from '../../grid/cut.js';
import { type Grid, rowCount, widths } from '../../grid/grid.js';
import { type Place, rowPlace } from '../../grid/rows.js';
import { addWall } from './clip.js';
import { Pieces } from './scan.js';

/** A face that is less open than this is closed, and a cell with less gas joins the body. Both would only strain the solver. */
const LEAST = { aperture: 1e-3, fraction: 1e-6 };
/** A part that lacks no more than this is whole but for round-off. */
const ROUND_OFF = 1e-9;

const snapped = (part: number): number => (part > 1 - ROUND_OFF ? 1 : part);

/** `raw` has pieces as the clipper leaves them, and so has the result. */
export function joinCells(grid: Grid, raw: Cut): Cut {
  const [sizes, writer, pieces] = [grid.map(widths), new RunWriter(), new Pieces()];
  const words = new Float64Array(Word.Count);
  const whole = new Float64Array(Word.Count).fill(1, Word.Apertures, Word.Shifts).fill(1, 0, 1);
  const kept = (content: number): number =>
    content >= 0 && wordOf(raw, content, Word.Fraction) < LEAST.fraction
      ? solid(wordOf(raw, content, Word.Body))
      : content;

  function joined(at: Place, content: number): number {
    words.set(
      content === WHOLE ? whole : raw.words.subarray(content * Word.Count, (content + 1) * Word.Count),
    );
    let [isChanged, largest] = [content !== WHOLE, words[Word.Area]];
    for (let face = 0; face < 2 * grid.length; face++) {
      const [axis, end] = [face >> 1, face & 1];
      const next = neighbour(grid, at, axis, 2 * end - 1);
      const [own, other] = [words[Word.Apertures + face], next ? kept(contentAt(raw, next)) : WHOLE];
      const least = snapped(Math.min(own, wordOf(raw, other, Word.Apertures + (face ^ 1))));
      const aperture = (words[Word.Apertures + face] = least < LEAST.aperture ? 0 : least);
      for (let along = 0; end === 0 && along < 3; along++)
        words[Word.Shifts + 3 * axis + along] *= aperture && 1 / own;
      if (!(own - aperture > ROUND_OFF)) continue;
      const along = (value: number): number[] => at.map((_, other) => (other === axis ? value : 0));
      const width = sizes[axis][at[axis]];
      const area = addWall(
        words,
        0,
        along(((1 - 2 * end) * (own - aperture)) / width),
        along((end - 0.5) * width),
      );
      if (area > largest && other !== WHOLE)
        [largest, words[Word.Body]] = [area, other < 0 ? solid(other) : wordOf(raw, other, Word.Body)];
      isChanged = true;
    }
    return isChanged ? pieces.add(words) : WHOLE;
  }

  const [nx] = raw.cells;
  const touches = new Uint8Array(nx);
  for (let row = 0; row < rowCount(grid); row++) {
    const at = rowPlace(raw.cells, row);
    const beside = at.flatMap((_, axis) =>
      axis > 0 ? [-1, 1].map((by) => neighbour(grid, at, axis, by) ?? at) : [],
    );
    const rows = [row, ...beside.map((place) => rowOf(raw, place))].filter((own) => !isClear(raw, own));
    touches.fill(0);
    for (const own of rows)
      eachRun(raw, own, (from, to, content) => {
        if (content === WHOLE) return;
        touches.fill(1, from, to);
        if (own === row) touches[(from + nx - 1) % nx] = touches[to % nx] = 1;
      });
    eachRun(raw, row, (from, to, content) => {
      if (kept(content) < WHOLE || rows.length === 0) return writer.add(to, kept(content));
      for (let i = from; i < to; i++) writer.add(i + 1, touches[i] ? joined(at.with(0, i), content) : WHOLE);
    });
    writer.endRow();
  }
  return { ...raw, ...writer.finish(), words: pieces.words.subarray(0, pieces.count * Word.Count) };
}

/** A wall that leaves a corner of the gas, or bends away from it, is no nearer to its centroid than this share of a width. */
const FARTHEST_FLOOR = 0.2;
/** The normals of a plate's two sides nearly cancel. Those of a wedge of 30° leave this much. */
const THIN_NORMAL = 0.25;

/** Turns a piece's sums into means. Says whether a body passes through it with gas on both sides. */
export function finishPiece(words: Float64Array, widths: number[]): boolean {
  const [fraction, area, thinnest] = [words[Word.Fraction], words[Word.Area], Math.min(...widths)];
  let normalSquared = 0;
  words[Word.Distance] /= area || 1;
  widths.forEach((_, axis) => {
    words[Word.Centroid + axis] /= fraction;
    for (const word of [Word.Wall, Word.Normal]) words[word + axis] /= area || 1;
    words[Word.Distance] += words[Word.Normal + axis] * words[Word.Centroid + axis];
    normalSquared += words[Word.Normal + axis] ** 2;
  });
  const isSplit =
    words[Word.Distance] < 0 && normalSquared < THIN_NORMAL ** 2 && area * Math.max(...widths) > 1;
  words[Word.Fraction] = snapped(fraction);
  words[Word.Distance] = Math.max(
    words[Word.Distance],
    Math.min(fraction / (2 * area), FARTHEST_FLOOR * thinnest),
  );
  return isSplit;
}
