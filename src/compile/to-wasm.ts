// Prints a routine as a WebAssembly module with 128-bit vectors, straight in the binary format: a run needs some
// twenty of them before its first step, and assembling text would take longer than a small run does.
import { anchored } from './anchors.js';
import { FOLDS, type Instruction, PARAMETERS, type Routine, type Statement, TOTAL_BYTES } from './routine.js';

type Bytes = (number | Bytes)[];

function unsigned(value: number): number[] {
  return value < 128 ? [value] : [128 | (value & 127), ...unsigned(value >>> 7)];
}

function signed(value: number): Bytes {
  return value >= -64 && value < 64 ? [value & 127] : [128 | (value & 127), signed(value >> 7)];
}

const simd = (code: number): Bytes => [0xfd, unsigned(code)];
const get = (variable: number): Bytes => [0x20, unsigned(variable)];
const integer = (value: number): Bytes => [0x41, signed(value)];
const at = (offset: number): Bytes => [0, unsigned(offset)];
const constant = (lanes: ArrayBufferView): Bytes => [simd(12), ...new Uint8Array(lanes.buffer)];
const twice = (value: number): Bytes => constant(Float64Array.of(value, value));

const INTEGER_CODES: Record<string, number> = {
  same: 0x46,
  below: 0x48,
  plus: 0x6a,
  indexed: 0x6a,
  minus: 0x6b,
  times: 0x6c,
  quotient: 0x6e,
  both: 0x71,
  either: 0x72,
};

/** The codes for float32 and for float64 lanes. */
const VECTOR_CODES: Record<string, [number, number]> = {
  equal: [65, 71],
  less: [67, 73],
  atMost: [69, 75],
  clear: [79, 79],
  fill: [80, 80],
  any: [83, 83],
  abs: [224, 236],
  negate: [225, 237],
  sqrt: [227, 239],
  add: [228, 240],
  sub: [229, 241],
  mul: [230, 242],
  div: [231, 243],
  min: [234, 246],
  max: [235, 247],
};

const [SELECT, SHUFFLE, SPLAT_INTEGER, PROMOTE, DEMOTE, XOR] = [82, 13, 17, 95, 94, 81].map(simd);
const [LOAD, LOAD_64, SPREAD_32, SPREAD_64, LOAD_LANE_32] = [0, 93, 9, 10, 86].map(simd);
const [STORE, STORE_LANE_32, STORE_LANE_64, SHIFT_LEFT, SHIFT_RIGHT, SPLAT_SINGLE, AT_LEAST] = [
  11, 90, 91, 203, 205, 19, 63,
].map(simd);
const [LOAD_INTEGER, LOAD_DOUBLE, DOUBLE_TO_SINGLE, SHIFT] = [0x28, 0x2b, 0xb6, 0x74];
/** Adds 1.5 · 2⁵², and takes the lowest bits, which wrap round. The instruction that converts takes ten to check its range. */
const DOUBLE_TO_INTEGER = [0x44, ...new Uint8Array(Float64Array.of(1.5 * 2 ** 52).buffer), 0xa0, 0xbd, 0xa7];

