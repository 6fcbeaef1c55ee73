import { MessageChannel, type MessagePort } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { ADDRESS_LIMIT, SMALL_CODE_RANGE } from '../address-space.js';
import { packError, RunError, unpackError, type PackedError } from '../errors.js';
import { packagePath } from '../package.js';
import { usableCores } from '../parallel/cores.js';
import { Crew } from '../parallel/crew.js';
import {
  MEMBER_WORK,
  memberSettings,
  type MemberSettings,
  type WorkName,
  type Workplace,
  type WorkResult,
} from './member-work.js';
import type { Member } from './member.js';
import type { AnyStudyOptions } from './options.js';

export type WorkSettings = Omit<Workplace, 'crew' | 'writeInline'>;

export interface PoolTask {
  work: WorkName;
  member: Member;
  settings: MemberSettings;
  /** Shared, because a thread that is stepping reads no messages. Its one entry becomes 1 for a stop. */
  stop: Int32Array;
  /** Takes the fraction done, as a number, warnings, as texts, `{ advice }`, and at last the reply. */
  port: MessagePort;
}

export type PoolReply = { result: unknown } | { error: PackedError };

class ThreadDeath extends RunError {}

/** Works on a member from the calling thread, with threads of its own that end with the work. */
export async function workWithStrips<Name extends WorkName>(
  work: Name,
  member: Member,
  threads: number,
  settings: WorkSettings,
): Promise<WorkResult<Name>> {
  const crews: Crew[] = [];
  const crew = (index: number): Crew => (crews[index] ??= Crew.workers(threads));
  try {
    return (await MEMBER_WORK[work](member, {
      ...settings,
      crew,
      writeInline: false,
      onComputed: undefined,
    })) as WorkResult<Name>;
  } finally {
    await Promise.all(crews.map((each) => each.close()));
  }
}

/** Threads that each take one whole member after another, and keep their kernels and memory in between. */
export class MemberPool {
  private piscina?: Piscina<PoolTask, void>;

  /** Threads that get ready while so many members are being loaded, if those are likely to need them all. */
  static early(members: number, { threads = usableCores(), slurm }: AnyStudyOptions): MemberPool | undefined {
    if (slurm || members < 2 * threads || ADDRESS_LIMIT < Infinity) return undefined;
    const pool = new MemberPool(threads);
    pool.start(true);
    return pool;
  }

  constructor(private readonly size: number) {}

  /** A thread that dies takes along the members whose files it was finishing, so each gets a second try, alone. */
  async work<Name extends WorkName>(
    work: Name,
    member: Member,
    settings: WorkSettings,
  ): Promise<WorkResult<Name>> {
    try {
      return await this.attempt(work, member, settings);
    } catch (error) {
      if (!(error instanceof ThreadDeath) || work !== 'run' || settings.signal?.aborted) throw error;
      const alone = new MemberPool(1);
      return alone.attempt(work, member, settings).finally(() => alone.close());
    }
  }

  private async attempt<Name extends WorkName>(
    work: Name,
    member: Member,
    settings: WorkSettings,
  ): Promise<WorkResult<Name>> {
    const { signal, onFraction, onWarning, onAdvice, onComputed } = settings;
    const stop = new Int32Array(new SharedArrayBuffer(4));
    const requestStop = (): number => Atomics.store(stop, 0, 1);
    const { port1, port2: port } = new MessageChannel();
    const replied = new Promise<PoolReply | undefined>((resolve) => {
      port1.on('message', (news: number | string | { advice: string } | PoolReply) => {
        if (typeof news === 'number') onFraction?.(news);
        else if (typeof news === 'string') onWarning?.(news);
        else if ('advice' in news) onAdvice?.(news.advice);
        else resolve(news);
      });
      port1.on('close', () => resolve(undefined));
    });
    signal?.addEventListener('abort', requestStop);
    try {
      await this.send({ work, member, settings: memberSettings(settings), stop, port });
      onComputed?.();
      const reply = await replied;
      if (!reply) throw new ThreadDeath('Its thread died.');
      if ('error' in reply) throw unpackError(reply.error);
      return reply.result as WorkResult<Name>;
    } finally {
      signal?.removeEventListener('abort', requestStop);
      port1.close();
    }
  }

  async close(): Promise<void> {
    await this.piscina?.destroy();
  }

  /** With `writes`, the threads load HDF5 at once. */
  private start(writes = false): Piscina<PoolTask, void> {
    // An idle thread that dies is replaced, and needs no report.
    return (this.piscina ??= new Piscina<PoolTask, void>({
      filename: packagePath('dist/bundle/member.js'),
      minThreads: this.size,
      maxThreads: this.size,
      workerData: { writes },
      // A thread that is free may still be finishing a member's files.
      atomics: 'disabled',
      resourceLimits: SMALL_CODE_RANGE,
    }).on('error', () => {}));
  }

  /** Resolves when the thread is free again. */
  private async send(task: PoolTask): Promise<void> {
    try {
      await this.start().run(task, { transferList: [task.port] });
    } catch (error) {
      throw new ThreadDeath(`Its thread died: ${packError(error).message}`);
    }
  }
}
