// A list of operations in memory, which a kernel steps through for each vector of cells. It serves for what is too long
// to compile: the code does not grow with the list, and the list's numbers take no arguments.
import { Depth, type Emitter } from './emitter.js';
import { Node, node } from './graph.js';
import { integer } from './integers.js';
import type { Stored } from './stencil.js';

/** A register holds the widest vector of float64. */
export const REGISTER_BYTES = 64;
/** An instruction is the number of an operation, and the byte offsets of its operands' and its result's registers. */
export const OPERANDS = 3;
const INSTRUCTION_WORDS = OPERANDS + 2;

/** Both are tables along x, without strides. */
export interface Program {
  /** In int32: the length of its instructions in bytes, and then those. */
  code: Stored;
  /** A thread's own. The inputs go into the first ones, and others may hold numbers. */
  registers: Stored;
}

type Operation = (...operands: number[]) => number;

function runPlain({ code, registers }: Program, inputs: number[], operations: Operation[]): number {
  const values = [...inputs];
  let result = 0;
  for (let word = 1; 4 * word <= code([0]); word += INSTRUCTION_WORDS) {
    const offsets = Array.from({ length: OPERANDS }, (_, k) => code([word + 1 + k]));
    const operands = offsets.map((offset) => values[offset / REGISTER_BYTES] ?? registers([offset / 8]));
    result = values[code([word + 1 + OPERANDS]) / REGISTER_BYTES] = operations[code([word])](...operands);
  }
  return result;
}

/** The result of the last instruction, or 0 if there is none. The kernel must be in float64. */
export function interpret(program: Program, inputs: number[], operations: Operation[]): number {
  const arrays = [program.code([0]), program.registers([0])];
  if (!((arrays[0] as unknown) instanceof Node)) return runPlain(program, inputs, operations);
  const operands = Array.from({ length: OPERANDS }, (_, k) => node('operand', [], [k]) as unknown as number);
  const results = operations.map((operation) => operation(...operands));
  return node('interpret', [...arrays, ...inputs, ...results], [inputs.length]) as unknown as number;
}

/** Lowers the nodes that `interpret` leaves in one routine's graph. */
export class Interpreter {
  private readonly operands: Node[] = [];

  constructor(
    private readonly code: Emitter,
    /** The address of the array at a position among the arguments. */
    private readonly startOf: (argument: number) => Node,
  ) {}

  operand(k: number): Node {
    return (this.operands[k] ??= this.code.variable('vector', Depth.Cell));
  }

  lower({ operands, details: [inputCount] }: Node, lowerOperand: (node: Node) => Node): Node {
    const { code } = this;
    const [list, registers] = operands.slice(0, 2).map(({ details }) => this.startOf(details[0]));
    const inputs = operands.slice(2, 2 + inputCount).map(lowerOperand);
    const results = operands.slice(2 + inputCount).map(lowerOperand);
    const counter = code.variable('integer', Depth.Cell);
    const word = (k: number): Node => node('loadInteger', [node('plus', [counter, integer(4 * k)])]);
    const register = (k: number): Node => node('plus', [registers, word(1 + k)]);
    const [first, length] = [node('plus', [list, integer(4)]), node('loadInteger', [list])];

    const perform = (result: Node): void => {
      for (let k = 0; k < OPERANDS; k++) code.set(this.operand(k), node('load', [register(k)], [0, 8]));
      results.forEach((value, operation) =>
        code.when(node('same', [word(0), integer(operation)]), () => code.set(result, value)),
      );
      code.perform('store', [register(OPERANDS), result], [0, 8]);
    };

    return code.procedure((result) => {
      for (const input of inputs) code.valueOf(input);
      inputs.forEach((input, k) => code.perform('store', [registers, input], [k * REGISTER_BYTES, 8]));
      code.set(result, node('number', [], [0]));
      code.set(counter, first);
      code.when(node('below', [integer(0), length]), () =>
        code.loop(counter, integer(4 * INSTRUCTION_WORDS), node('plus', [first, length]), () =>
          perform(result),
        ),
      );
    });
  }
}
