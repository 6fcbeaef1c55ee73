// Where a step's time goes, and what that allows on more cores than we can measure.
import { Simulation } from '../../src/engine/simulation.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { Crew } from '../../src/parallel/crew.js';
import type { Phase } from '../../src/parallel/profile.js';
import { memoryBandwidth } from './native.js';
import { printTable } from './rounds.js';
import { stepOf } from './runs.js';

const STEPS = 100;
const GRIDS = [512, 1024, 1600];
const COARSE = 'coarser levels';
/** Assumed: the cost of one barrier among many threads, and the memory bandwidth of a workstation in GB/s. */
const BARRIER_SECONDS = 2e-6;
const BANDWIDTHS = [100, 300];

/** Each phase of one step. */
async function profile(cells: number): Promise<(Phase & { name: string })[]> {
  const dt = stepOf(cells);
  const problem = await loadProblem('vortex', { cells, dt, eps: 1e-3, set: { 'parameters.wind': 0.1 } });
  const simulation = await Simulation.start(problem, Crew.inline(), { backend: 'native' });
  const { profile } = await simulation.advance({ until: STEPS * dt, profiled: true });
  return Object.entries(profile!).map(([name, { seconds, bytes, barriers, threads }]) => ({
    name: name.startsWith('level') ? COARSE : name,
    seconds: seconds / STEPS,
    bytes: bytes / STEPS,
    barriers: barriers / STEPS,
    threads,
  }));
}

function total(phases: Phase[], of: (phase: Phase) => number): number {
  return phases.reduce((sum, phase) => sum + of(phase), 0);
}

/** A phase takes as long as its arithmetic or its traffic, whichever is longer, and no cache holds its arrays. */
function printProjection(phases: Phase[], cells: number): void {
  const speedUp = (cores: number, bandwidth: number): number =>
    total(phases, ({ seconds }) => seconds) /
    total(phases, ({ seconds, bytes, barriers, threads }) => {
      const waiting = threads > 1 ? barriers * BARRIER_SECONDS : 0;
      return Math.max(seconds / Math.min(cores, threads), bytes / (1e9 * bandwidth)) + waiting;
    });
  const barriers = total(phases, ({ barriers, threads }) => (threads > 1 ? barriers : 0));
  printTable(
    `Projected speed-up at ${cells}², with ${barriers.toFixed(0)} barriers a step`,
    ['cores', ...BANDWIDTHS.map((bandwidth) => `at ${bandwidth} GB/s`), 'with no limit'],
    [4, 16, 64].map((cores) => [
      cores,
      ...[...BANDWIDTHS, Infinity].map((bandwidth) => speedUp(cores, bandwidth)),
    ]),
  );
}

export async function printPhases(): Promise<void> {
  const bandwidth = memoryBandwidth();
  const runs: Awaited<ReturnType<typeof profile>>[] = [];
  for (const cells of GRIDS) runs.push(await profile(cells));
  const largest = GRIDS.at(-1)!;
  const rows = [...new Set(runs[0].map(({ name }) => name)), 'all'].map((label) => {
    const own = runs.map((phases) => phases.filter(({ name }) => label === name || label === 'all'));
    const ns = own.map(
      (phases, index) => (1e9 * total(phases, ({ seconds }) => seconds)) / GRIDS[index] ** 2,
    );
    const bytes = total(own.at(-1)!, ({ bytes }) => bytes) / largest ** 2;
    return [label, ...ns, bytes, (100 * bytes) / ns.at(-1)! / bandwidth];
  });
  printTable(
    `ns per cell and step by phase. One core's triad bandwidth is ${bandwidth.toFixed(1)} GB/s`,
    ['phase', ...GRIDS.map((cells) => `${cells}²`), 'bytes a cell', `% of bandwidth at ${largest}²`],
    rows,
  );
  printProjection(runs.at(-1)!, largest);
}
