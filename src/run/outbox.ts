import { Simulation } from '../engine/simulation.js';
import type { SavedState } from '../engine/types.js';
import type { Entries } from '../grid/flow.js';
import type { FolderLock } from '../store/lock.js';
import type { Delivery } from '../store/folder-writer.js';
import { buffersOf, type Writer } from '../store/writers.js';
import type { Spread } from './mpi/spread.js';

/** Copies of the state may wait for the writer up to this size, and one always. */
const QUEUE_BYTES = 2 ** 25;
const QUEUE_LENGTH = 256;

/** Hands a run's output to its writer. The sender waits only for a copy, unless the writer has fallen behind. */
export class Outbox {
  private readonly underWay: Promise<void>[] = [];
  private readonly spares: SavedState[] = [];
  private allocatedBytes = 0;
  private stateBytes = 0;
  private checkpointWritten?: Promise<void>;
  private failure?: unknown;
  /** In solution.h5, as far as the writer has reported. */
  records = 0;

  constructor(
    private readonly writer: Writer,
    private readonly lock: FolderLock,
  ) {}

  /** Copies the simulation's whole state or, for a mere record, its flow. */
  async copy(simulation: Simulation | Spread, whole: boolean): Promise<SavedState<Entries>> {
    if (!(simulation instanceof Simulation)) return this.drain().then(() => simulation.save(whole));
    // Checkpoints that queued up would only be out of date, and would hold up a stop.
    if (whole) await this.checkpointWritten;
    const full = this.allocatedBytes + this.stateBytes > QUEUE_BYTES;
    while (full && this.spares.length === 0 && this.underWay.length > 0) await this.underWay[0];
    this.check();
    const spare = this.spares.pop();
    if (spare) return whole ? simulation.save(spare) : { ...spare, flow: simulation.flow(spare.flow) };
    const state = simulation.save();
    this.stateBytes = buffersOf(state).reduce((bytes, buffer) => bytes + buffer.byteLength, 0);
    this.allocatedBytes += this.stateBytes;
    return state;
  }

  /** Throws what the writer has thrown since the last call. */
  async send(delivery: Delivery): Promise<void> {
    this.check();
    this.lock.renew();
    const receipt = this.writer.deliver(delivery).then(
      ({ state, records }) => {
        if (state?.flow.rho instanceof Float64Array) this.spares.push(state as SavedState);
        this.records = records;
      },
      (error) => void (this.failure ??= error),
    );
    if (delivery.totals) this.checkpointWritten = receipt;
    this.underWay.push(receipt.then(() => void this.underWay.shift()));
    await this.drain(this.writer.isInline && !delivery.last ? 0 : QUEUE_LENGTH);
  }

  /** Waits until at most `left` deliveries are under way, and throws what the writer has thrown. */
  async drain(left = 0): Promise<void> {
    while (this.underWay.length > left) await this.underWay[0];
    this.check();
  }

  private check(): void {
    if (this.failure) throw this.failure;
  }
}
