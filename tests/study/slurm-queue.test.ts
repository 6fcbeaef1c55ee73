// Against stand-ins for sbatch and squeue, for what a one-node Slurm cannot show.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { sweep, type SweepOptions } from '../../src/index.js';
import { caseFile, scratch, SWIRL } from '../run/support.js';

const SBATCH = `
cd "$(dirname "$0")"
for word; do case $word in --array=0-*) last=\${word#*0-} ;; esac; done
last=\${last%\\%*}
if [ $(($(grep -c PENDING queue) + last)) -ge "\${ROOM:-99}" ]; then
  echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2
  echo "sbatch: error: Batch job submission failed: Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)" >&2
  exit 1
fi
echo "$*" >>calls
job=$(wc -l <calls)
for index in $(seq 0 "$last"); do echo "\${job}_$index PENDING name $word" >>queue; done
[ -z "$SLOW" ] || { echo "sbatch: error: Batch job submission failed: Socket timed out on send/recv operation" >&2; exit 1; }
echo "$job\${SBATCH_CLUSTERS:+;$SBATCH_CLUSTERS}"`;

const SQUEUE = `
cd "$(dirname "$0")"
if rm busy 2>/dev/null; then echo "slurm_load_jobs error: Socket timed out on send/recv operation" >&2; exit 1; fi
case " $* " in *" --noheader "*) ;; *) [ -z "$HOME_CLUSTER" ] || echo "CLUSTER: $HOME_CLUSTER"; echo JOBID STATE NAME COMMAND ;; esac
cat queue`;

function cluster(env: Record<string, string> = {}) {
  const [bin, out, file] = [scratch(), scratch(), caseFile(SWIRL)];
  for (const [name, text] of Object.entries({ sbatch: SBATCH, squeue: SQUEUE }))
    writeFileSync(join(bin, name), `#!/bin/sh${text}\n`, { mode: 0o755 });
  for (const [name, value] of Object.entries({ ...env, PATH: `${bin}:${process.env.PATH}` }))
    vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const lines = (name: string): string[] => readFileSync(join(bin, name), 'utf8').split('\n').filter(Boolean);
  const setQueue = (tasks: string[]): void =>
    writeFileSync(join(bin, 'queue'), tasks.map((task) => `${task}\n`).join(''));
  setQueue([]);
  const study = (options: SweepOptions = {}) =>
    sweep(file, { eps: 0.1, end: 0, out, slurm: true, ...options });
  return { bin, out, file, lines, setQueue, study };
}

describe('a study under Slurm', () => {
  it('submits what fits, and tops up to a cap', async () => {
    const { lines, setQueue, study } = cluster({ ROOM: '3' });
    const eps = '0.1..0.5:5';
    expect((await study({ eps, slurm: { maxRunning: 2 } })).status).toBe('pending');
    expect(lines('queue')).toHaveLength(3);
    expect(lines('calls')).toEqual([
      expect.stringMatching(/--array=0-1%2 .*--mem=\d+M/),
      expect.stringMatching(/--array=0-0%2 .*--dependency=afterany:1 /),
    ]);
    setQueue(lines('queue').slice(2));
    await study({ eps, slurm: { maxQueued: 2, sbatch: ['--mem-per-cpu=1G'] } });
    expect(lines('queue')).toHaveLength(2);
    expect(lines('calls')[2]).not.toContain('--mem=');
  });

  it('finds its job after sbatch and squeue time out, and names its cluster', async () => {
    const { bin, lines, study } = cluster({ SLOW: '1', SBATCH_CLUSTERS: 'far' });
    writeFileSync(join(bin, 'busy'), '');
    await study();
    await study();
    expect(lines('calls')).toHaveLength(1);
    await expect(study({ slurm: false, overwrite: true })).rejects.toThrow('scancel --clusters=far 1');
    await expect(study({ eps: 0.2, set: { gamma: 2 } })).rejects.toThrow(/in the queue .* differs in: gamma/);
  });

  it('learns on which of several clusters its job is, beside a revoked copy', async () => {
    const { lines, setQueue, study } = cluster({
      SLOW: '1',
      SBATCH_CLUSTERS: 'near,far',
      HOME_CLUSTER: 'far',
    });
    await study();
    setQueue([...lines('queue'), '', 'CLUSTER: near', lines('queue')[0].replace('PENDING', 'REVOKED')]);
    await expect(study({ slurm: false, overwrite: true })).rejects.toThrow('scancel --clusters=far 1');
  });

  it('never mixes the two separators of dependencies', async () => {
    const { lines, setQueue, study } = cluster({ ROOM: '3' });
    const studyAfter = (jobs: string) =>
      study({ eps: '0.1..0.5:5', slurm: { maxRunning: 2, sbatch: [`--dependency=${jobs}`] } });
    await studyAfter('afterok:7?afterok:8');
    expect(lines('calls').map((call) => call.match(/--dependency=\S+/g)!.at(-1))).toEqual([
      '--dependency=afterok:7?afterok:8',
      '--dependency=afterany:1',
    ]);
    setQueue(lines('queue').slice(2));
    await studyAfter('afterok:7?afterok:9');
    expect(lines('calls')).toHaveLength(2);
  });

  it('fails a member whose task died, or twice left no trace, until it is retried', async () => {
    const { out, lines, setQueue, study } = cluster();
    await study();
    const [task] = lines('queue');
    const log = join(out, 'slurm', '1_0.log');
    writeFileSync(task.split(' ').at(-1)!.replace(/\.sh$/, '_0.state'), '1\n');
    writeFileSync(log, 'slurmstepd: error: Detected 1 oom-kill event(s) in StepId=1.batch.\n');
    for (const queue of [[task.replace('PENDING', 'OUT_OF_MEMORY')], []]) {
      setQueue(queue);
      const { members } = await study();
      expect(members).toMatchObject([
        { status: 'failed', error: expect.stringMatching(/died.*oom-kill.*--mem/), log },
      ]);
    }
    const statuses = [];
    for (const retry of [true, false, false]) {
      statuses.push((await study({ slurm: { retry } })).status);
      setQueue([]);
    }
    expect([...statuses, lines('calls').length]).toEqual(['pending', 'pending', 'failed', 3]);
  });

  it('runs the case and its tables as they were submitted', async () => {
    const { file, lines, setQueue, study } = cluster();
    const table = join(file, '../push.csv');
    writeFileSync(table, 't,a\n0,1\n1,2');
    const tables = { push: { file: 'push.csv', value: 'a', t: 't' } };
    writeFileSync(file, JSON.stringify({ ...SWIRL, tables, forcing: { u: 'push' } }));
    await study();
    const original = readFileSync(file);
    for (const path of [file, table]) rmSync(path);
    const script = lines('queue')[0].split(' ').at(-1)!;
    expect(spawnSync('sh', [script], { env: { SLURM_ARRAY_TASK_ID: '0' } }).status).toBe(0);
    expect(existsSync(script.replace(/sh$/, 'yaml'))).toBe(true);
    setQueue([]);
    writeFileSync(file, original);
    expect((await study()).status).toBe('done');
  });
});
