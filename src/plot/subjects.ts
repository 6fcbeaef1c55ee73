import { isDeepStrictEqual } from 'node:util';
import { verticalAxis } from '../case/fields.js';
import type { OutputField } from '../case/problem.js';
import { InputError } from '../errors.js';
import { cellCount, faceAxis, type Grid } from '../grid/grid.js';
import { settingOf } from '../store/derived-fields.js';
import type { Result } from '../store/result.js';
import { averageOnto } from '../study/averaging.js';
import { captions, type Described } from './captions.js';
import { findQuantity, type Quantity } from './quantities.js';
import { placed, type Samples } from './samples.js';
import { commonRecords } from './selection.js';
import { inSiUnits, type Run } from './sources.js';

/** One field through time: of a run, or of the difference of two. */
export interface Subject extends Described, Pick<Result, 'path' | 'times' | 'grid'> {
  quantity: Quantity;
  /** The axis that gravity pulls along. */
  vertical?: number;
  /** Whether it is one field less another, so that zero means that they agree. */
  departure: boolean;
  /** Whether its numbers are in SI units. */
  si: boolean;
}

export function subjectOf(run: Run, field: string, find = findQuantity): Subject {
  const { result, ...described } = run;
  const { path, times, grid } = result;
  const quantity = find(result, field);
  const departure = /_(prime|anomaly)$/.test(quantity.name);
  return {
    ...described,
    path,
    times,
    grid,
    quantity,
    departure,
    vertical: verticalAxis(settingOf(result).gravity),
    si: inSiUnits([run]),
  };
}

/** Whether the grids end at the same places, to a small part of a cell. */
function coincide(first: Grid, second: Grid): boolean {
  const offsets = ({ edges }: Grid[number], axis: number): number[] =>
    [0, -1].map((end) => (edges.at(end)! - second[axis].edges.at(end)!) / (edges[1] - edges[0]));
  return first.length === second.length && first.flatMap(offsets).every((offset) => Math.abs(offset) < 1e-6);
}

/** The first run less the second, on the coarser grid and at the times that both have. */
export function differenceOf(runs: Run[], field: string): Subject {
  const [first, second] = runs.map((run) => subjectOf(run, field));
  if (!coincide(first.grid, second.grid))
    throw new InputError(
      `--difference needs runs on one domain, which ${first.path} and ${second.path} are not.`,
    );
  const records = commonRecords([first, second]);
  const grid = cellCount(second.grid) < cellCount(first.grid) ? second.grid : first.grid;
  const { name, title, symbol } = first.quantity;
  const onGrid = async (subject: Subject, record: number): Promise<Float64Array> =>
    averageOnto((await subject.quantity.samples(record)).values, subject.grid, grid, faceAxis(name));
  const samples = async (record: number): Promise<Samples> => {
    const [a, b] = [await onGrid(first, records[record][0]), await onGrid(second, records[record][1])];
    return placed(
      grid,
      name as OutputField,
      a.map((value, i) => value - b[i]),
    );
  };
  const { subtitle, labels } = captions(runs);
  const averaged = isDeepStrictEqual(first.grid, second.grid) ? '' : 'averaged on the coarser grid';
  return {
    traits: { runs: `(${labels[0]}) − (${labels[1]})`, shared: subtitle, averaged },
    folder: '',
    path: `The difference of ${first.path} and ${second.path}`,
    times: Float64Array.from(records, ([record]) => first.times[record]),
    grid,
    quantity: {
      ...first.quantity,
      title: `${title}, difference`,
      symbol: symbol.includes(' ') ? `Δ(${symbol})` : `Δ${symbol}`,
      samples,
    },
    departure: true,
    vertical: first.vertical,
    si: first.si && second.si,
  };
}
