// The processes of an MPI run, as their main threads see each other.
import { readFileSync } from 'node:fs';
import { availableParallelism, hostname } from 'node:os';
import { setImmediate as letEventsIn } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import { InputError } from '../errors.js';
import { VERSION } from '../package.js';
import { groupLimits, usableCores } from './cores.js';
import { launchedRank, launcherSocket } from './launcher.js';
import { loadShim } from './mpi-shim.js';
import { type MpiRank, type Shim, Tag, openShim } from './mpi.js';

/** A rank's place, and its share of its host. */
export interface Placed extends MpiRank {
  cores: number;
  /** The ranks on its host, itself included. */
  onHost: number;
}

/** Between two turns of the event loop, in which signals and timers are seen. */
const POLL_SECONDS = 0.02;

function affinity(): string {
  try {
    return /^Cpus_allowed_list:.*/m.exec(readFileSync('/proc/self/status', 'utf8'))![0];
  } catch {
    return '';
  }
}

export class Ranks {
  readonly own: Placed;
  hosts: string[] = [];
  private readonly shim: Shim;

  /** Starts MPI. Throws an InputError if that cannot be done. */
  constructor() {
    if (launcherSocket() === 'lost')
      throw new InputError(
        "A program between the launcher and allmach, such as npx, has closed MPI's way to the launcher. " +
          'Launch node_modules/.bin/allmach itself.',
      );
    const [path, found] = [loadShim(), new Int32Array(3)];
    this.shim = openShim(path);
    this.shim.start(found);
    const [index, count, takesThreads] = found;
    this.own = { index, count, shim: path, cores: 1, onHost: 1 };
    const launched = launchedRank()?.count ?? count;
    const trouble = !takesThreads
      ? 'This MPI takes calls from one thread only, and allmach needs MPI_THREAD_SERIALIZED.'
      : count === 1 &&
        launched > 1 &&
        `The launcher started ${launched} ranks, but MPI finds each of them alone. ` +
          "Name the launcher's own compiler in MPICC, or give srun the --mpi option that this MPI needs.";
    if (!trouble) return;
    this.leave();
    throw new InputError(trouble);
  }

  /** Finds out who shares what. Throws an InputError on every rank if they run different versions. */
  async meet(): Promise<void> {
    const own = { version: VERSION, host: hostname(), affinity: affinity() };
    const all = await this.share(own);
    this.hosts = all.map(({ host }) => host);
    const odd = all.findIndex(({ version }) => version !== all[0].version);
    if (odd >= 0)
      throw new InputError(
        `The ranks run different versions of allmach: ${this.describe(0)} has ${all[0].version}, and ${this.describe(odd)} has ${all[odd].version}.`,
      );
    const neighbours = all.filter(({ host }) => host === own.host);
    const alike = neighbours.filter(({ affinity }) => affinity === own.affinity);
    const shares = [availableParallelism() / alike.length, groupLimits().cores / neighbours.length];
    this.own.cores = Math.max(1, Math.floor(Math.min(usableCores(), ...shares)));
    this.own.onHost = neighbours.length;
  }

  describe(index = this.own.index): string {
    return `rank ${index} on ${this.hosts[index]}`;
  }

  /** All ranks call it, and get each one's value. Rejects if the others are not there within `seconds`. */
  async share<Value>(value: Value, seconds = Infinity): Promise<Value[]> {
    const { index, count } = this.own;
    const deadline = performance.now() + 1000 * seconds;
    if (index > 0) {
      this.transfer(1, [0], serialize(value));
      return this.receive(0, deadline);
    }
    const others = Array.from({ length: count - 1 }, (_, other) => other + 1);
    const all = [value];
    for (const other of others) all.push(await this.receive(other, deadline));
    this.transfer(1, others, serialize(all));
    return all;
  }

  leave(): void {
    this.shim.end();
  }

  /** Ends every rank at once. */
  abort(): void {
    this.shim.abort();
  }

  private transfer(sends: 0 | 1, peers: number[], bytes: Uint8Array): void {
    const list = peers.flatMap((peer) => [sends, peer, Tag.Owner, 0, bytes.length]);
    if (peers.length > 0) this.shim.transfer(bytes, Float64Array.from(list), peers.length);
  }

  private async receive<Value>(from: number, deadline: number): Promise<Value> {
    for (let waited = 0; performance.now() < deadline; waited += POLL_SECONDS) {
      const length = this.shim.expect(from, Tag.Owner, waited, POLL_SECONDS);
      if (length >= 0) {
        const bytes = Buffer.alloc(length);
        this.transfer(0, [from], bytes);
        return deserialize(bytes);
      }
      await letEventsIn();
    }
    throw new Error(`Rank ${from} does not answer.`);
  }
}
