// What mpirun and srun tell a process before it has joined the others.
import { fstatSync } from 'node:fs';
import type { Rank } from '../grid/partition.js';

/** Open MPI's, those of MPICH and Intel MPI, and Slurm's. A batch script has no step. */
const VARIABLES = [
  ['OMPI_COMM_WORLD_RANK', 'OMPI_COMM_WORLD_SIZE', 'OMPI_COMM_WORLD_LOCAL_RANK'],
  ['PMI_RANK', 'PMI_SIZE', 'MPI_LOCALRANKID'],
  ['SLURM_PROCID', 'SLURM_STEP_NUM_TASKS', 'SLURM_LOCALID'],
];

/** The socket that MPICH's launcher, or srun with PMI, has left open for MPI. Undefined if there is to be none. */
export function launcherSocket(): number | 'lost' | undefined {
  if (process.env.PMI_FD === undefined) return undefined;
  try {
    const descriptor = Number(process.env.PMI_FD);
    return fstatSync(descriptor).isSocket() ? descriptor : 'lost';
  } catch {
    return 'lost';
  }
}

/** Undefined unless a launcher has started this process beside others. `onHost` is its index among its host's. */
export function launchedRank(): (Rank & { onHost: number }) | undefined {
  const [index, count, onHost] =
    VARIABLES.map((names) => names.map((name) => Number(process.env[name]))).find((numbers) =>
      numbers.every(Number.isInteger),
    ) ?? [];
  return count > 1 ? { index, count, onHost } : undefined;
}
