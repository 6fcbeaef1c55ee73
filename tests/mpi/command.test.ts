import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MPIS, signalRank } from '../../scripts/checks/ranks.js';
import { packagePath } from '../../src/package.js';
import { statePaths } from '../../src/store/checkpoint.js';
import { SWIRL, allmach, caseFile, datasetsOf, runHere, scratch, until } from '../run/support.js';
import { ALLMACH, HAS_MPI, mpirun } from './support.js';

const ENDLESS = {
  ...SWIRL,
  grid: { ...SWIRL.grid, y: { ...SWIRL.grid.y, cells: 13 } },
  time: { end: 1e5 },
  output: { every: 1 },
};
const summaryIn = (dir) => JSON.parse(readFileSync(join(dir, 'summary.json'), 'utf8'));
const errorsIn = ({ stderr }) => stderr.match(/^Error: .*/gm);
const command = (path, dir, ...flags) => [...ALLMACH, 'run', path, '--out', dir, '--backend=wasm', ...flags];

test('without MPI, --mpi says what is missing', async () => {
  const before = process.env.MPICC;
  process.env.MPICC = 'no-such-mpicc';
  const run = allmach(['run', 'vortex', '--mpi']);
  if (before === undefined) delete process.env.MPICC;
  else process.env.MPICC = before;
  expect(await run).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/there is no "no-such-mpicc".*MPICC/),
  });
});

describe.runIf(HAS_MPI).each(MPIS)('%s', (mpi) => {
  test('a run goes on through a signal to one rank, a killed rank, and changing numbers of ranks', async () => {
    const [path, dir] = [caseFile(ENDLESS), scratch()];
    const first = mpirun(mpi, ['-n', 3, ...command(path, dir, '--mpi')]);
    await until(() => existsSync(join(dir, 'solution.h5')) || first.exitCode !== null);
    expect((await allmach(['status', dir])).stdout).toContain('running');
    expect(signalRank(first, 2, 'SIGUSR1')).toBe(true);
    const { status, stdout, stderr } = await first.finished;
    expect([status, stdout.match(/^Status/gm), stderr.match(/saving a checkpoint/g)]).toEqual([
      138,
      ['Status'],
      ['saving a checkpoint'],
    ]);
    expect(summaryIn(dir)).toMatchObject({ status: 'stopped', ranks: 3 });
    expect(statePaths(dir)).toHaveLength(1);

    const { time } = summaryIn(dir);
    await runHere(dir, { end: Math.ceil(time) + 1 }, ENDLESS);
    const [saved] = statePaths(dir);
    const second = mpirun(mpi, ['-n', 2, ...command(path, dir, '--mpi', '--checkpoint-every=0.05')]);
    await until(() => statePaths(dir)[0] > saved || second.exitCode !== null);
    expect(signalRank(second, 1, 'SIGKILL')).toBe(true);
    expect((await second.finished).status).not.toBe(0);

    // The launcher passes this signal on to all.
    const third = mpirun(mpi, ['-n', 2, ...command(path, dir, '--mpi')]);
    await until(() => third.output.stderr.includes('Resuming') || third.exitCode !== null);
    third.kill('SIGUSR1');
    await third.finished;
    expect(summaryIn(dir)).toMatchObject({ status: 'stopped', ranks: 2 });

    const [end, whole] = [Math.ceil(summaryIn(dir).time) + 2, scratch()];
    for (const out of [dir, whole]) await runHere(out, { end }, ENDLESS);
    expect(await datasetsOf(dir)).toEqual(await datasetsOf(whole));
    expect(readdirSync(dir)).toEqual(readdirSync(whole));
  });
});

test.runIf(HAS_MPI)('a rank that fails by itself ends the job, with its cause', async () => {
  const [path, dir, fault] = [caseFile(ENDLESS), scratch(), join(scratch(), 'fault.cjs')];
  writeFileSync(
    fault,
    `const now = performance.now.bind(performance);
    let calls = 0;
    if (!require('worker_threads').isMainThread)
      performance.now = () => { if (++calls > 2000) throw new Error('The clock has stopped.'); return now(); };`,
  );
  const words = command(path, dir, '--mpi');
  const ending = await mpirun('mpich', [
    '-n',
    1,
    ...words,
    ':',
    '-n',
    1,
    ...words.toSpliced(1, 0, '--require', fault),
  ]).finished;
  expect(errorsIn(ending)).toEqual([expect.stringMatching(/failed in rank 1 on .*The clock has stopped/)]);
  expect(ending.status).not.toBe(0);
});

test.runIf(HAS_MPI)('ranks without --mpi are told of it, once', async () => {
  const ending = await mpirun('openmpi', ['-n', 3, ...command(caseFile(ENDLESS), scratch())]).finished;
  expect(errorsIn(ending)).toEqual([expect.stringContaining('3 ranks without --mpi')]);
  expect(ending.status).toBe(2);
});

describe.runIf(HAS_MPI)('bad input is told once, and leaves no folder:', () => {
  const own = (dir, ...flags) => ['-n', 1, ...command(caseFile(ENDLESS), dir, '--mpi', ...flags)];
  function otherVersion() {
    const copy = scratch();
    cpSync(packagePath('dist/bundle'), join(copy, 'dist/bundle'), { recursive: true });
    writeFileSync(
      join(copy, 'package.json'),
      JSON.stringify({ name: 'allmach', type: 'module', version: '0.0.1' }),
    );
    symlinkSync(packagePath('node_modules'), join(copy, 'node_modules'));
    return join(copy, 'dist/bundle/allmach.js');
  }
  test.for([
    [
      'different versions',
      'mpich',
      (dir) => [...own(dir), ':', ...own(dir).with(3, otherVersion())],
      /rank 1 on .* has 0.0.1/,
    ],
    [
      'too many ranks',
      'mpich',
      (dir) => [...own(dir, '--cells=12x7'), ':', ...own(dir)],
      /cannot feed 2 ranks/,
    ],
    [
      'different cases',
      'openmpi',
      (dir) => [...own(dir), ':', ...own(dir, '--eps=0.2')],
      /eps is 0.1 in rank 0 .* 0.2 in rank 1/,
    ],
    [
      'bad data in one slab',
      'mpich',
      (dir) => own(dir, '--set=initial.rho=0.9-y').with(1, 2),
      /initial.rho must be positive .* y = 0.906821/,
    ],
    ['no MPI', 'openmpi', (dir) => ['-x', 'MPICC=false', ...own(dir).with(1, 3)], /"false" cannot build/],
    [
      'another MPI',
      'openmpi',
      (dir) => ['-x', 'MPICC=mpicc.mpich', ...own(dir).with(1, 2)],
      /finds each of them alone/,
    ],
    [
      'a folder that is not shared',
      'mpich',
      (dir) => [
        ...own(dir),
        ':',
        ...own(dir).toSpliced(
          2,
          0,
          'unshare',
          '--mount',
          'sh',
          '-c',
          'mount -t tmpfs none "$0" && exec "$@"',
          join(dir, '..'),
        ),
      ],
      /do not share .* rank 1/,
    ],
  ])('%s', async ([, mpi, argsFor, message]) => {
    const parent = join(scratch(), 'disk');
    mkdirSync(parent);
    const ending = await mpirun(mpi, argsFor(join(parent, 'run'))).finished;
    expect(errorsIn(ending)).toEqual([expect.stringMatching(message)]);
    expect(ending.status).toBe(2);
    expect(readdirSync(parent)).toEqual([]);
  });
});
