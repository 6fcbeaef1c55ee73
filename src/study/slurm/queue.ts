import { execFile } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, RunError } from '../../errors.js';
import { formatCount } from '../../format.js';
import { makeFolder, namesIn, writeAtomically, writing } from '../../store/files.js';
import { SLURM_FOLDER, type ArrayScript } from './script.js';

const JOBS = 'jobs.json';
const LOG = /^\d+_\d+\.log$/;

/** A job array that was submitted for the study. */
interface Submission {
  job: string;
  /** Only where sbatch was sent to another cluster. */
  cluster?: string;
  user: number;
  /** The members' folder names, by task index. */
  members: string[];
}

/** Runs one of Slurm's commands, without a shell, and returns what it prints. */
export function slurmCommand(command: string, args: string[], input = ''): Promise<string> {
  // These variables would narrow the listing of the queue, or override the array.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(SQUEUE_|SBATCH_ARRAY_INX)/.test(name)),
  );
  return new Promise((resolve, reject) => {
    const child = execFile(command, args, { env, maxBuffer: Infinity }, (error, stdout, stderr) => {
      if (!error) resolve(stdout);
      else if (error.code === 'ENOENT') reject(new InputError(`Slurm's ${command} is not on the PATH.`));
      else reject(new RunError(`${command} failed: ${stderr.trim() || error.message}`));
    });
    child.stdin!.on('error', () => {}).end(input);
  });
}

function readSubmissions(dir: string): Submission[] {
  const path = join(dir, SLURM_FOLDER, JOBS);
  if (!existsSync(path)) return [];
  try {
    return [...JSON.parse(readFileSync(path, 'utf8'))];
  } catch {
    throw new InputError(`${path} is damaged. Remove it once the study has no tasks in the queue.`);
  }
}

/** The study's tasks that wait or run, such as "4711_3", by their members' folders. */
export async function queuedMembers(dir: string): Promise<Map<string, string>> {
  const listings = new Map<string, Set<string>>();
  const queued = new Map<string, string>();
  for (const { job, cluster, user, members } of readSubmissions(dir)) {
    // By user, because squeue fails on a job that it has forgotten.
    const args = ['--noheader', '--all', '--array', '--format=%i', `--user=${user}`];
    if (cluster) args.push(`--clusters=${cluster}`);
    const tasks = listings.get(args.join()) ?? new Set((await slurmCommand('squeue', args)).split(/\s+/));
    listings.set(args.join(), tasks);
    members.forEach((name, index) => {
      if (tasks.has(`${job}_${index}`)) queued.set(join(dir, name), `${job}_${index}`);
    });
  }
  return queued;
}

/** Submits the arrays, and notes in the study's folder which task is which member. Hold the folder's lock. */
export async function submit(
  dir: string,
  scripts: ArrayScript[],
  onNote?: (text: string) => void,
): Promise<void> {
  if (scripts.length === 0) return;
  const folder = join(dir, SLURM_FOLDER);
  const queued = await queuedMembers(dir);
  if (scripts.some(({ members }) => members.some((member) => queued.has(member.dir)))) {
    throw new InputError(`Another command has just submitted the tasks of ${dir}.`);
  }
  writing(folder, () => makeFolder(folder));
  const submissions = readSubmissions(dir);
  const earlier = new Set(submissions.flatMap(({ members }) => members));
  for (const script of scripts) {
    const reply = await slurmCommand('sbatch', ['--parsable'], script.text);
    const [, job, cluster] = /^(\d+)(?:;(\S+))?$/m.exec(reply) ?? [];
    if (!job) throw new RunError(`sbatch gave no job number. ${reply.trim()}`);
    const members = script.members.map((member) => basename(member.dir));
    submissions.push({ job, cluster, user: process.getuid!(), members });
    writeAtomically(join(folder, JOBS), JSON.stringify(submissions, null, 2));
    const again = members.filter((name) => earlier.has(name)).length;
    const repeats = again > 0 ? ` (${again} of them not for the first time)` : '';
    onNote?.(
      `Submitted job ${job} with ${formatCount(members.length, 'task')}${repeats}. Logs go to ${folder}.`,
    );
  }
}

export function removeSlurmFiles(dir: string): void {
  const folder = join(dir, SLURM_FOLDER);
  if (!existsSync(join(folder, JOBS))) return;
  for (const name of namesIn(folder)) if (name === JOBS || LOG.test(name)) rmSync(join(folder, name));
}
