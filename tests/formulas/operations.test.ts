// Each operation in a kernel, against the one that formulas have outside kernels.
import { describe, expect, it } from 'vitest';
import { OPERATIONS } from '../../src/case/formula/operations.js';
import { nativeBackend } from '../../src/compile/backend.js';
import { NativeCode } from '../../src/compile/native-cache.js';
import { kernel } from '../../src/compile/stencil.js';
import { KERNEL_OPERATIONS } from '../../src/formulas/kernel-operations.js';
import { HAS_NATIVE, useCompiler } from '../compile/support.js';
import { NAMES, benchOn, gridOf, seeded } from './support.js';

const EXACT = '+ - * / < <= == and or if min max sqrt abs sign floor ceil round mod noise'.split(' ');
/** `erf` is allowed the error of the series that it is held against. */
const ULPS = { erf: 24, pow: 8 };
const CIRCULAR = ['sin', 'cos', 'tan'];

const SPECIAL = [0, 5e-324, 1e-310, 1e-200, 1e-17, 0.49999999999999994, 0.5, 1 - 2 ** -53, 1, 1 + 2 ** -52]
  .concat([1.5, Math.PI / 2, 2, 2.5, 3, Math.PI, 6, 709.7, 710.4, 745, 1000, 2 ** 52 - 0.5, 2 ** 53, 1e200])
  .concat([Number.MAX_VALUE, Infinity])
  .flatMap((value) => [value, -value])
  .concat(NaN);

const random = seeded(19);
const signed = (size) => (random() < 0.5 ? -size : size);
const DRAWS = [
  () => signed(random()),
  () => signed(8 * random()),
  () => signed(800 * random()),
  () => signed(Math.round(20 * random()) / 2),
  () => signed(1 + signed(1e-15 ** random())),
  () => signed(1e12 ** signed(random())),
  () => signed(1e308 ** signed(random())),
];
/** Every pair of special values, and then every pair of draws. */
const OPERANDS = [
  ...SPECIAL.flatMap((a) => SPECIAL.map((b) => [a, b, signed(3)])),
  ...DRAWS.flatMap((a) => DRAWS.flatMap((b) => Array.from({ length: 200 }, () => [a(), b(), a()]))),
];

function operandsFor(name) {
  if (name === 'noise') return OPERANDS.map(([seed], point) => [seed, 104729 * point, 0]);
  // A kernel takes an angle that has lost all its digits for 0.
  const isLost = (a) => CIRCULAR.includes(name) && Math.abs(a) > 1e13 && Number.isFinite(a);
  return OPERANDS.map(([a, ...rest]) => [isLost(a) ? 1 : a, ...rest]);
}

const apply = kernel('one operation', ({ name, inputs, result }, at) => ({
  set: [[result, KERNEL_OPERATIONS[name](...inputs.map((input) => input(at)))]],
}));

function compileAll() {
  const { layout, loops, open } = benchOn(gridOf(OPERANDS.length));
  const [result, ...inputs] = Array.from({ length: 4 }, () => layout.variable());
  const passes = new Map(NAMES.map((name) => [name, loops.bind(apply, { name, inputs, result })]));
  const memory = open();
  function run(name) {
    const all = operandsFor(name);
    inputs.forEach(({ address }, k) =>
      layout.unpack(
        Float64Array.from(all, (operands) => operands[k]),
        address,
      ),
    );
    passes.get(name).run();
    return layout.pack(result.address);
  }
  return { loops, memory, run };
}

const firstDifference = (a, b) => a.findIndex((value, point) => !Object.is(value, b[point]));

const { run } = compileAll();

it.each(NAMES)('%s in a kernel has the value, and the NaN and infinities, that it has outside', (name) => {
  const found = run(name);
  const all = operandsFor(name);
  const wrong = all.flatMap((operands, point) => {
    const value = OPERATIONS[name](...operands.slice(0, OPERATIONS[name].length));
    // A power near the ends of the range multiplies the error of its logarithm by hundreds.
    const spread = name === 'pow' ? 1 + Math.abs(Math.log(Math.abs(value))) / 200 : 1;
    const ulp = Math.max(Number.EPSILON * Math.abs(value), Number.MIN_VALUE);
    const allowed = EXACT.includes(name) || !Number.isFinite(value) ? 0 : (ULPS[name] ?? 3) * ulp;
    const isRight =
      Object.is(found[point], value) || Math.abs(found[point] - value) <= allowed * Math.min(spread, 5);
    return isRight || (value === 0 && found[point] === 0) ? [] : { operands, value, found: found[point] };
  });
  expect(wrong.slice(0, 3)).toEqual([]);
  const plain = all.map((operands) => KERNEL_OPERATIONS[name](...operands));
  expect(firstDifference(found, plain), 'against its stencil on plain numbers').toBe(-1);
});

it('the sine of an angle without digits is still a sine', () => {
  const { sin, cos } = KERNEL_OPERATIONS;
  for (const angle of [1e14, 2 ** 50 - 1, 1e16, -1e300])
    expect(sin(angle) ** 2 + cos(angle) ** 2).toBeCloseTo(1, 14);
});

describe.skipIf(!HAS_NATIVE)('native code', () => {
  useCompiler();

  it('has the bits of WebAssembly for every operation', async () => {
    const { loops, memory, run: runNative } = compileAll();
    const code = NativeCode.of(loops.passes);
    await code.finishBuild();
    expect(code.obstacle).toBeUndefined();
    loops.backend = nativeBackend(code.library, memory.buffer);
    expect(NAMES.filter((name) => firstDifference(runNative(name), run(name)) >= 0)).toEqual([]);
  });
});
