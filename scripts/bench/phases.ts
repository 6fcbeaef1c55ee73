// Where a step's time goes, and what that allows on more cores than we can measure.
import { Simulation } from '../../src/engine/simulation.js';
import type { LegResult, Tally } from '../../src/engine/types.js';

import { loadProblem } from '../../src/initial/load-problem.js';
import { Crew } from '../../src/parallel/crew.js';
import type { Profile } from '../../src/parallel/profile.js';
import { usefulThreads } from '../../src/solver/multigrid.js';
import { memoryBandwidth } from './native.js';
import { printFigures, printTable } from './rounds.js';
import { stepOf } from './runs.js';

const STEPS = 100;
/** An assumed cost of one barrier among many threads. */
const BARRIER_SECONDS = 2e-6;

interface Profiled extends Profile, Tally {
  /** For a copy of the state, as one output takes. */
  copySeconds: number;
}

async function profile(cells: number): Promise<Profiled> {
  const dt = stepOf(cells);
  const problem = await loadProblem('vortex', { cells, dt, eps: 1e-3, set: { 'parameters.wind': 0.1 } });
  const simulation = await Simulation.start(problem, Crew.inline());
  const flow = simulation.flow();
  const leg = (await simulation.advance({ until: STEPS * dt, profiled: true })) as Required<LegResult>;
  const started = performance.now();
  simulation.flow(flow);
  return { ...leg.profile, ...simulation.tally, copySeconds: (performance.now() - started) / 1000 };
}

/** The bytes a cell that each phase must read or write in all, if every field passes through the cache once a kernel or pipeline. */
function traffic({ steps, newtonIterations, linearIterations }: Tally): Record<string, number> {
  return {
    mass: 72 * steps,
    momentum: 72 * steps,
    diagnostics: 40 * steps,
    residual: 64 * steps,
    'pressure update': 40 * steps + 48 * newtonIterations,
    'level 0': 31 * newtonIterations + 78 * linearIterations,
    'conjugate gradients': 44 * linearIterations,
  };
}

const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

/** The most threads that a phase can use. Every thread adds up all the row sums. */
function threadsFor(phase: string, cells: number): number {
  if (phase === 'sums') return 1;
  const side = Math.max(1, cells >> Number(/^level (\d+)/.exec(phase)?.[1] ?? 0));
  return side === cells ? cells : usefulThreads(side ** 2, side);
}

function printScaling({ seconds, barriers, copySeconds }: Profiled, cells: number): void {
  const phases = Object.entries(seconds);
  const total = sum(Object.values(seconds)) + copySeconds;
  const serial =
    sum(phases.filter(([phase]) => threadsFor(phase, cells) === 1).map(([, time]) => time)) + copySeconds;
  const meetings = sum(
    Object.entries(barriers).map(([phase, count]) => (threadsFor(phase, cells) > 1 ? count : 0)),
  );
  const projected = (threads: number): number =>
    total /
    (sum(phases.map(([phase, time]) => time / Math.min(threads, threadsFor(phase, cells)))) +
      copySeconds +
      meetings * BARRIER_SECONDS);
  printFigures(`What limits many threads at ${cells}², with one output in ${STEPS} steps`, {
    'serial share, %': (100 * serial) / total,
    'barriers a step': meetings / STEPS,
    ...Object.fromEntries(
      [16, 32, 64].map((threads) => [`projected speed-up on ${threads} cores`, projected(threads)]),
    ),
  });
}

export async function printPhases(): Promise<void> {
  const bandwidth = memoryBandwidth();
  const grids = [512, 1024, 1600];
  const runs: Profiled[] = [];
  for (const cells of grids) runs.push(await profile(cells));
  const bytes = traffic(runs[2]);
  const ns = (index: number, phases: (name: string) => boolean): number =>
    (1e9 * sum(Object.entries(runs[index].seconds).map(([name, time]) => (phases(name) ? time : 0)))) /
    STEPS /
    grids[index] ** 2;
  const row = (label: string, phases: (name: string) => boolean): (string | number | null)[] => {
    const rate = bytes[label] / STEPS / ns(2, phases);
    return [label, ...grids.map((_, index) => ns(index, phases)), rate ? (100 * rate) / bandwidth : null];
  };
  printTable(
    `ns per cell and step by phase. One core's triad bandwidth is ${bandwidth.toFixed(1)} GB/s`,
    ['phase', ...grids.map((cells) => `${cells}²`), '% of bandwidth at 1600²'],
    [
      ...Object.keys(bytes).map((phase) => row(phase, (name) => name === phase)),
      row('coarser levels and sums', (name) => !(name in bytes)),
      row('all', () => true),
    ],
  );
  printScaling(runs[1], grids[1]);
}
