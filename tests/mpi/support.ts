// These tests need Debian's Open MPI and MPICH, and run only with MPI_TESTS=1.
import { spawn } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { packagePath } from '../../src/package.js';

export const HAS_MPI = Boolean(process.env.MPI_TESTS);
export const ALLMACH = [process.execPath, packagePath('dist/bundle/allmach.js')];

const OPEN_MPI = {
  OMPI_ALLOW_RUN_AS_ROOT: '1',
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
  OMPI_MCA_rmaps_base_oversubscribe: '1',
  OMPI_MCA_hwloc_base_binding_policy: 'none',
  // The search for fast networks takes a second.
  OMPI_MCA_pml: 'ob1',
  OMPI_MCA_btl: 'self,vader',
};

/** `mpi` is openmpi or mpich. */
export function mpirun(mpi, args, env = {}) {
  const child = spawn(`mpirun.${mpi}`, args.map(String), {
    env: { ...process.env, ...OPEN_MPI, MPICC: `mpicc.${mpi}`, ...env },
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  const finished = new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
  onTestFinished(async () => {
    child.kill('SIGTERM');
    await finished;
  });
  return Object.assign(child, { finished, output });
}

function descendants(pid) {
  const children = readdirSync(`/proc/${pid}/task`).flatMap((task) =>
    readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').split(' ').filter(Boolean).map(Number),
  );
  return children.flatMap((child) => [child, ...descendants(child)]);
}

/** The process of one of a launcher's ranks. */
export function pidOf(launcher, rank) {
  const sign = new RegExp(`\0(OMPI_COMM_WORLD|PMI)_RANK=${rank}\0`);
  return descendants(launcher.pid).find((pid) =>
    sign.test(`\0${readFileSync(`/proc/${pid}/environ`, 'utf8')}`),
  );
}
