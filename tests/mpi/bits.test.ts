import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { packagePath } from '../../src/package.js';
import { readState, statePaths } from '../../src/store/checkpoint.js';
import { datasetsOf, runHere, scratch } from '../run/support.js';
import { EVERY_KERNEL, SLAB_CASES } from './cases.js';
import { HAS_MPI, mpirun } from './support.js';

async function resultIn(dir) {
  if (!existsSync(dir)) return 'no folder';
  const { status, error, errors, warnings } = JSON.parse(readFileSync(join(dir, 'summary.json'), 'utf8'));
  const { state } = status === 'done' ? readState(statePaths(dir)[0]) : {};
  const kept = Object.entries(state?.arrays ?? {}).map(([name, values]) => `${name} ${crc32(values)}`);
  return { status, error, errors, warnings, scalars: state?.scalars, kept, ...(await datasetsOf(dir)) };
}

// With MPI_TESTS=all, each MPI takes every case.
const all = process.env.MPI_TESTS === 'all' && [...SLAB_CASES, ...EVERY_KERNEL];
const sample = EVERY_KERNEL.filter(([name]) =>
  /rusanov, 3D|first-order, 2D, open|bodies|turbulence/.test(name),
);

test.runIf(HAS_MPI).for([
  ['openmpi', [1, 2, 1], all || SLAB_CASES],
  ['mpich', [1, 1], all || sample],
])(
  '%s, with the threads %j, gives the bits of one process',
  { timeout: 900_000 },
  async ([mpi, threads, cases]) => {
    const dir = scratch();
    // A case's `initial.file` is the result of the one before it.
    const definitions = cases.map(([, { initial, ...rest }], index) => ({
      ...rest,
      initial: initial.file ? { ...initial, file: join(dir, `${index - 1}`, initial.file) } : initial,
    }));
    const runs = definitions.map((definition, index) => {
      const source = join(dir, `${index}.json`);
      writeFileSync(source, JSON.stringify(definition));
      return { source, out: join(dir, `${index}`), backend: 'wasm', threads };
    });
    writeFileSync(join(dir, 'list'), JSON.stringify(runs));
    const script = [process.execPath, packagePath('tests/mpi/many.js'), join(dir, 'list')];
    expect(await mpirun(mpi, ['-n', threads.length, ...script]).finished).toMatchObject({
      status: 0,
      stderr: '',
    });
    for (const [index, [name]] of cases.entries()) {
      const { status, error } = await runHere(
        join(dir, `alone-${index}`),
        { backend: 'wasm' },
        runs[index].source,
      );
      expect.soft(status, `${name}: ${error}`).toBe(name.includes('fails') ? 'failed' : 'done');
      expect.soft(await resultIn(runs[index].out), name).toEqual(await resultIn(join(dir, `alone-${index}`)));
    }
  },
);
