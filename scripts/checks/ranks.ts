// Launches ranks on this machine with Debian's Open MPI or MPICH, for the tests, the soak and the benchmarks.
import { type ChildProcess, type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';

export const MPIS = ['openmpi', 'mpich'];

const OPEN_MPI = {
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  OMPI_MCA_rmaps_base_oversubscribe: '1',
  OMPI_MCA_hwloc_base_binding_policy: 'none',
  // The search for fast networks takes a second.
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: 'self,vader',
};

export function launchRanks(mpi: string, args: unknown[], env = process.env): ChildProcessWithoutNullStreams {
  return spawn(`mpirun.${mpi}`, args.map(String), { env: { ...env, ...OPEN_MPI, MPICC: `mpicc.${mpi}` } });
}

function descendants(pid: number): number[] {
  const children = readdirSync(`/proc/${pid}/task`).flatMap((task) =>
    readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' ').filter(Boolean).map(Number),
  );
  return children.flatMap((child) => [child, ...descendants(child)]);
}

/** Says whether that rank of the launcher was there to take the signal. */
export function signalRank(launcher: ChildProcess, rank: number, signal: NodeJS.Signals): boolean {
  const sign = new RegExp(`(^|\0)(OMPI_COMM_WORLD|PMI)_RANK=${rank}\0`);
  try {
    const pid = descendants(launcher.pid!).find((pid) =>
      sign.test(readFileSync(`/proc/${pid}/environ`, 'utf8')),
    );
    return pid !== undefined && process.kill(pid, signal);
  } catch {
    return false;
  }
}
