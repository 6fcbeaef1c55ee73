// The two C programs that allmach is measured against.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { packagePath } from '../../src/package.js';
import { WORK, execute, stepOf } from './runs.js';

export interface PeerRun {
  seconds: number;
  ns_per_cell_step: number;
  /** The L1 change in ρ. */
  l1_rho: number;
}

const built = new Set<string>();

function program(name: string, ...libraries: string[]): string {
  const target = join(WORK, name);
  if (built.has(name)) return target;
  const flags = [
    '-O3',
    '-march=native',
    '-I/usr/include/hypre',
    packagePath(`scripts/bench/${name}.c`),
    ...libraries,
  ];
  if (spawnSync('mpicc', [...flags, '-o', target], { stdio: 'inherit' }).status !== 0) {
    throw new Error(
      `Could not build ${name}.c. It needs mpicc and hypre: on Debian, apt-get install libhypre-dev.`,
    );
  }
  built.add(name);
  return target;
}

export function peer(cells: number, steps: number): PeerRun {
  return JSON.parse(
    execute(program('vortex_hypre', '-lHYPRE', '-lm'), [cells, 1e-3, stepOf(cells), steps].map(String))
      .stdout,
  );
}

/** In GB/s. */
export function memoryBandwidth(): number {
  return Number(execute(program('triad'), []).stdout);
}
