// These tests need Debian's Open MPI and MPICH, and run only if MPI_TESTS is set.
import { onTestFinished } from 'vitest';
import { launchRanks } from '../../scripts/checks/ranks.js';
import { packagePath } from '../../src/package.js';

export const HAS_MPI = Boolean(process.env.MPI_TESTS);
export const ALLMACH = [process.execPath, packagePath('dist/bundle/allmach.js')];

/** The job is ended if it outlives the test. */
export function mpirun(mpi, args) {
  const child = launchRanks(mpi, args);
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
