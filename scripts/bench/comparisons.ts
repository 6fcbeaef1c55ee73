// Each comparison is one round of measurements, with the ratios between them.
import { copyFileSync, existsSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { SCHEME_NAMES } from '../../src/case/problem.js';
import { readResult } from '../../src/index.js';
import { bodies } from './bodies.js';
import { peer } from './native.js';
import { ranksAgainstThreads } from './mpi.js';
import type { Figures } from './rounds.js';
import {
  type Program,
  QUIET,
  WORK,
  movingColumn,
  movingVortex,
  sideBySide,
  timed,
  wholeCommand,
  workCase,
} from './runs.js';

const LAYER = workCase('convective-layer');
const TAYLOR_GREEN = 'taylor-green --end 2';

async function changeInRho(dir: string): Promise<number> {
  const result = await readResult(dir);
  const [first, last] = [result.field('rho', 0), result.field('rho')];
  result.close();
  return last.reduce((sum, rho, cell) => sum + Math.abs(rho - first[cell]), 0) / last.length;
}

async function againstPeer(): Promise<Figures> {
  const theirs = peer(512, 100);
  const figures: Figures = { 'peer, ns per cell and step': theirs.ns_per_cell_step };
  for (const program of ['wasm', 'native'] as const) {
    const { ns, dir } = timed(movingVortex(512), program);
    figures[`${program}, ns per cell and step`] = ns;
    figures[`${program}, times as fast as the peer`] = theirs.ns_per_cell_step / ns;
    figures[`${program}, relative difference in the L1 change of ρ`] = Math.abs(
      (await changeInRho(dir)) / theirs.l1_rho - 1,
    );
  }
  return figures;
}

function costs(): Figures {
  const vortex = timed(movingVortex(512)).ns;
  const runs = {
    '1600²': movingVortex(1600, 1e-3, 40),
    '128³': movingColumn(128, 40),
    'ε = 0': movingVortex(512, 0),
    'explosion at 512², ε = 1': `explosion --cells 512 --end 0.1 ${QUIET}`,
  };
  return Object.fromEntries(
    Object.entries(runs).map(([name, flags]) => [`${name}, over the 512² vortex`, timed(flags).ns / vortex]),
  );
}

async function threads(): Promise<Figures> {
  const figures: Figures = {};
  for (const [name, flags] of Object.entries({
    '512²': movingVortex(512, 1e-3, 400),
    'the convective layer': `${LAYER} --end 900 ${QUIET}`,
  })) {
    const [one, two] = [1, 2].map((count) => timed(flags, 'native', count).ns);
    figures[`${name}: two threads, times as fast as one`] = one / two;
    figures[`${name}: two threads, as a share of two separate runs`] = (await sideBySide(flags)) / (2 * two);
  }
  return figures;
}

/** To the same end time, so that longer or fewer steps count too. */
function againstRelease(flags: string, backend: 'native' | 'wasm'): Figures {
  const [old, now] = ([`1.1.0 ${backend}`, backend] as const).map((program) =>
    timed(`${flags} ${QUIET}`, program),
  );
  return {
    'stepping, s': now.stepping_seconds,
    steps: now.steps,
    'ns per cell and step': now.ns,
    'stepping, times as fast as 1.1.0': old.stepping_seconds / now.stepping_seconds,
    'one step, times as fast as 1.1.0': old.ns / now.ns,
  };
}

/** The steps are fixed, so that both runs take the same. */
function sponge(): Figures {
  const flags = `${LAYER} --dt 5 --end 400 ${QUIET}`;
  const [sponged, plain] = [flags, `${flags} --set forcing={}`].map((each) => timed(each).ns);
  return { 'the convective layer with its sponge on four fields, over the same without': sponged / plain };
}

/** Both coefficients are small enough for every step to be explicit. */
function diffusion(): Figures {
  const [inviscid, viscous] = [0, 5].map(
    (value) =>
      timed(
        `density-current --cells 512 --end 200 --set viscosity=${value} --set diffusivity=${value} ${QUIET}`,
      ).ns,
  );
  return { 'a step of density-current with viscosity and conduction, over one without': viscous / inviscid };
}

/** All runs go on from the same eddies, with the same fixed steps. */
function turbulence(): Figures {
  const figures: Figures = {};
  for (const [name, start, dt, steps] of [
    ['gabls1', 1800, 1.25, 400],
    ['convective-layer', 1200, 4, 50],
  ] as const) {
    const spun = join(WORK, 'runs', `${name}.h5`);
    if (!existsSync(spun)) copyFileSync(join(timed(`${name} --end ${start}`).dir, 'solution.h5'), spun);
    const onward =
      `${name} --dt ${dt} --end ${start + steps * dt} ${QUIET} --set initial.file=${spun} ` +
      '--set initial.theta=null --set initial.u=null --set time.start=file';
    const unwatched = `${onward} --set output.statistics=null`;
    const [whole, modelled, bare] = [
      onward,
      unwatched,
      `${unwatched} --set turbulence=null --set grid.z.boundary=wall`,
    ].map((flags) => timed(flags).ns);
    figures[`${name}: ns per cell and step`] = whole;
    figures[`${name}: a step with model, ground and statistics, over one without`] = whole / bare;
    figures[`${name}: a step with statistics, over one without`] = whole / modelled;
  }
  return figures;
}

function withColdCache(measure: () => number): number {
  const kept = process.env.ALLMACH_CACHE ?? '';
  process.env.ALLMACH_CACHE = mkdtempSync(join(WORK, 'runs', 'cache-'));
  const seconds = measure();
  process.env.ALLMACH_CACHE = kept;
  return seconds;
}

function wholeProcesses(): Figures {
  const commands: Record<string, (program: Program) => number> = {
    'a sweep of 100': (program) => wholeCommand('sweep vortex --eps 1e-1..1e-8:100', program),
    'smooth-vortex at 1024² to t = 0': (program) =>
      wholeCommand('run smooth-vortex --cells 1024 --end 0', program),
    'sod, with a cold cache': (program) => withColdCache(() => wholeCommand('run sod', program)),
  };
  return Object.fromEntries(
    Object.entries(commands).flatMap(([name, measure]) => {
      const [old, now] = [measure('1.1.0 auto'), measure('auto')];
      return [
        [`${name}, s`, now],
        [`${name}, times as fast as 1.1.0`, old / now],
      ];
    }),
  );
}

/** Of the whole process's peak, beyond that of a tiny run. */
function memory(): Figures {
  // At ε = 1 the explicit scheme bears a few of these steps too.
  const grids = {
    '1440²': [movingVortex(1440, 1, 4), 1440 ** 2],
    '128³': [movingColumn(128, 4, 1), 128 ** 3],
  } as const;
  const programs = ['1.1.0 native', 'native'] as const;
  const figures: Figures = {};
  for (const scheme of SCHEME_NAMES) {
    const tiny = `${movingVortex(128, 1, 4)} --scheme ${scheme}`;
    const bases = programs.map((program) => timed(tiny, program, 2).peakBytes);
    figures[`${scheme}: base, MB`] = bases[1] / 1e6;
    for (const [grid, [flags, cells]] of Object.entries(grids)) {
      const words = `${flags} --scheme ${scheme}`;
      const [old, now] = programs.map(
        (program, index) => (timed(words, program, 2).peakBytes - bases[index]) / cells,
      );
      figures[`${scheme} at ${grid}, bytes a cell`] = now;
      figures[`${scheme} at ${grid}, over 1.1.0`] = now / old;
    }
  }
  return figures;
}

export const COMPARISONS: Record<string, () => Figures | Promise<Figures>> = {
  layer: () => againstRelease(LAYER, 'native'),
  'taylor-green': () => againstRelease(TAYLOR_GREEN, 'native'),
  'layer-wasm': () => againstRelease(LAYER, 'wasm'),
  'taylor-green-wasm': () => againstRelease(TAYLOR_GREEN, 'wasm'),
  column: () => againstRelease(workCase('column'), 'native'),
  sponge,
  bodies,
  peer: againstPeer,
  threads,
  mpi: ranksAgainstThreads,
  memory,
  costs,
  diffusion,
  turbulence,
  whole: wholeProcesses,
};
