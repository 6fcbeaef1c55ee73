import { setImmediate as letEventsIn } from 'node:timers/promises';
import type { Problem } from '../case/problem.js';
import { Simulation } from '../engine/simulation.js';
import type { DiagnosticColumns } from '../engine/types.js';
import { RunError } from '../errors.js';
import type { Mark } from '../store/checkpoint.js';
import type { Ledger } from './ledger.js';
import type { Spread } from './mpi/spread.js';
import type { Outbox } from './outbox.js';
import { nextRecordTime } from './schedule.js';
import type { RunSettings } from './types.js';
import { runRecord } from './watching.js';

const DEFAULT_CHECKPOINT_SECONDS = 300;
/** A leg is cut to about this long, which is how often progress and the clock are looked at. */
const LEG_SECONDS = 0.2;
const LEG_GROWTH = 4;

export interface Observer {
  /** Called with the entries that each leg adds. */
  onDiagnostics?: (columns: DiagnosticColumns) => void;
}

const seconds = (): number => performance.now() / 1000;

/** Takes a simulation from a mark to the end of its case, leg by leg, and sends off what each leg adds. */
export class TimeLoop {
  private readonly start: { time: number; at: number };
  private lastCheckpoint = seconds();
  private legSteps = 1;
  private secondsPerStep = 0;

  constructor(
    private readonly problem: Problem,
    private readonly simulation: Simulation | Spread,
    private readonly outbox: Outbox,
    private readonly ledger: Ledger,
    private readonly settings: RunSettings & Observer,
    private mark: Mark,
  ) {
    this.start = { time: simulation.tally.time, at: seconds() };
  }

  /** Throws a RunError if the run fails, after saving the good records. A bad state is never saved. */
  async run(): Promise<'done' | 'stopped'> {
    const { signal } = this.settings;
    const pause = (): void => this.simulation.pause();
    signal?.addEventListener('abort', pause);
    try {
      let last = await this.observe(this.simulation.initial?.diagnostics ?? {}, this.mark.records === 0);
      while (!last) last = await this.takeLeg();
      return this.reachedEnd() ? 'done' : 'stopped';
    } catch (error) {
      const salvage = { diagnostics: {}, mark: this.mark, last: true };
      // If this fails too, the first failure is the one to tell.
      if (this.mark.records > 0) await this.outbox.send(salvage).catch(() => {});
      await this.outbox.drain().catch(() => {});
      throw error;
    } finally {
      signal?.removeEventListener('abort', pause);
    }
  }

  private async takeLeg(): Promise<boolean> {
    const { output, time } = this.problem;
    const until = nextRecordTime(output, time.end, this.mark.recordTime, this.mark.time);
    if (until === this.mark.time) return this.observe({}, true);
    const beyond = nextRecordTime(output, time.end, until, until);
    const leg = await this.simulation.advance({ until, beyond, maxSteps: this.nextLegSteps() });
    const steps = leg.diagnostics.time.length;
    if (steps > 0) this.secondsPerStep = leg.steppingSeconds / steps;
    this.ledger.add(leg, this.simulation.tally);
    if (!leg.failure)
      return this.observe(leg.diagnostics, this.simulation.tally.time === until || this.isSteady);
    this.mark = this.markAfter(leg.diagnostics, false);
    await this.outbox.send({ diagnostics: leg.diagnostics, mark: this.mark });
    throw new RunError(leg.failure);
  }

  /** Reports progress, and sends the diagnostics with a record or checkpoint if due. Says if the run ends here. */
  private async observe(diagnostics: DiagnosticColumns, record: boolean): Promise<boolean> {
    const mark = this.markAfter(diagnostics, record);
    this.reportProgress(mark);
    this.warnOfUndefined(diagnostics);
    this.settings.onDiagnostics?.(diagnostics);
    if (record && this.simulation instanceof Simulation)
      await this.settings.onRecord?.(
        runRecord(this.problem, mark.records - 1, mark.time, this.simulation.flow()),
      );
    // Steps on the caller's own thread would otherwise keep signals and timers out.
    await letEventsIn();
    const last = this.reachedEnd(mark) || Boolean(this.settings.signal?.aborted);
    const checkpoint = last || this.secondsToCheckpoint() <= 0;
    const state = record || checkpoint ? await this.outbox.copy(this.simulation, checkpoint) : undefined;
    if (checkpoint) this.lastCheckpoint = seconds();
    const totals = checkpoint ? structuredClone(this.ledger.totals) : undefined;
    await this.outbox.send({ diagnostics, mark, state, totals, last });
    this.mark = mark;
    return last;
  }

  private warnOfUndefined(diagnostics: DiagnosticColumns): void {
    for (const { name, label } of this.problem.output.integrals) {
      if (diagnostics[`diagnostics/${name}`]?.every(Number.isFinite) === false)
        this.ledger.warn(`${label}: the formula is not finite in every cell, so its integral has gaps.`);
    }
  }

  private markAfter({ time: times }: DiagnosticColumns, record: boolean): Mark {
    const { records, recordTime, entries } = this.mark;
    const time = times?.at(-1) ?? this.mark.time;
    return {
      records: records + Number(record),
      recordTime: record ? time : recordTime,
      entries: entries + (times?.length ?? 0),
      time,
    };
  }

  private reachedEnd({ recordTime }: Mark = this.mark): boolean {
    return recordTime === (this.isSteady ? this.simulation.tally.time : this.problem.time.end);
  }

  private get isSteady(): boolean {
    return this.simulation.tally.steady === 1;
  }

  private secondsToCheckpoint(): number {
    return this.lastCheckpoint + (this.settings.checkpointEvery ?? DEFAULT_CHECKPOINT_SECONDS) - seconds();
  }

  /** Where legs are cut never changes the steps, so the wall clock may decide it. */
  private nextLegSteps(): number {
    const fitting = Math.ceil(Math.min(LEG_SECONDS, this.secondsToCheckpoint()) / this.secondsPerStep) || 1;
    this.legSteps = Math.max(1, Math.min(fitting, this.secondsPerStep ? LEG_GROWTH * this.legSteps : 1));
    return this.legSteps;
  }

  private reportProgress({ time, entries }: Mark): void {
    const { start, end } = this.problem.time;
    const speed = (time - this.start.time) / (seconds() - this.start.at);
    const estimate = speed > 0 ? { secondsLeft: (end - time) / speed } : {};
    this.settings.onProgress?.({ time, ...(start && { start }), end, steps: entries - 1, ...estimate });
  }
}
