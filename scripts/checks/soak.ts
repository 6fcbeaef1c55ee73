// Kills runs and sweeps at seeded random moments, and resumes them on changing threads and back ends.
// Each must end with the bits of an unbroken one. Usage: npm run soak -- [--kills 1000] [--seed 1] [--jobs N] [--mpi]
// With --mpi, runs also change their ranks and their MPI, and it is one of the ranks that is killed.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { type FSWatcher, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, watch } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { isDeepStrictEqual, parseArgs } from 'node:util';
import { loadHdf5 } from '../../src/hdf5.js';
import { packagePath } from '../../src/package.js';
import { usableCores } from '../../src/parallel/cores.js';
import { MPIS, launchRanks, signalRank } from './ranks.js';

const ALONE = [
  'run vortex --cells 8 --end 1.5 --set parameters.wind=0.5 --set output.every=0.3',
  'sweep vortex --cells 6 --end 0.6 --set parameters.wind=0.5 --set output.every=0.25 --eps 0.3,1e-3,0 --limit',
  'run smooth-vortex --cells 8 --end 0.5 --set output.times=[0.1,0.100001,0.3]',
  'sweep sod --cells 12,16 --set output.every=0.07 --vary scheme.name=first-order,rusanov',
];
/** Each can feed three ranks. */
const WITH_RANKS = [
  'run vortex --cells 12 --end 1 --set parameters.wind=0.5 --set output.every=0.3',
  'run bubble-3d --cells 4x4x13 --end 60 --dt 4 --set output.every=25 --set output.fields=[theta_prime,w]',
];
/** A moment is the count of changes to the folder, up to this many: unlike a time, it does not depend on the load. */
const LATEST_MOMENT = 200;
/** What may differ between two runs of one case. */
const CIRCUMSTANCES = ['dir', 'threads', 'ranks', 'traffic', 'backend', 'stepping_seconds'];

const { values } = parseArgs({
  options: {
    kills: { type: 'string', default: '1000' },
    seed: { type: 'string', default: '1' },
    mpi: { type: 'boolean', default: false },
    jobs: { type: 'string', default: String(usableCores()) },
  },
});
const SUBJECTS = (values.mpi ? WITH_RANKS : ALONE).map((command) => command.split(' '));
const [kills, seed, jobs] = [values.kills, values.seed, values.jobs].map(Number);
if (![kills, jobs].every((count) => Number.isInteger(count) && count > 0))
  throw new Error('--kills and --jobs take whole numbers above 0.');
const scratch = mkdtempSync(join(tmpdir(), 'allmach-soak-'));
const hdf5 = await loadHdf5();

const digest = (data: string | NodeJS.ArrayBufferView): Buffer => createHash('sha256').update(data).digest();

function randomNumbers(stream: number): () => number {
  let drawn = 0;
  return () => digest(`${seed} ${stream} ${drawn++}`).readUInt32LE() / 2 ** 32;
}

/**
 * Calls `changed` on each change in `dir` or below, until the returned function is called. Writes to one file in a row
 * are one change, or nearly every kill would fall while a resumed run rebuilds its solution file.
 */
function watchTree(dir: string, changed: () => void): () => void {
  const watchers = new Map<string, FSWatcher>();
  let latest = '';
  function notice(folder: string, name: string): void {
    add(folder);
    if (join(folder, name) !== latest) changed();
    latest = join(folder, name);
  }
  function add(folder: string): void {
    try {
      if (!watchers.has(folder))
        watchers.set(
          folder,
          watch(folder, (_, name) => notice(folder, name ?? '')),
        );
      for (const entry of readdirSync(folder, { withFileTypes: true }))
        if (entry.isDirectory() && !watchers.has(join(folder, entry.name))) add(join(folder, entry.name));
    } catch {
      // The folder has just been removed.
    }
  }
  add(dir);
  return () => watchers.forEach((watcher) => watcher.close());
}

interface Launch {
  mpi: string;
  ranks: number;
  victim: number;
}