function printInstruction({ op, operands, details }: Instruction, double: boolean): Bytes {
  const values = operands.map(get);
  const [a, b, c] = values;
  const [offset, bytes] = details;
  const vector = (op: string): Bytes => simd(VECTOR_CODES[op][Number(double)]);
  if (op in INTEGER_CODES) return [values, INTEGER_CODES[op]];
  if (op in VECTOR_CODES) return [values, vector(op)];
  if (op in FOLDS) {
    const fold = (from: number, bytes: number): Bytes =>
      bytes === (double ? 8 : 4)
        ? [b, double ? SPREAD_64 : SPREAD_32, at(from)]
        : [fold(from, bytes / 2), fold(from + bytes / 2, bytes / 2), vector(FOLDS[op])];
    return [a, fold(0, TOTAL_BYTES), double ? [] : PROMOTE, STORE_LANE_64, at(0), 0];
  }
  const converts = double !== (bytes === 8);
  switch (op) {
    case 'prefetch':
      return [];
    case 'base':
    case 'index':
    case 'copy':
      return a;
    case 'integer':
      return integer(details[0]);
    case 'lanes':
      return integer(double ? 2 : 4);
    case 'number':
      return double ? twice(details[0]) : constant(new Float32Array(4).fill(details[0]));
    case 'integerArgument':
      return [a, LOAD_DOUBLE, at(offset), DOUBLE_TO_INTEGER];
    case 'loadInteger':
      return [a, LOAD_INTEGER, at(0)];
    case 'load':
      return converts ? [a, LOAD_64, at(offset), PROMOTE] : [a, LOAD, at(offset)];
    case 'spread':
      if (bytes === 4) return [a, SPREAD_32, at(offset), converts ? PROMOTE : []];
      return converts
        ? [a, LOAD_DOUBLE, at(offset), DOUBLE_TO_SINGLE, SPLAT_SINGLE]
        : [a, SPREAD_64, at(offset)];
    case 'gather': {
      const address = (lane: number): Bytes => [
        b,
        LOAD_INTEGER,
        at(4 * lane),
        integer(2),
        SHIFT,
        a,
        INTEGER_CODES.plus,
      ];
      const first = [address(0), SPREAD_32, at(0)];
      return [1, 2, 3].reduce(
        (before: Bytes, lane) => [address(lane), before, LOAD_LANE_32, at(0), lane],
        first,
      );
    }
    case 'store':
      return converts ? [a, b, DEMOTE, STORE_LANE_64, at(offset), 0] : [a, b, STORE, at(offset)];
    case 'storeFirst':
      return [a, b, converts ? [DEMOTE, STORE_LANE_32] : STORE_LANE_64, at(offset), 0];
    case 'select':
      return [b, c, a, SELECT];
    case 'slide':
      return [a, b, SHUFFLE, Array.from({ length: 16 }, (_, byte) => byte + (double ? 8 : 12))];
    case 'beyond':
      return [
        constant(double ? Int32Array.of(0, 0, 1, 1) : Int32Array.of(0, 1, 2, 3)),
        a,
        SPLAT_INTEGER,
        AT_LEAST,
      ];
    // Added to 2⁵², a whole number stands in the lowest bits.
    case 'exponentOf':
      return [
        a,
        integer(52),
        SHIFT_RIGHT,
        twice(2 ** 52),
        vector('fill'),
        twice(2 ** 52 + 1023),
        vector('sub'),
      ];
    case 'twoTo':
      return [a, twice(2 ** 52 + 1023), vector('add'), integer(52), SHIFT_LEFT];
    case 'exclusiveOr': {
      const [low, high] = values.map((value) => [value, twice(2 ** 52), vector('add')]);
      return [low, high, XOR, twice(2 ** 52), vector('fill'), twice(2 ** 52), vector('sub')];
    }
  }
  throw new Error(`WebAssembly has no ${op}.`);
}

const [LOOP, IF, END, BRANCH_IF, SET, NO_RESULT, INTEGER, VECTOR] = [
  3, 4, 0x0b, 0x0d, 0x21, 0x40, 0x7f, 0x7b,
];

function flatten(bytes: Bytes, into: number[] = []): number[] {
  for (let i = 0; i < bytes.length; i++) {
    const each = bytes[i];
    if (typeof each === 'number') into.push(each);
    else flatten(each, into);
  }
  return into;
}

/** Each is flattened at once: a tree of a whole routine would keep the garbage collector busy. */
function printStatements(statements: Statement[], double: boolean, into: number[]): void {
  for (const statement of statements) {
    if ('body' in statement) {
      const test = get(statement.test);
      flatten(statement.op === 'if' ? [test, IF, NO_RESULT] : [LOOP, NO_RESULT], into);
      printStatements(statement.body, double, into);
      flatten(statement.op === 'if' ? [END] : [test, BRANCH_IF, 0, END], into);
    } else {
      flatten(printInstruction(statement, double), into);
      if (statement.result !== undefined) into.push(SET, ...unsigned(statement.result));
    }
  }
}

const sized = (bytes: number[]): number[] => unsigned(bytes.length).concat(bytes);

const text = (name: string): number[] => sized([...Buffer.from(name)]);

/** The module imports a shared `env.memory`, and exports the routine as `run`. Profilers show it as `name`. */
export function toWasm({ precision, variables, body }: Routine, name: string): Uint8Array<ArrayBuffer> {
  const code = unsigned(variables.length - PARAMETERS);
  for (const type of variables.slice(PARAMETERS)) code.push(1, type === 'integer' ? INTEGER : VECTOR);
  const double = precision === 'float64';
  printStatements(anchored(body, double ? 8 : 4), double, code);
  code.push(END);
  const section = (id: number, onlyEntry: number[]): number[] => [id].concat(sized([1].concat(onlyEntry)));
  return new Uint8Array(
    [0, ...Buffer.from('asm'), 1, 0, 0, 0].concat(
      section(1, [0x60, PARAMETERS, ...Array(PARAMETERS).fill(INTEGER), 0]),
      section(2, [...text('env'), ...text('memory'), 2, 3, 1, ...unsigned(65536)]),
      section(3, [0]),
      section(7, [...text('run'), 0, 0]),
      section(10, sized(code)),
      [0, ...sized([...text('name'), ...section(1, [0, ...text(name)])])],
    ),
  );
}
