// Where a study's tasks stand: in the queue, or out of it for better or worse.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../../errors.js';
import { printable } from '../../format.js';
import type { Outcome } from '../outcome.js';
import { listTasks, NoSlurmError, type ListedTask } from './commands.js';
import { readSubmissions, readTaskState, SLURM_FOLDER, type Submission } from './submissions.js';

const LONGEST_QUOTE = 300;

/** One attempt at a member. */
interface Task {
  submission: Submission;
  index: number;
  listed?: ListedTask;
}

export function belongsTo(task: ListedTask, { name, job }: Submission): boolean {
  return name ? task.names.includes(name) : task.job === job;
}

/** The line of a log that best says why its task died. */
function lastWords(log: string): string {
  const lines = readFileSync(log, 'utf8').trim().split('\n');
  const line = lines.findLast((text) => /error|killed|not found|cannot|can't/i.test(text));
  return line ? `Its log says "${printable(line).trim().slice(0, LONGEST_QUOTE)}".` : '';
}

export class StudyQueue {
  static readonly EMPTY = new StudyQueue('', [], new Map());

  private constructor(
    private readonly dir: string,
    readonly submissions: Submission[],
    /** By the members' folders, oldest first. */
    private readonly tasks: Map<string, Task[]>,
  ) {}

  static async read(dir: string): Promise<StudyQueue> {
    const submissions = readSubmissions(dir);
    const listings = new Map<string, ListedTask[]>();
    const tasks = new Map<string, Task[]>();
    for (const submission of submissions) {
      const { user, cluster, members } = submission;
      const listing = listings.get(`${user} ${cluster}`) ?? (await listTasks(user, cluster));
      listings.set(`${user} ${cluster}`, listing);
      const own = new Map(
        listing.filter((task) => belongsTo(task, submission)).map((task) => [task.index, task]),
      );
      members.forEach((name, index) => {
        const member = join(dir, name);
        tasks.set(member, [...(tasks.get(member) ?? []), { submission, index, listed: own.get(index) }]);
      });
    }
    return new StudyQueue(dir, submissions, tasks);
  }

  /** The tasks that wait or run, of one member or of all. */
  waiting(member?: string): Required<Task>[] {
    const tasks = member === undefined ? [...this.tasks.values()].flat() : (this.tasks.get(member) ?? []);
    return tasks.filter((task): task is Required<Task> => task.listed?.ended === false);
  }

  /** The commands that empty the study's queue. */
  cancelCommands(): string {
    const jobs = new Map<string | undefined, Set<string>>();
    for (const { listed } of this.waiting())
      jobs.set(listed.cluster, (jobs.get(listed.cluster) ?? new Set<string>()).add(listed.job));
    return [...jobs]
      .map(([cluster, own]) => ['scancel', ...(cluster ? [`--clusters=${cluster}`] : []), ...own].join(' '))
      .join('; ');
  }

  /** Why a member's last task failed, if it did. One that was cancelled or stopped in good order did not. */
  failureOf(member: string): Outcome | undefined {
    const attempts = (this.tasks.get(member) ?? [])
      .map(({ submission: { name, job }, index, listed }) => {
        const own = name ? readTaskState(this.dir, name, index) : undefined;
        return { name, job: job ?? listed?.job ?? own?.job, index, own, state: listed?.state };
      })
      .filter(({ name, job }) => name && job !== undefined);
    if (attempts.length === 0) return undefined;
    const { job, index, own, state } = attempts.at(-1)!;
    if (own?.status ? own.status !== 'failed' : state === 'CANCELLED') return undefined;
    // A task that Slurm has forgotten, and that left no trace, was most likely cancelled. It gets one more chance.
    if (!own && !state && (attempts.length === 1 || attempts.at(-2)!.own)) return undefined;

    const path = join(this.dir, SLURM_FOLDER, `${job}_${index}.log`);
    const log = existsSync(path) ? path : undefined;
    const task = `Its task ${job}_${index} ${own ? 'died' : 'did not start'}${state ? ` (${state})` : ''}.`;
    const cause = own?.error
      ? [own.error]
      : [task, log ? lastWords(log) : own ? '' : `Can the nodes write to ${this.dir}?`];
    const advice = /OUT_OF_MEMORY|oom.kill|out.of.memory|memory limit/i.test(cause.join())
      ? 'Ask for more memory with --sbatch=--mem=SIZE.'
      : '';
    return { status: 'failed', error: [...cause, advice].filter(Boolean).join(' '), ...(log && { log }) };
  }
}

/** Tasks that outlived a study's files would write into whatever takes their place. */
export async function checkQueueEmpty(dir: string, onWarning?: (text: string) => void): Promise<void> {
  try {
    const queue = await StudyQueue.read(dir);
    if (queue.waiting().length === 0) return;
    throw new InputError(`${dir} has tasks in the queue. Cancel them first: ${queue.cancelCommands()}`);
  } catch (error) {
    if (!(error instanceof NoSlurmError)) throw error;
    onWarning?.(`${error.message} Any tasks of ${dir} that are still in a queue go unnoticed.`);
  }
}
