// From bodies' conditions to cut cells, and to what a user should know about them.
import { type Cut, RunWriter, WHOLE, Word, solid, wordOf } from '../../grid/cut.js';
import { type Grid, cellsPerAxis, rowCount, widths } from '../../grid/grid.js';
import { type Place, rowPlace } from '../../grid/rows.js';
import { type Condition, Shapes } from './condition.js';
import { finishPiece, joinCells } from './join.js';
import { type Region, findRegions } from './regions.js';
import { scan } from './scan.js';

/** A closed pocket with less gas than this many cells has no flow that the grid could show, and is filled. */
const LEAST_POCKET = 1;

export interface Geometry {
  cut: Cut;
  regions: Region[];
  /** By body: whether it touches the gas, whether it closes any face, and a cell that has gas on both sides of it. */
  findings: { isSeen: boolean; closes: boolean; splits?: Place }[];
}

export function findGeometry(
  grid: Grid,
  conditions: Condition[],
  onUndefined: (y: number, z: number) => void,
): Geometry {
  const [cells, sizes] = [cellsPerAxis(grid), grid.map(widths)];
  const { runs, pieces } = scan(grid, new Shapes(conditions), onUndefined);
  const joined = joinCells(grid, { ...runs, words: pieces.words, cells, volume: NaN });
  const words = new Float64Array(new SharedArrayBuffer(joined.words.byteLength));
  words.set(joined.words);
  const { regions: all, ofRun } = findRegions(grid, joined);
  const largest = all.reduce((most, { cells }) => Math.max(most, cells), 0);
  const isKept = ({ cells }: Region): boolean => cells >= Math.min(LEAST_POCKET, largest);

  const findings: Geometry['findings'] = conditions.map(() => ({ isSeen: false, closes: false }));
  const writer = new RunWriter();
  for (let row = 0; row < rowCount(grid); row++) {
    for (let run = joined.rowStarts[row]; run < joined.rowStarts[row + 1]; run++) {
      const [content, end] = [joined.contents[run], joined.ends[run]];
      const body = wordOf(joined, content, Word.Body);
      const isPiece = content > WHOLE && isKept(ofRun[run]!);
      writer.add(end, content <= WHOLE || isPiece ? content : solid(body));
      if (content < WHOLE) findings[solid(content)].closes = true;
      if (!isPiece) continue;
      const [at, own] = [rowPlace(cells, row).with(0, end - 1), words.subarray(content * Word.Count)];
      if (
        finishPiece(
          own,
          sizes.map((along, axis) => along[at[axis]]),
        )
      )
        findings[body].splits ??= at;
      findings[body].isSeen = true;
      findings[body].closes ||= own.subarray(Word.Apertures, Word.Apertures + 2 * grid.length).includes(0);
    }
    writer.endRow();
  }
  const regions = all.filter(isKept);
  const volume = regions.reduce((sum, region) => sum + region.volume, 0);
  return { cut: { ...writer.finish(), words, cells, volume }, regions, findings };
}
