import { isDeepStrictEqual } from 'node:util';
import { verticalAxis } from '../case/fields.js';
import type { Solids } from '../case/surface/solids.js';
import { InputError } from '../errors.js';
import { cellCount, cellsPerAxis, faceAxis, type Grid } from '../grid/grid.js';
import { settingOf } from '../store/derived-fields.js';
import type { Result } from '../store/result.js';
import { averageResultOnto, inGasOnly } from '../study/averaging.js';
import { captions, type Described } from './captions.js';
import { findQuantity, ifDetermined, type Quantity } from './quantities.js';
import { placed, type Samples } from './samples.js';
import { commonRecords } from './selection.js';
import { solidsOf } from './solids.js';
import { inSiUnits, type Run } from './sources.js';
import { exactKey, exactResult, resampled } from './states.js';

/** One field through time: of a run, or of the difference of two. */
export interface Subject extends Described, Pick<Result, 'path' | 'times' | 'grid'> {
  quantity: Quantity;
  /** Set if each record is a mean, from this time to its own. */
  starts?: Float64Array;
  /** Another field of the same run, or of the same difference. */
  sibling(name: string): Quantity;
  /** The same quantity of the exact solution, on a finer grid. Runs with one `key` have the same. */
  exact?: { key: string; quantity: Quantity };
  solids?: Solids;
  /** The axis that gravity pulls along. */
  vertical?: number;
  /** Whether it is one field less another, so that zero means that they agree. */
  departure: boolean;
  /** Whether its numbers are in SI units. */
  si: boolean;
}

/** An exact curve has a point for each pixel, as far as a grid of so many cells allows. */
const [EXACT_CELLS, EXACT_CELLS_ALONG] = [2 ** 18, 2048];

function exactCurve({ result, exact }: Run, find: (result: Result) => Quantity): Subject['exact'] {
  if (!exact) return undefined;
  const { grid } = result;
  const fine = resampled(
    grid,
    Math.max(EXACT_CELLS, cellCount(grid)),
    Math.max(EXACT_CELLS_ALONG, ...cellsPerAxis(grid)),
  );
  const quantity = ifDetermined(() => find(exactResult({ result, exact }, fine)));
  return quantity && { key: exactKey(result), quantity };
}

export function subjectOf(run: Run, field: string, find: typeof findQuantity = findQuantity): Subject {
  const { result, exact, traits, label, folder } = run;
  const { path, times, grid } = result;
  const quantity = find(result, field, exact && exactResult({ result, exact }));
  return {
    ...{ traits, label, folder, path, times, grid, quantity },
    sibling: (name) => findQuantity(result, name),
    exact: exactCurve(run, (solution) => find(solution, field)),
    departure: /_(prime|anomaly)$/.test(quantity.name) || quantity.name === `error_${quantity.like}`,
    vertical: verticalAxis(settingOf(result).gravity),
    si: inSiUnits([run]),
    solids: solidsOf([result]),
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
  const less = (a: Quantity, b: Quantity): Quantity => {
    function onGrid({ samples, like = '' }: Quantity, run: number, record: number): Float64Array {
      const { result } = runs[run];
      const means = averageResultOnto(result, samples(records[record][run]).values, grid, faceAxis(like));
      return inGasOnly({ settings: result.settings, grid }, means, faceAxis(like));
    }
    const samples = (record: number): Samples => {
      const [one, other] = [onGrid(a, 0, record), onGrid(b, 1, record)];
      return placed(
        grid,
        a.like ?? '',
        one.map((value, i) => value - other[i]),
      );
    };
    const symbol = a.symbol.includes(' ') ? `Δ(${a.symbol})` : `Δ${a.symbol}`;
    return { ...a, title: `${a.title}, difference`, symbol, samples };
  };
  const { subtitle, labels } = captions(runs);
  const averaged = isDeepStrictEqual(first.grid, second.grid) ? '' : 'averaged on the coarser grid';
  return {
    traits: { runs: `(${labels[0]}) − (${labels[1]})`, shared: subtitle, averaged },
    folder: '',
    path: `The difference of ${first.path} and ${second.path}`,
    times: Float64Array.from(records, ([record]) => first.times[record]),
    grid,
    quantity: less(first.quantity, second.quantity),
    sibling: (name) => less(first.sibling(name), second.sibling(name)),
    departure: true,
    vertical: first.vertical,
    si: first.si && second.si,
    solids: solidsOf(runs.map(({ result }) => result)),
  };
}
