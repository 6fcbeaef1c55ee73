// Slurm's own commands.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, RunError } from '../../errors.js';

/** The pauses before squeue is asked again. */
const PAUSES_MS = [1000, 4000];

/** The states of a task that has left the queue. squeue goes on listing it for some minutes. */
const ENDED = /^(BOOT_FAIL|CANCELLED|COMPLETED|DEADLINE|FAILED|NODE_FAIL|OUT_OF_MEMORY|PREEMPTED|TIMEOUT)$/;

const TIMED_OUT = /timed out|(send|receive) failure|Zero Bytes/i;

export class NoSlurmError extends InputError {}

/** The controller's answer was lost, so it may have done as it was asked. */
export class NoAnswerError extends RunError {}

/** Runs one of Slurm's commands, without a shell, and returns what it prints. */
export function slurmCommand(command: string, args: string[]): Promise<string> {
  // These variables would narrow the listing of the queue.
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('SQUEUE_')));
  return new Promise((resolve, reject) => {
    const child = execFile(command, args, { env, maxBuffer: Infinity }, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else if (error.code === 'ENOENT') reject(new NoSlurmError(`Slurm's ${command} is not on the PATH.`));
      else {
        const Kind = error.signal || TIMED_OUT.test(stderr) ? NoAnswerError : RunError;
        reject(new Kind(`${command} failed: ${stderr.trim() || error.message}`));
      }
    });
    child.stdin!.on('error', () => {}).end();
  });
}

export interface ListedTask {
  job: string;
  index: number;
  cluster?: string;
  state: string;
  ended: boolean;
  /** The job's name and the path of its script. */
  names: string;
}

async function squeue(args: string[], [pause, ...pauses] = PAUSES_MS): Promise<string> {
  try {
    return await slurmCommand('squeue', args);
  } catch (error) {
    if (pause === undefined || !(error instanceof NoAnswerError)) throw error;
    await sleep(pause);
    return squeue(args, pauses);
  }
}

/** All of a user's array tasks, because squeue fails if asked for a job that it has forgotten. */
export async function listTasks(user: number, clusters?: string): Promise<ListedTask[]> {
  // With --noheader it would not print the lines "CLUSTER: name" either.
  const args = ['--all', '--array', '--states=all', '--format=%i %T %j %o', `--user=${user}`];
  const listing = await squeue(clusters ? [...args, `--clusters=${clusters}`] : args);
  let cluster = clusters;
  return listing.split('\n').flatMap((line) => {
    cluster = /^CLUSTER: (\S+)/.exec(line)?.[1] ?? cluster;
    const [, job, index, state, names] = /^\s*(\d+)_(\d+) (\S+) (.*)/.exec(line) ?? [];
    // In a federation, the clusters that did not get a job keep a revoked copy of it.
    return job && state !== 'REVOKED'
      ? [{ job, index: Number(index), cluster, state, ended: ENDED.test(state), names }]
      : [];
  });
}
