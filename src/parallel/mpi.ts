// One thread's calls of MPI. Within a process, the owner calls between tasks, and the first thread during them.
import { loadKoffi } from '../compile/backend.js';
import type { Rank } from '../grid/partition.js';
import type { Address } from './heap.js';

/** A rank, with the path of the shim that its process has loaded. */
export interface MpiRank extends Rank {
  shim: string;
}

/** What a rank has sent. */
export interface Traffic {
  messages: number;
  bytes: number;
  /** Operations of all ranks together, and the bytes that each rank has of them afterwards. */
  collectives: number;
  collective_bytes: number;
}

export const noTraffic = (): Traffic => ({ messages: 0, bytes: 0, collectives: 0, collective_bytes: 0 });

/** Messages to the rank above and to the rank below, which may be the same, and those between owners. */
export enum Tag {
  Up,
  Down,
  Owner,
}

const SIGNATURES = {
  start: ['void', 'void *'],
  end: ['void'],
  abort: ['void'],
  transfer: ['void', 'void *', 'void *', 'int'],
  pool: ['void', 'void *', 'int64_t', 'int'],
  expect: ['int', 'int', 'int', 'double', 'double'],
};

export type Shim = Record<keyof typeof SIGNATURES, (...args: unknown[]) => number>;

export function openShim(path: string): Shim {
  const library = loadKoffi().load(path, { global: true });
  return Object.fromEntries(
    Object.entries(SIGNATURES).map(([name, [result, ...parameters]]) => [
      name,
      library.func(`allmach_${name}`, result, parameters),
    ]),
  ) as unknown as Shim;
}

const TRANSFER_WORDS = 5;

/** Moves parts of a process's shared memory, without a copy. */
export class Mpi {
  traffic = noTraffic();
  /** In calls, most of it waiting for other ranks. */
  milliseconds = 0;
  private readonly shim: Shim;
  private readonly memory: bigint;
  private planned: number[] = [];

  constructor(
    { shim }: MpiRank,
    private readonly buffer: SharedArrayBuffer,
  ) {
    this.shim = openShim(shim);
    this.memory = loadKoffi().address(new Uint8Array(buffer, 0, 1));
  }

  send(to: number, tag: Tag, address: Address, bytes: number): void {
    this.planned.push(1, to, tag, address, bytes);
    this.traffic.messages++;
    this.traffic.bytes += bytes;
  }

  receive(from: number, tag: Tag, address: Address, bytes: number): void {
    this.planned.push(0, from, tag, address, bytes);
  }

  /** Performs the sends and the receives that have been asked for. */
  flush(): void {
    const { planned } = this;
    if (planned.length === 0) return;
    this.planned = [];
    const began = performance.now();
    this.shim.transfer(this.memory, Float64Array.from(planned), planned.length / TRANSFER_WORDS);
    this.milliseconds += performance.now() - began;
  }

  /** Gives all ranks the bits that any has set. Those outside the bytes `first` to `end - 1` count as 0. */
  pool(address: Address, bytes: number, first = 0, end = bytes): void {
    const began = performance.now();
    new Uint8Array(this.buffer, address, bytes).fill(0, 0, first).fill(0, end);
    this.shim.pool(this.memory, address, bytes / 4);
    this.traffic.collectives++;
    this.traffic.collective_bytes += bytes;
    this.milliseconds += performance.now() - began;
  }
}
