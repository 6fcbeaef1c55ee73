// What a run will cost, said before it starts.
import { statfsSync } from 'node:fs';
import type { Problem } from '../case/problem.js';
import { InputError } from '../errors.js';
import { formatCount, formatNumber } from '../format.js';
import { cellCount } from '../grid/grid.js';
import { hasWholeVelocity } from '../store/fields.js';
import { recordCount } from './schedule.js';

const MOST_RECORDS = 1_000_000;

export function checkRecordCount({ output, time }: Problem): void {
  const records = recordCount(output, time);
  if (records <= MOST_RECORDS + 1) return;
  throw new InputError(
    `output.every asks for ${formatCount(records, 'record')}, and the limit is ${formatNumber(MOST_RECORDS)}.`,
  );
}

/** The explicit scheme's steps are acoustic, so their number grows as 1/ε. */
export function stepForecast({ eps, time }: Problem, stableStep: number): string {
  const dt = time.dt ?? Math.min(stableStep, time.maxDt ?? Infinity);
  const steps = formatCount(Number(Math.ceil((time.end - (time.start ?? 0)) / dt).toPrecision(3)), 'step');
  return `rusanov resolves sound: at eps = ${formatNumber(eps)} it needs about ${steps} of ${formatNumber(dt, 3)}.`;
}

/** A warning if the records will not fit on the disk. */
export function spaceWarning({ grid, output, time }: Problem, dir: string): string | undefined {
  const values = output.fields.length + (hasWholeVelocity(grid, output.fields) ? 3 : 0);
  // While a run goes on, solution.h5 and its draft lie side by side.
  const needed = 2 * 8 * values * cellCount(grid) * recordCount(output, time);
  const { bavail, bsize, blocks } = statfsSync(dir);
  if (blocks === 0 || needed <= bavail * bsize) return undefined;
  const [wanted, free] = [needed, bavail * bsize].map((bytes) => formatNumber(bytes / 1e9, 2));
  return `The records need up to ${wanted} GB, and ${free} GB are free. Ask for fewer in output.every or output.fields.`;
}
