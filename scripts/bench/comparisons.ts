// Each comparison is one round of measurements, with the ratios between them.
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { readResult } from '../../src/index.js';
import { peer } from './native.js';
import type { Figures } from './rounds.js';
import {
  GRESHO,
  type Program,
  QUIET,
  WORK,
  movingColumn,
  movingVortex,
  sideBySide,
  timed,
  wholeCommand,
} from './runs.js';

async function changeInRho(dir: string): Promise<number> {
  const result = await readResult(dir);
  const [first, last] = [result.field('rho', 0), result.field('rho')];
  result.close();
  return last.reduce((sum, rho, cell) => sum + Math.abs(rho - first[cell]), 0) / last.length;
}

async function againstPeer(): Promise<Figures> {
  const theirs = peer(512, 100);
  const figures: Figures = { 'peer, ns per cell and step': theirs.ns_per_cell_step };
  for (const program of ['1.0.0', 'wasm', 'native'] as const) {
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
    '96³': movingColumn(96, 60),
  })) {
    const [one, two] = [1, 2].map((count) => timed(flags, 'native', count).ns);
    figures[`${name}: two threads, times as fast as one`] = one / two;
    figures[`${name}: two threads, as a share of two separate runs`] = (await sideBySide(flags)) / (2 * two);
  }
  return figures;
}

function secondOrder(): Figures {
  const cases = { 'smooth-vortex at 512²': 'smooth-vortex --cells 512', 'bubble-3d': 'bubble-3d' };
  return Object.fromEntries(
    Object.entries(cases).flatMap(([name, flags]) => {
      const [old, now] = (['1.0.0', 'native'] as const).map((program) => timed(`${flags} ${QUIET}`, program));
      return [
        [`${name}: stepping, times as fast as 1.0.0`, old.stepping_seconds / now.stepping_seconds],
        [`${name}: one step, times as fast`, old.ns / now.ns],
      ];
    }),
  );
}

function highResolution(): Figures {
  const old = timed(`${GRESHO} --scheme second-order --cells 256 --set time.cfl=0.8`, '1.0.0');
  const now = timed(`${GRESHO} --scheme high-resolution --cells 160`);
  return {
    'second-order of 1.0.0 at 256², L1 error in u': old.errors?.u?.l1 ?? NaN,
    'high-resolution at 160², L1 error in u': now.errors?.u?.l1 ?? NaN,
    'its stepping, times as fast': old.stepping_seconds / now.stepping_seconds,
  };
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
      const [old, now] = [measure('1.0.0'), measure('auto')];
      return [
        [`${name}, s`, now],
        [`${name}, times as fast as 1.0.0`, old / now],
      ];
    }),
  );
}

function memory(): Figures {
  const peak = (flags: string): number => timed(flags, 'native', 2).peakBytes;
  const base = peak(movingVortex(64, 1e-3, 6));
  const large = movingVortex(3072, 1e-3, 6);
  const perCell = (flags: string, cells = 3072 ** 2): number => (peak(flags) - base) / cells;
  return {
    'base, MB': base / 1e6,
    'first-order at 3072², bytes a cell': perCell(large),
    'first-order at 200³': perCell(movingColumn(200, 6), 200 ** 3),
    'second-order at 3072²': perCell(`${large} --scheme second-order`),
    'high-resolution at 3072²': perCell(`${large} --scheme high-resolution`),
  };
}

export const COMPARISONS: Record<string, () => Figures | Promise<Figures>> = {
  peer: againstPeer,
  costs,
  threads,
  'second-order': secondOrder,
  'high-resolution': highResolution,
  diffusion,
  whole: wholeProcesses,
  memory,
};
