import { basename, join } from 'node:path';
import { COMPACT_FLAG } from '../../address-space.js';
import { packagePath } from '../../package.js';
import { uniqueToken } from '../../store/files.js';
import { memberSettings, memoryOfEach } from '../member-work.js';
import type { Member } from '../member.js';
import type { AnyStudyOptions, SlurmOptions } from '../options.js';
import type { Plan } from '../plan.js';
import { caseDigest, freezeCase, portableJson, type FrozenCase } from './frozen-case.js';
import { asksForMemory, directiveWord, userDirective, valueIn } from './sbatch-options.js';
import { SLURM_FOLDER, statePath } from './submissions.js';
import type { SlurmTask } from './task.js';

/** Slurm's default MaxArraySize admits no more tasks in one array. */
export const MAX_TASKS = 1000;
/** Linux takes at most 128 KiB in one argument. */
const MAX_TASK_LENGTH = 100_000;
/** What a task asks for beyond a run's estimate: a share of it, and MiB for Node and for each thread. */
const MEMORY = { margin: 1.2, node: 512, thread: 32 };

export interface ArrayScript {
  /** Unique. */
  name: string;
  text: string;
  directives: string[];
  /** By task index. */
  members: Member[];
}

function shellWord(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** Writes the job arrays of one study. It reads the case file once, when it is made. */
export class ScriptWriter {
  readonly frozen: FrozenCase;
  /** The user's own. */
  readonly dependency?: string;
  private readonly userDirectives: string[];

  constructor(
    private readonly plan: Plan,
    private readonly options: AnyStudyOptions,
    private readonly slurm: SlurmOptions,
  ) {
    this.userDirectives = (slurm.sbatch ?? []).map(userDirective);
    this.frozen = freezeCase(
      plan.members[0].recipe,
      plan.members.map(({ problem }) => problem),
    );
    this.dependency = valueIn(this.userDirectives, 'dependency', 'd');
    for (const member of plan.members) this.taskJson(member);
  }

  /** An array with one task for each of `members`, which waits for the jobs `after`. */
  script(members: Member[], after: string[] = []): ArrayScript {
    const name = `allmach-${this.plan.kind}-${uniqueToken().padStart(10, '0')}`;
    const directives = this.directives(name, members, after);
    const program = `${shellWord(process.execPath)} $flag ${shellWord(packagePath('dist/bundle/slurm-task.js'))}`;
    const state = statePath(this.plan.dir, name, '\0')
      .split('\0')
      .map(shellWord)
      .join('"$SLURM_ARRAY_TASK_ID"');
    const lines = [
      '#!/bin/sh',
      ...directives.map((line) => `#SBATCH ${line}`),
      '',
      'case "$SLURM_ARRAY_TASK_ID" in',
      ...members.flatMap((member, index) => [
        `  # ${basename(member.dir)}`,
        `  ${index}) task=${shellWord(this.taskJson(member))} ;;`,
      ]),
      '  *) echo "Submit this script with sbatch." >&2; exit 2 ;;',
      'esac',
      `state=${state}`,
      'echo "$SLURM_ARRAY_JOB_ID" 2>/dev/null >"$state"',
      `cd ${shellWord(process.cwd())} || exit 1`,
      `if [ "$(ulimit -v)" = unlimited ]; then flag=; else flag=${COMPACT_FLAG}; export MALLOC_ARENA_MAX=4; fi`,
      '',
      '# On the signal before its time limit, the task saves a checkpoint and requeues itself.',
      `exec ${program} "$task" "$state" <<'CASE'`,
      this.frozen.json,
      'CASE',
    ];
    return { name, text: `${lines.join('\n')}\n`, directives, members };
  }

  /**
   * Whether an array that waits for earlier ones cannot state the user's dependency too: Slurm takes conditions that are
   * all joined by "," or all by "?". It then depends on that only through an earlier array.
   */
  get hasAlternatives(): boolean {
    return Boolean(this.slurm.maxRunning && this.dependency?.includes('?'));
  }

  /** The user's options come after ours, and so override them. */
  private directives(name: string, members: Member[], after: string[]): string[] {
    const { threads = 1 } = this.options;
    const { maxRunning } = this.slurm;
    const log = join(this.plan.dir.replaceAll('%', '%%'), SLURM_FOLDER, '%A_%a.log');
    const bytes = MEMORY.margin * Math.max(...memoryOfEach(members));
    const mebibytes = Math.ceil(bytes / 2 ** 20) + MEMORY.node + MEMORY.thread * threads;
    const dependencies = [
      this.hasAlternatives ? [] : (this.dependency ?? []),
      `afterany:${after.join(':')}`,
    ].flat();
    return [
      `--job-name=${name}`,
      `--array=0-${members.length - 1}${maxRunning ? `%${maxRunning}` : ''}`,
      '--ntasks=1',
      `--cpus-per-task=${threads}`,
      ...(asksForMemory(this.userDirectives) ? [] : [`--mem=${mebibytes}M`]),
      // Slurm cannot name a log with a backslash or a line break in its path; it then uses slurm-JOB_TASK.out.
      ...(/[\\\p{Cc}]/u.test(log) ? [] : [`--output=${directiveWord(log)}`]),
      '--open-mode=append',
      '--requeue',
      '--signal=B:USR2@60',
      ...this.userDirectives,
      // Slurm caps the running tasks of each array on its own.
      ...(maxRunning && after.length > 0 ? [`--dependency=${directiveWord(dependencies.join())}`] : []),
    ];
  }

  private taskJson({ recipe: { overrides, limit }, problem, dir }: Member): string {
    const task: SlurmTask = {
      overrides,
      limit,
      dir,
      digest: caseDigest(problem),
      threads: this.options.threads,
      ...memberSettings(this.options),
    };
    return portableJson(task, MAX_TASK_LENGTH);
  }
}
