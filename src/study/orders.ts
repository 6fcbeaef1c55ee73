// From the errors of a convergence study's series to its orders.
import { cellsPerAxis } from '../grid/grid.js';
import { floorsOf, readScales, type Scale, unitNorm } from './floors.js';
import type { Member } from './member.js';
import { mapValues, rateOf, successiveOrder } from './rates.js';
import { type ConvergenceRow, NORM_NAMES } from './results.js';
import type { SeriesFacts } from './stalls.js';

const POWERS = { l1: 1, l2: 2, max: Infinity };
/** Noise about a constant has a largest error of half its range or more, and no resolved field comes near that. */
const FLAT = 0.4;

/** The fine step over the coarse one, or the same for the cells' widths: the geometric mean over the refined axes. */
function refinementRatio(coarse: Member, fine: Member): number {
  if (coarse.dt) return fine.dt! / coarse.dt;
  const [few, many] = [coarse, fine].map(({ problem }) => cellsPerAxis(problem.grid));
  const ratios = few.map((cells, axis) => cells / many[axis]).filter((ratio) => ratio !== 1);
  return ratios.reduce((product, ratio) => product * ratio, 1) ** (1 / ratios.length);
}

function addPlainOrders(series: Member[], rows: ConvergenceRow[], reference: string): void {
  for (const [index, member] of series.entries()) {
    const coarser = rows.slice(0, index).findLastIndex(({ status }) => status === 'done');
    const orderOf = (error: number, earlier?: number): number | null => {
      if (earlier === undefined) return null;
      const ratio = refinementRatio(series[coarser], member);
      return reference === 'successive'
        ? successiveOrder(error, earlier, ratio, refinementRatio(member, series[index + 1]))
        : rateOf(error, earlier, ratio);
    };
    rows[index].orders = mapValues(rows[index].errors, (norms, field) =>
      mapValues(norms, (error, norm) => orderOf(error, rows[coarser]?.errors[field]?.[norm])),
    );
  }
}

/** Fills in the orders and the floors of a series' rows, which have their errors. */
export async function addOrders(
  series: Member[],
  all: ConvergenceRow[],
  reference: string,
): Promise<SeriesFacts> {
  addPlainOrders(series, all, reference);
  const rows = all
    .slice(0, reference === 'finest' ? -1 : undefined)
    .filter(({ errors }) => Object.keys(errors).length > 0);
  const fields = Object.keys(rows[0]?.errors ?? {}).filter((field) =>
    rows.every(({ errors }) => errors[field]),
  );
  const scales: Record<string, Scale>[] = [];
  for (const row of rows) scales.push(await readScales(series[all.indexOf(row)], fields));
  for (const field of fields) {
    for (const norm of NORM_NAMES) {
      const sized = rows.map(({ errors, orders }, i) => ({
        ...scales[i][field],
        mean: errors[field][norm] / unitNorm(series[0], POWERS[norm]),
        flat: errors[field].max >= FLAT * scales[i][field].range,
        order: orders[field][norm],
      }));
      for (const [i, floor] of floorsOf(sized).entries()) {
        if (!floor) continue;
        rows[i].orders[field][norm] = null;
        rows[i].floors = { ...rows[i].floors, [`${field}_${norm}`]: floor };
      }
    }
  }
  return {
    rows,
    tolerance: series[0].problem.scheme.tolerance,
    shareOfRange: (field) =>
      rows.at(-1)!.errors[field].l1 / unitNorm(series[0], 1) / scales.at(-1)![field].range,
  };
}
