// Which scheme to choose: error against run time, and the cost of explicit steps as ε falls.
import { join } from 'node:path';
import { writeAtomically } from '../../src/store/files.js';
import { drawLineChart } from '../../src/plot/draw/line-chart.js';
import { svgToPng } from '../../src/plot/draw/png.js';
import { printTable } from './rounds.js';
import { GRESHO, QUIET, WORK, timed } from './runs.js';

const GRIDS = {
  'first-order': [64, 128, 256, 512],
  'second-order': [32, 64, 128, 256, 512],
  'high-resolution': [32, 64, 128, 256, 512],
  rusanov: [32, 64, 128],
};

export async function drawErrorAgainstTime(): Promise<void> {
  const series = Object.entries(GRIDS).map(([label, grids]) => {
    const runs = grids.map((cells) => timed(`smooth-vortex --scheme ${label} --cells ${cells} ${QUIET}`));
    return {
      label,
      grids,
      x: runs.map((run) => run.stepping_seconds),
      y: runs.map((run) => run.errors?.u?.l1 ?? NaN),
    };
  });
  const chart = drawLineChart({
    kind: 'lines',
    title: 'smooth-vortex at ε = 0.01, on one thread',
    x: { label: 'stepping time (s)', log: true },
    y: { label: 'L1 error in u', log: true },
    series,
    markers: true,
  });
  const path = join(WORK, 'error-against-time.png');
  writeAtomically(path, await svgToPng(chart));
  const rows = series.flatMap(({ label, grids, x, y }) =>
    grids.map((cells, i) => [label, `${cells}²`, x[i], y[i]]),
  );
  printTable(`Error against time, drawn in ${path}`, ['scheme', 'cells', 'seconds', 'L1 error in u'], rows);
}

/** The default `cfl` is the one that reaches an error soonest. */
export function printCflChoice(): void {
  const choices = { 'second-order': [0.45, 0.6, 0.8], 'high-resolution': [0.8, 1, 1.2] };
  const rows = Object.entries(choices).flatMap(([scheme, cfls]) =>
    cfls.map((cfl) => {
      const run = timed(`${GRESHO} --scheme ${scheme} --cells 256 --set time.cfl=${cfl}`);
      return [scheme, cfl, String(run.steps), run.stepping_seconds, run.errors?.u?.l1 ?? null];
    }),
  );
  printTable(
    'The Gresho vortex in a wind at 256²',
    ['scheme', 'cfl', 'steps', 'seconds', 'L1 error in u'],
    rows,
  );
}

export function printExplicitCost(): void {
  const rows = [1, 0.1, 0.01, 0.001].map((eps) => {
    const runs = ['first-order', 'rusanov'].map((scheme) =>
      timed(`vortex --cells 50 --scheme ${scheme} --eps ${eps} ${QUIET}`),
    );
    return [
      eps,
      ...runs.flatMap((run) => [String(run.steps), run.stepping_seconds, run.errors?.u?.l1 ?? null]),
    ];
  });
  const headings = ['first-order', 'rusanov'].flatMap((scheme) => [
    `${scheme} steps`,
    'seconds',
    'L1 error in u',
  ]);
  printTable('The vortex at 50² to t = 1', ['ε', ...headings], rows);
}
