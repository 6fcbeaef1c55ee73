// Each comparison is one round of measurements, with the ratios between them.
import { type SweepResult, readResult } from '../../src/index.js';
import { Simulation } from '../../src/engine/simulation.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { Crew } from '../../src/parallel/crew.js';
import { usableCores } from '../../src/parallel/cores.js';
import { peer } from './native.js';
import type { Figures } from './rounds.js';
import { QUIET, WORK, command, movingColumn, movingVortex, sideBySide, timed } from './runs.js';

async function changeInRho(dir: string): Promise<number> {
  const result = await readResult(dir);
  const [first, last] = [result.field('rho', 0), result.field('rho')];
  result.close();
  return last.reduce((sum, rho, cell) => sum + Math.abs(rho - first[cell]), 0) / last.length;
}

async function againstPeer(cells: number): Promise<Figures> {
  const theirs = peer(cells, 100);
  const ours = timed(movingVortex(cells));
  return {
    [`${cells}²: peer, ns per cell and step`]: theirs.ns_per_cell_step,
    [`${cells}²: allmach, ns per cell and step`]: ours.ns,
    [`${cells}²: times as fast as the peer`]: theirs.ns_per_cell_step / ours.ns,
    [`${cells}²: relative difference in the L1 change of ρ`]: Math.abs(
      (await changeInRho(ours.dir)) / theirs.l1_rho - 1,
    ),
  };
}

async function threads(): Promise<Figures> {
  const [one, two, eight] = [1, 2, 8].map((count) => timed(movingVortex(512), count).ns);
  const long = movingVortex(512, 1e-3, 400);
  const [oneInCube, twoInCube] = [1, 2].map((count) => timed(movingColumn(96, 40), count).ns);
  return {
    '512²: two threads, times as fast as one': one / two,
    '512²: two separate runs at once, times the work of one':
      (2 * one) / (await sideBySide(movingVortex(512))),
    '512² over 400 steps: two threads, times as fast as one': timed(long).ns / timed(long, 2).ns,
    '96³: two threads, times as fast as one': oneInCube / twoInCube,
    '512²: eight threads, times as long as two': eight / two,
    '96³: one thread, ns per cell and step': oneInCube,
  };
}

function costs(): Figures {
  const vortex = timed(movingVortex(512)).ns;
  const runs = {
    '1600²': movingVortex(1600),
    'ε = 1e-8': movingVortex(512, 1e-8),
    'ε = 0': movingVortex(512, 0),
    'explosion at 512², ε = 1': `explosion --cells 512 --end 0.1 ${QUIET}`,
    'baroclinic to t = 0.1': `baroclinic --end 0.1 ${QUIET}`,
  };
  return Object.fromEntries(
    Object.entries(runs).map(([name, flags]) => [`${name}, over the 512² vortex`, timed(flags).ns / vortex]),
  );
}

function secondOrder(): Figures {
  const stepRatio = (flags: string): number =>
    timed(`${flags} --scheme second-order`).ns / timed(`${flags} --scheme first-order`).ns;
  const gresho = '--eps 1e-3 --set parameters.a=1 --set parameters.wind=1';
  const fast = timed(`vortex --scheme second-order --cells 208 --set time.cfl=0.8 ${gresho} ${QUIET}`);
  return {
    'Gresho vortex in a wind at 208², cfl 0.8: L1 error in u': fast.errors?.u?.l1 ?? NaN,
    'its whole run, over 200 steps of the peer at 512²': fast.seconds / peer(512, 200).seconds,
    'a step over a first-order step: moving vortex, fixed step': stepRatio(movingVortex(512)),
    'a step over a first-order step: vortex at 400², own steps': stepRatio(
      `vortex --cells 400 --eps 1e-3 ${QUIET}`,
    ),
    'a step over a first-order step: smooth-vortex at 256²': stepRatio(`smooth-vortex --cells 256 ${QUIET}`),
  };
}

/** From the case's name to the first step, with a new thread. */
async function setUpSeconds(cells: number): Promise<number> {
  const started = performance.now();
  const crew = Crew.workers(1);
  await Simulation.start(await loadProblem('vortex', { cells }), crew);
  const seconds = (performance.now() - started) / 1000;
  await crew.close();
  return seconds;
}

async function startUp(): Promise<Figures> {
  const stepping = timed(movingVortex(1024, 1e-3, 50));
  return {
    'allmach --help, s': command('--help').seconds,
    'allmach run sod, s': timed('sod').seconds,
    'setting up 1024², in steps': (50 * (await setUpSeconds(1024))) / stepping.stepping_seconds,
    'a whole run of 1024² to t = 0, in steps':
      (50 * timed('vortex --cells 1024 --end 0').seconds) / stepping.stepping_seconds,
  };
}

function sweep(): Figures {
  const { stdout, seconds } = command(
    `sweep vortex --eps 1e-1..1e-8:100 --out ${WORK}/runs/sweep --overwrite --json`,
  );
  const stepping = (JSON.parse(stdout) as SweepResult).members.reduce(
    (sum, member) => sum + (member.stepping_seconds ?? NaN),
    0,
  );
  return {
    '100 members of vortex at 100², s': seconds,
    'their stepping over the cores, s': stepping / usableCores(),
    'the whole, over 1.3 times that plus 3 s': seconds / ((1.3 * stepping) / usableCores() + 3),
  };
}

function memory(): Figures {
  const base = timed(movingVortex(64, 1e-3, 6)).peakBytes;
  const perCell = (flags: string, cells: number): number => (timed(flags, 2).peakBytes - base) / cells;
  return {
    'base, MB': base / 1e6,
    '3072², bytes a cell': perCell(movingVortex(3072, 1e-3, 6), 3072 ** 2),
    '200³, bytes a cell': perCell(movingColumn(200, 6), 200 ** 3),
    '1600² at second order, bytes a cell': perCell(
      `${movingVortex(1600, 1e-3, 6)} --scheme second-order`,
      1600 ** 2,
    ),
  };
}

export const COMPARISONS: Record<string, () => Figures | Promise<Figures>> = {
  peer: () => againstPeer(512),
  'peer-1024': () => againstPeer(1024),
  threads,
  costs,
  'second-order': secondOrder,
  'start-up': startUp,
  sweep,
  memory,
};
