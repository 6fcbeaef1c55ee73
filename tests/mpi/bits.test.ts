import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/package.js';
import { readState, statePaths } from '../../src/store/checkpoint.js';
import { datasetsOf, runHere, scratch } from '../run/support.js';
import { MPI_CASES } from './cases.js';
import { HAS_MPI, mpirun } from './support.js';

const chosen = Object.entries(MPI_CASES).filter(([name]) => name.includes(process.env.MPI_CASE ?? ''));

async function resultIn(dir) {
  if (!existsSync(dir)) return 'no folder';
  const { status, error, errors, warnings, steps } = JSON.parse(
    readFileSync(join(dir, 'summary.json'), 'utf8'),
  );
  const { state } = status === 'done' ? readState(statePaths(dir)[0]) : {};
  const kept = Object.entries(state?.arrays ?? {}).map(([name, values]) => `${name} ${crc32(values)}`);
  return {
    status,
    error,
    errors,
    warnings,
    steps,
    scalars: state?.scalars,
    kept,
    ...(await datasetsOf(dir)),
  };
}

test.runIf(HAS_MPI).for([
  ['openmpi', [1, 2, 1], 0],
  ['mpich', [2, 1], 1],
])(
  '%s, with the threads %j, gives the bits of one process',
  { timeout: 600_000 },
  async ([mpi, threads, half]) => {
    const dir = scratch();
    // With MPI_TESTS=all each MPI takes every case.
    const own = chosen.filter((_, index) => process.env.MPI_TESTS === 'all' || index % 2 === half);
    const runs = own.map(([, definition], index) => {
      const source = join(dir, `${index}.json`);
      writeFileSync(source, JSON.stringify(definition));
      return { source, out: join(dir, `${index}`), backend: 'wasm', threads };
    });
    writeFileSync(join(dir, 'list'), JSON.stringify(runs));
    const script = [process.execPath, packagePath('tests/mpi/many.js'), join(dir, 'list')];
    expect
      .soft(await mpirun(mpi, ['-n', threads.length, ...script]).finished)
      .toMatchObject({ status: 0, stderr: '' });
    for (const [index, [name, definition]] of own.entries()) {
      const { status, error } = await runHere(join(dir, `alone-${index}`), { backend: 'wasm' }, definition);
      expect.soft(status, `${name}: ${error}`).toBe(name.includes('fails') ? 'failed' : 'done');
      expect.soft(await resultIn(runs[index].out), name).toEqual(await resultIn(join(dir, `alone-${index}`)));
    }
  },
);
