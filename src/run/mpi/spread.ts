import type { BackendName } from '../../backend-names.js';
import type { Simulation } from '../../engine/simulation.js';
import type { Leg, LegResult, Opening, SavedState, Tally } from '../../engine/types.js';
import { type Entries, type Flow, flowOf } from '../../grid/flow.js';
import type { Traffic } from '../../parallel/mpi.js';
import { joinSlabs } from '../../store/slab-files.js';
import type { RunSummary } from '../../store/summary.js';
import type { Leader } from './leader.js';

/** A simulation over several ranks, seen from the first. All have the same numbers, and each a slab of the fields. */
export class Spread {
  private readonly firstStep: number;
  private sent: Traffic[] = [];

  constructor(
    private readonly leader: Leader,
    private readonly own: Simulation,
  ) {
    this.firstStep = own.tally.steps;
  }

  get initial(): Opening | undefined {
    return this.own.initial;
  }

  get tally(): Tally {
    return this.own.tally;
  }

  get backend(): BackendName {
    return this.own.backend;
  }

  get facts(): Pick<RunSummary, 'ranks' | 'traffic'> {
    const steps = this.tally.steps - this.firstStep;
    const [most] = this.sent.toSorted((a, b) => b.bytes - a.bytes);
    const perStep = Object.entries(most ?? {}).map(([key, total]) => [key, Math.round(total / steps)]);
    return {
      ranks: this.leader.work.ranks.own.count,
      ...(steps > 0 && { traffic: Object.fromEntries(perStep) }),
    };
  }

  async advance(leg: Leg): Promise<LegResult> {
    const answers = await this.leader.order('advance', leg);
    this.sent = answers.map(({ traffic }) => traffic!);
    return answers[0].result!;
  }

  /** The ranks could agree on it only by a further message in every step, and a leg is short. */
  pause(): void {}

  /** The state or only its flow, in files that last until the next call. */
  async save(whole: boolean): Promise<SavedState<Entries>> {
    const { own } = this;
    return {
      flow: await this.flowIn('flow', own.reference),
      arrays: whole ? await this.arraysIn('kept', own.keptNames()) : {},
      scalars: own.scalars,
    };
  }

  /** The last flow and the exact solution, which the threads sample in its place. So nothing can follow. */
  async finishWithExact(): Promise<[flow: Flow<Entries>, exact: Flow<Entries>]> {
    const flow = await this.flowIn('last', this.own.reference);
    const [reference] = await this.leader.order('sampleExact');
    return [flow, await this.flowIn('exact', reference)];
  }

  private async flowIn(kind: string, reference: number): Promise<Flow<Entries>> {
    return flowOf(await this.arraysIn(kind, this.own.flowNames()), reference);
  }

  private async arraysIn(kind: string, names: string[]): Promise<Record<string, Entries>> {
    return names.length > 0 ? joinSlabs(await this.leader.order('save', kind, names)) : {};
  }
}