/** Gives the command once, and kills it at `moment` if it lasts so long. Says whether it did. */
async function wasKilled(args: string[], dir: string, moment = Infinity, launch?: Launch): Promise<boolean> {
  mkdirSync(dir, { recursive: true });
  const words = [packagePath('dist/bundle/allmach.js'), ...args, '--out', dir];
  const env = { ...process.env, ALLMACH_CACHE: join(scratch, 'cache') };
  const child = launch
    ? launchRanks(launch.mpi, ['-n', launch.ranks, process.execPath, ...words, '--mpi'], env)
    : spawn(process.execPath, words, { env });
  const kill = (): boolean => (launch ? signalRank(child, launch.victim, 'SIGKILL') : child.kill('SIGKILL'));
  let [log, changes, isHit] = ['', 0, false];
  child.stdout.resume();
  child.stderr.on('data', (text) => (log += text));
  const stopWatching = watchTree(dir, () => ++changes >= moment && (isHit ||= kill()));
  const [status, signal] = await once(child, 'close');
  stopWatching();
  if (status === 0 || (isHit && (launch ? !/^Error/m.test(log) : signal === 'SIGKILL'))) return status !== 0;
  throw new Error(`allmach ${args.join(' ')} --out ${dir} ended with ${status ?? signal}:\n${log}`);
}

function datasetsOf(path: string): string[] {
  const file = new hdf5.File(path, 'r');
  const items = file.paths().map((name) => file.get(name));
  const datasets = items.filter((item) => item instanceof hdf5.Dataset);
  const lines = datasets.map(({ path, shape, value }) => {
    return `${path} ${shape} ${digest(value as Float64Array).toString('hex')}`;
  });
  file.close();
  return lines;
}

/** The results in a folder, and the names of all else but its checkpoints. */
function contentOf(dir: string): Record<string, unknown> {
  const names = readdirSync(dir, { recursive: true, encoding: 'utf8' });
  const read = (path: string): unknown => {
    if (path.endsWith('.h5')) return datasetsOf(path);
    if (path.endsWith('.xmf')) return readFileSync(path, 'utf8');
    if (!path.endsWith('.json')) return 'present';
    return JSON.parse(readFileSync(path, 'utf8'), (key, value) =>
      CIRCUMSTANCES.includes(key) ? undefined : value,
    );
  };
  return Object.fromEntries(
    names.filter((name) => !/^state-\d+\./.test(basename(name))).map((name) => [name, read(join(dir, name))]),
  );
}

function compare(dir: string, expected: Record<string, unknown>): void {
  const found = contentOf(dir);
  const wrong = Object.keys({ ...found, ...expected }).filter(
    (name) => !isDeepStrictEqual(found[name], expected[name]),
  );
  if (wrong.length > 0) throw new Error(`${dir} differs from the unbroken one in: ${wrong.join(', ')}`);
}

const unbroken: Record<string, unknown>[] = [];
for (const [index, args] of SUBJECTS.entries()) {
  await wasKilled([...args, '--threads=1', '--backend=wasm'], join(scratch, `unbroken-${index}`));
  unbroken.push(contentOf(join(scratch, `unbroken-${index}`)));
}
const count = { kills: 0, ended: 0, failed: 0 };

function report(): void {
  const { kills, ended, failed } = count;
  console.log(
    `${kills} kills with seed ${seed}: ${ended} runs and sweeps ended with the same bits, ${failed} did not.`,
  );
}

/** Takes one subject after another to its end, until it has made its share of the kills. */
async function soak(job: number): Promise<void> {
  const random = randomNumbers(job);
  const pick = <Choice>(...choices: Choice[]): Choice => choices[Math.floor(random() * choices.length)];
  let left = Math.floor((kills + job) / jobs);
  for (let round = 0; left > 0; round++) {
    const subject = (job + round) % SUBJECTS.length;
    const dir = join(scratch, `${job}-${round}`);
    const settings = (): string[] => [
      `--threads=${pick(1, 1, 1, 1, 2, 3)}`,
      `--backend=${pick('wasm', 'native', 'auto')}`,
      `--checkpoint-every=${pick(0, 0, 0.01)}`,
    ];
    const moment = (): number => (left > 0 ? LATEST_MOMENT ** random() : Infinity);
    function launch(): Launch | undefined {
      const ranks = values.mpi ? pick(0, 2, 2, 3) : 0;
      return ranks > 0 ? { mpi: pick(...MPIS), ranks, victim: Math.floor(random() * ranks) } : undefined;
    }
    try {
      while (await wasKilled([...SUBJECTS[subject], ...settings()], dir, moment(), launch())) {
        left--;
        if (++count.kills % 50 === 0) report();
      }
      compare(dir, unbroken[subject]);
      rmSync(dir, { recursive: true });
      count.ended++;
    } catch (error) {
      console.error(`FAILED ${(error as Error).message}`);
      if (++count.failed >= 10) return;
    }
  }
}

await Promise.all(Array.from({ length: jobs }, (_, job) => soak(job)));
report();
if (count.failed === 0) rmSync(scratch, { recursive: true });
else process.exitCode = 1;
