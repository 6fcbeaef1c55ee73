// Lays out the kernel's part of a formula as a list in the shared memory, where it is too long to compile.
import { OPERANDS, type Program, REGISTER_BYTES } from '../compile/interpret.js';
import type { Place, Stored } from '../compile/stencil.js';
import type { Address, Heap } from '../parallel/heap.js';
import type { Team } from '../parallel/team.js';
import type { Call } from './parts.js';

const LANES = REGISTER_BYTES / 8;

/** A list that is the same at every place. */
function listAt(type: Stored['type'], address: () => Address, entry: (index: number) => number): Stored {
  const list = Object.assign((at: Place) => entry(at[0]), { type, along: 0, strides: [0, 0, 0], address: 0 });
  return Object.defineProperty(list, 'address', { get: address });
}

export class LongProgram {
  readonly program: Program;
  /** The operations that it uses. */
  readonly names: string[];
  private readonly registers: (rank: number) => Float64Array;

  /** Each value has a register: the `inputs` first, then the `numbers`, then the results of the `steps`. */
  constructor(
    heap: Heap,
    private readonly team: Team,
    private readonly inputs: number,
    numbers: readonly number[],
    steps: Call[],
  ) {
    this.names = [...new Set(steps.map(({ name }) => name))].sort();
    const first = inputs + numbers.length;
    const instructions = steps.flatMap(({ name, operands }, step) => [
      this.names.indexOf(name),
      ...Array.from({ length: OPERANDS }, (_, k) => REGISTER_BYTES * (operands[k] ?? 0)),
      REGISTER_BYTES * (first + step),
    ]);
    const words = [4 * instructions.length].concat(instructions);
    const code = heap.allocate(4 * words.length);
    const length = LANES * (first + steps.length);
    const own = Array.from({ length: team.size }, () => heap.allocate(8 * length));
    const views: Float64Array[] = [];
    this.registers = (rank) => (views[rank] ??= new Float64Array(heap.buffer, own[rank], length));
    heap.onceWritable(() => {
      new Int32Array(heap.buffer, code, words.length).set(words);
      own.forEach((_, rank) => numbers.forEach((value, index) => this.setNumber(index, value, rank)));
    });
    this.program = {
      code: listAt(
        'int32',
        () => code,
        (index) => words[index],
      ),
      registers: listAt(
        'float64',
        () => own[team.rank],
        (index) => this.registers(team.rank)[index],
      ),
    };
  }

  setNumber(index: number, value: number, rank = this.team.rank): void {
    const start = LANES * (this.inputs + index);
    this.registers(rank).fill(value, start, start + LANES);
  }
}
