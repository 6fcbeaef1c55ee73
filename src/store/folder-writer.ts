// Appending to an HDF5 file is not safe against crashes. So the history grows in a hidden draft, which is worthless
// after a crash, and solution.h5 is only ever replaced by a complete draft. Parts cover the time in between.
import { constants, copyFileSync, existsSync, rmSync, truncateSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DiagnosticColumns, SavedState } from '../engine/types.js';
import { RunError } from '../errors.js';
import { FiledArray, entriesOf } from '../grid/filed.js';
import { type Entries, flowOf, namedArrays } from '../grid/flow.js';
import { cellCount } from '../grid/grid.js';
import { isPassingReadError, retrying } from '../retry.js';
import {
  commitFile,
  fileTrouble,
  isRefusal,
  syncFile,
  temporaryPath,
  writeFailure,
  writeInBackground,
} from './files.js';
import { blankSolution } from './blank-solution.js';
import { SOLUTION, XDMF } from './folder.js';
import type { Hdf5 } from '../hdf5.js';
import { SolutionFile, type Description, type FlowRecord } from './solution-file.js';
import { hasGasFraction } from './stored-walls.js';
import { xdmfText } from './xdmf.js';
import { arraysOf, partPaths, readPart, removeFiles, writePart, writeState } from './checkpoint.js';
import type { Mark, Part, Totals } from './checkpoint.js';

/** History is held back in memory up to this size, so that small records share a part. */
const BATCH_BYTES = 2 ** 22;
/** The first record may be larger, so that a short run need not share its cores with the writer. */
const FIRST_BATCH_BYTES = 40e6;
/** What an array costs beside its values. */
const ARRAY_BYTES = 1000;
/** Refreshing solution.h5 copies all of it, so it may take only this share of the time. */
const REFRESH_SHARE = 0.02;
/** A guess, for the first refresh. */
const MILLISECONDS_A_CELL = 2.5e-4;
const REFRESH_MILLISECONDS = { least: 1000, most: 300_000 };
/** Between the tries to replace solution.h5 for the last time, in milliseconds. */
const LAST_PAUSES = [100, 400, 1000];

/** The history that a run goes on from. */
export interface History {
  /** Up to here it is in solution.h5. */
  base: Mark;
  /** These files lead from there to `mark`. */
  parts: string[];
  mark: Mark;
}

export interface WriterPlan extends History {
  dir: string;
  description: Description;
  /** The records in solution.h5 now. After a kill it may have more than `mark`. */
  published: number[];
}

/** What a leg has added to the run. */
export interface Delivery {
  diagnostics: DiagnosticColumns;
  /** Where the run stands with this delivery. If it counts one more record, that is the flow of `state`. */
  mark: Mark;
  state?: SavedState<Entries>;
  /** Asks for a checkpoint of `state`. */
  totals?: Totals;
  last?: boolean;
}

export interface Receipt {
  /** The delivery's buffers, free for the next if there is one. */
  state?: SavedState<Entries>;
  /** In solution.h5. */
  records: number;
}

function joinColumns(pieces: readonly DiagnosticColumns[]): DiagnosticColumns {
  function column(name: string): Float64Array {
    const arrays = pieces.map((piece) => piece[name]).filter(Boolean);
    const joined = new Float64Array(arrays.reduce((total, { length }) => total + length, 0));
    let filled = 0;
    for (const array of arrays) {
      joined.set(array, filled);
      filled += array.length;
    }
    return joined;
  }
  return Object.fromEntries([...new Set(pieces.flatMap(Object.keys))].map((name) => [name, column(name)]));
}

/** Arrays that lie in files come from another thread as plain data. */
function arrived({ flow, arrays, scalars }: SavedState<Entries>): SavedState<Entries> {
  const [own, kept] = [namedArrays(flow), arrays].map((named) =>
    Object.fromEntries(Object.entries(named).map(([name, array]) => [name, entriesOf(array)])),
  );
  return { flow: flowOf(own, flow.reference), arrays: kept, scalars };
}

