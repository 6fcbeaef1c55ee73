// What mpirun and srun tell a process before it has joined the others.
import type { Rank } from '../grid/partition.js';

/** Open MPI's, those of MPICH and Intel MPI, and Slurm's. A batch script has no step. */
const VARIABLES = [
  ['OMPI_COMM_WORLD_RANK', 'OMPI_COMM_WORLD_SIZE', 'OMPI_COMM_WORLD_LOCAL_RANK'],
  ['PMI_RANK', 'PMI_SIZE', 'MPI_LOCALRANKID'],
  ['SLURM_PROCID', 'SLURM_STEP_NUM_TASKS', 'SLURM_LOCALID'],
];

/** Undefined unless a launcher has started this process beside others. `onHost` is its index among its host's. */
export function launchedRank(): (Rank & { onHost: number }) | undefined {
  const [index, count, onHost] =
    VARIABLES.map((names) => names.map((name) => Number(process.env[name]))).find((numbers) =>
      numbers.every(Number.isInteger),
    ) ?? [];
  return count > 1 ? { index, count, onHost } : undefined;
}
