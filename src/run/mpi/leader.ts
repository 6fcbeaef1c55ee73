// The first rank of an MPI run. It alone keeps the folder and the schedule, and has all ranks do the rest.
import { resolve } from 'node:path';
import type { Background, Problem } from '../../case/problem.js';
import type { SavedState } from '../../engine/types.js';
import { InputError, unpackError } from '../../errors.js';
import type { Entries } from '../../grid/flow.js';
import { cellCount } from '../../grid/grid.js';
import { partitionOf } from '../../grid/partition.js';
import type { Slabs } from '../../grid/rows.js';
import type { Crew } from '../../parallel/crew.js';
import { restingFields } from '../../store/background.js';
import { joinSlabs, writeSlabs } from '../../store/slab-files.js';
import type { Order, Orders, RankWork } from './rank-work.js';
import { Spread } from './spread.js';

/** Cells that are worked out at one go. */
const BATCH = 2 ** 17;

export class Leader {
  /** Set if the case's tables are those that its folder has kept. */
  keptTables?: unknown;

  /** `onStop` is called when another rank has been asked to stop, with the reason of its signal. */
  constructor(
    readonly work: RankWork,
    private readonly onStop: (reason: unknown) => void,
  ) {}

  /** Gives each rank's answer, or throws the first one's error. */
  async order<Name extends keyof Orders>(
    name: Name,
    ...args: Parameters<Orders[Name]>
  ): Promise<Awaited<ReturnType<Orders[Name]>>[]> {
    const { ranks } = this.work;
    await ranks.share<Order>([name, ...args]);
    const outcomes = await this.work.perform([name, ...args]);
    for (const { stop } of outcomes) if (stop) this.onStop(stop);
    const errors = outcomes.map(({ error }) => error);
    // Of bad data only the rank that has them knows more.
    const cause = errors.find((error) => error?.name === 'InputError') ?? errors.find(Boolean);
    if (!cause) return outcomes.map(({ value }) => value as Awaited<ReturnType<Orders[Name]>>);
    const where = errors.every(Boolean) ? '' : `In ${ranks.describe(errors.indexOf(cause))}: `;
    throw unpackError({ ...cause, message: where + cause.message });
  }

  /** Has the others load their case, which must be this one. Gives this rank's threads. */
  async agreeOn(problem: Problem): Promise<Crew> {
    const { work } = this;
    partitionOf(problem.grid, work.ranks.own);
    work.problem = problem;
    const cases = (await this.order('load', problem.edition, this.keptTables)).map(
      (keys) => new Map(keys.map(([key, value]) => [key, JSON.stringify(value)])),
    );
    cases.forEach((other, rank) => {
      const key = [...cases[0].keys(), ...other.keys()].find((key) => other.get(key) !== cases[0].get(key));
      if (key === undefined) return;
      const [first, second] = [0, rank].map(
        (index) => `${cases[index].get(key)?.slice(0, 60) ?? 'not set'} in ${work.ranks.describe(index)}`,
      );
      throw new InputError(`The ranks have different cases: ${key} is ${first}, and ${second}.`);
    });
    return work.hire();
  }

  /** Call it while holding the folder's lock. */
  async checkShared(dir: string): Promise<void> {
    const { sign } = writeSlabs(resolve(dir), { sign: [] });
    const blind = (await this.order('find', resolve(dir), sign.path)).indexOf(false);
    if (blind >= 0)
      throw new InputError(
        `The ranks do not share ${resolve(dir)}: ${this.work.ranks.describe(blind)} cannot see what rank 0 writes there. ` +
          'With --out, choose a folder on a file system that all hosts have.',
      );
  }

  /** The atmosphere at rest, in files. */
  async background(dir: string): Promise<Background> {
    const { problem } = this.work;
    const answers = await this.order('rest');
    const { rho, q } = joinSlabs(answers.map(({ pieces }) => pieces));
    const { pMean, fields } = restingFields(problem, {
      rho,
      q,
      velocity: [],
      reference: answers[0].reference,
    });
    const cells = cellCount(problem.grid);
    function* batches(slabs: Slabs): Generator<Float64Array> {
      for (let first = 0; first < cells; first += BATCH) yield slabs(first, Math.min(first + BATCH, cells));
    }
    const parts = Object.fromEntries(Object.entries(fields).map(([name, slabs]) => [name, batches(slabs)]));
    return { pMean, fields: joinSlabs([writeSlabs(resolve(dir), parts)]) };
  }

  /** Starts from the initial data, unless there is a `state`. */
  async begin({ watch }: Problem, state?: SavedState<Entries>): Promise<Spread> {
    await this.order('prepare', watch);
    await (state ? this.order('restore', state) : this.order('start'));
    return new Spread(this, this.work.simulation);
  }

  /** Lets the other ranks go. */
  async dismiss(): Promise<void> {
    await this.work.ranks.share(undefined);
  }
}