/** Does all the writing of a run but its summary. It blocks, so it mostly lives on a thread of its own. */
export class FolderWriter {
  private readonly solutionPath: string;
  private readonly draftPath: string;
  private readonly started = performance.now();
  private draft?: SolutionFile;
  private published: number[];
  /** The records of a complete draft that a reader of solution.h5 keeps from its place. */
  private waiting?: number[];
  private nextRefresh: number;
  private mark: Mark;
  /** Up to here the history is in solution.h5 or in parts. */
  private secured: Mark;
  private batch: { from: Mark; records: FlowRecord[]; diagnostics: DiagnosticColumns[]; bytes: number };
  private failure?: unknown;
  private latest: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly hdf5: Hdf5,
    private readonly plan: WriterPlan,
  ) {
    this.solutionPath = join(plan.dir, SOLUTION);
    this.draftPath = temporaryPath(resolve(this.solutionPath));
    this.published = plan.published;
    this.nextRefresh = this.refreshAfter(MILLISECONDS_A_CELL * cellCount(plan.description.grid));
    this.mark = this.secured = plan.mark;
    this.batch = { from: plan.mark, records: [], diagnostics: [], bytes: 0 };
  }

  /** Takes deliveries in turn. Rejects with a RunError if it cannot write, and then on every later call. */
  deliver(delivery: Delivery): Promise<Receipt> {
    const receipt = this.latest.then(() =>
      this.receive({ ...delivery, state: delivery.state && arrived(delivery.state) }),
    );
    this.latest = receipt.catch(() => {});
    return receipt;
  }

  private async receive(delivery: Delivery): Promise<Receipt> {
    if (this.failure) throw this.failure;
    try {
      await this.write(delivery);
    } catch (error) {
      throw (this.failure = writeFailure(this.solutionPath, error));
    } finally {
      if (this.failure || delivery.last) this.dropDraft();
    }
    return { state: delivery.last ? undefined : delivery.state, records: this.published.length };
  }

  private async write(delivery: Delivery): Promise<void> {
    const { dir, description } = this.plan;
    const { state, totals, last, mark } = delivery;
    if (!this.draft) this.openDraft(this.plan, Object.keys(delivery.diagnostics));
    const borrowed = this.collect(delivery);
    const began = performance.now();
    // Until a resumed run has caught up with solution.h5, replacing that would lose records.
    const publishing =
      (last || began >= this.nextRefresh) && mark.recordTime >= (this.published.at(-1) ?? -Infinity);

    const store = async (): Promise<void> => {
      if (publishing) await this.publish();
      // The ranks' files last only until their next record.
      else if (
        totals ||
        borrowed?.flow.rho instanceof FiledArray ||
        this.batch.bytes >= (mark.records > 1 ? BATCH_BYTES : FIRST_BATCH_BYTES)
      )
        this.storePart();
      else if (borrowed) borrowed.flow = structuredClone(borrowed.flow);
    };
    const storing = store();
    // Whatever has become of solution.h5, a state whose history is on the disk can be resumed.
    const history = storing.catch(() => (this.isSecured() ? undefined : storing));
    const about = totals && { totals, mark, settings: description.resolved, edition: description.edition };
    const saving = about && writeState(dir, state!, about, history);
    for (const end of await Promise.allSettled([history, saving, storing]))
      if (end.status === 'rejected') throw end.reason;
    if (this.waiting && last) await this.commitPatiently();
    if (publishing && !last) {
      if (this.waiting) this.defer();
      else this.openDraft({ base: mark, parts: [], mark });
      this.nextRefresh = this.refreshAfter(performance.now() - began);
    }
  }

  /** When to refresh solution.h5 next, if that takes `cost` milliseconds: less often as the run gets older. */
  private refreshAfter(cost: number): number {
    const now = performance.now();
    const { least, most } = REFRESH_MILLISECONDS;
    return now + Math.max(least, Math.min((now - this.started) / 10, most), cost / REFRESH_SHARE);
  }

  /** Adds a delivery to the batch. Returns its record, if any, whose buffers go back to the sender. */
  private collect({ diagnostics, mark, state }: Delivery): FlowRecord | undefined {
    const record = mark.records > this.mark.records ? { time: mark.time, flow: state!.flow } : undefined;
    if (record) this.batch.records.push(record);
    if (mark.entries > this.mark.entries) this.batch.diagnostics.push(diagnostics);
    for (const array of [...Object.values(diagnostics), ...(record ? arraysOf(record.flow) : [])]) {
      this.batch.bytes += 8 * array.length + ARRAY_BYTES;
    }
    this.mark = mark;
    return record;
  }

  private takeBatch(): Part {
    const { from, records, diagnostics } = this.batch;
    this.batch = { from: this.mark, records: [], diagnostics: [], bytes: 0 };
    return { from, records, diagnostics: joinColumns(diagnostics) };
  }

  private append({ records, diagnostics }: Part): void {
    this.draft!.appendRecords(records);
    this.draft!.appendDiagnostics(diagnostics);
  }

  private isSecured(): boolean {
    return this.secured.entries === this.mark.entries && this.secured.records === this.mark.records;
  }

  private secure(part: Part): void {
    if (!this.isSecured()) writePart(this.plan.dir, part, this.mark);
    this.secured = this.mark;
  }

  private storePart(): void {
    if (this.isSecured()) return;
    const part = this.takeBatch();
    this.secure(part);
    this.append(part);
  }

  /** Completes the draft and puts it in the place of solution.h5. If that fails, the batch becomes a part. */
  private async publish(): Promise<void> {
    const part = this.takeBatch();
    try {
      this.append(part);
      const { times } = this.draft!;
      this.draft!.close();
      this.draft = undefined;
      this.waiting = times;
      await this.commit();
    } catch (error) {
      this.secure(part);
      if (!this.waiting || !isRefusal(error)) throw error;
    }
  }

  private async commit(): Promise<void> {
    const { dir, description } = this.plan;
    await commitFile(this.draftPath, this.solutionPath);
    this.published = this.waiting!;
    this.waiting = undefined;
    this.secured = this.mark;
    removeFiles(partPaths(dir));
    await writeInBackground(
      join(dir, XDMF),
      xdmfText(
        description.grid,
        description.output.fields,
        this.published,
        hasGasFraction(description.resolved),
      ),
    );
  }

  /** No later refresh will come, so this one waits a while for the reader. */
  private async commitPatiently([pause, ...pauses] = LAST_PAUSES): Promise<void> {
    try {
      await this.commit();
    } catch (error) {
      if (pause && isRefusal(error)) return sleep(pause).then(() => this.commitPatiently(pauses));
      throw new RunError(
        `Cannot replace ${this.solutionPath}: ${fileTrouble(error)}. Close any program that has it open, ` +
          'and give the same command again: the checkpoint and the records are saved.',
      );
    }
  }

  /** The draft goes on, and takes its turn at the next refresh. */
  private defer(): void {
    this.waiting = undefined;
    this.draft = SolutionFile.open(this.hdf5, this.draftPath, 'a', this.plan.description);
    this.draft.keep(this.mark.records, this.mark.entries);
  }

  /** The copy is made and synced at once, so that a stop need not wait for it. */
  private openDraft({ base, parts }: History, diagnostics: string[] = []): void {
    const { description } = this.plan;
    if (base.entries === 0) this.draft = blankSolution(this.hdf5, this.draftPath, description, diagnostics);
    else {
      retrying(
        () => copyFileSync(this.solutionPath, this.draftPath, constants.COPYFILE_FICLONE),
        isPassingReadError,
      );
      syncFile(this.draftPath);
      this.draft = SolutionFile.open(this.hdf5, this.draftPath, 'a', description);
    }
    this.draft.keep(base.records, base.entries);
    for (const path of parts) {
      const part = readPart(path);
      if (!part) throw new RunError(`${path} is damaged.`);
      this.append(part);
    }
  }

  private dropDraft(): void {
    this.draft?.abandon();
    if (!existsSync(this.draftPath)) return;
    // After an error HDF5 may keep the file open, and with it the disk space.
    truncateSync(this.draftPath);
    rmSync(this.draftPath);
  }
}
