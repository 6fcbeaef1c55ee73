// Every kernel, compiled, against its stencil run on plain numbers. A new kernel needs only a case in cases.ts.
import { readFileSync, readdirSync } from 'node:fs';
import { describe, expect, it, vi } from 'vitest';
import { nativeBackend, wasmBackend } from '../../src/compile/backend.js';
import { NativeCode } from '../../src/compile/native-cache.js';
import { buildEngine } from '../../src/engine/engine.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { packagePath } from '../../src/package.js';
import { Crew } from '../../src/parallel/crew.js';
import { CASES } from './cases.js';
import { ALL_NATIVE, HAS_NATIVE, NATIVE_CASES, useCompiler } from './support.js';

/** From a number in (0, 1). Densities must be positive, upwinding needs both signs, and series need small values. */
const DRAWS = {
  positive: { entry: (r) => 0.5 + r, number: (r) => 0.5 + r },
  signed: { entry: (r) => 2 * r - 1, number: (r) => 0.5 + r },
  wide: { entry: (r) => 1e-6 ** r, number: (r) => 0.01 ** r },
};

function seeded(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

function placesOf(cells, from = cells.map(() => 0)) {
  return cells.reduce(
    (places, count, axis) =>
      Array.from({ length: count }, (_, index) => places.map((at) => [...at, from[axis] + index])).flat(),
    [[]],
  );
}

async function engineOf(name) {
  const problem = await loadProblem(CASES[name]);
  const engine = buildEngine({ ...problem, watch: problem.output }, 1);
  const crew = Crew.inline();
  const memory = crew.clearMemory(engine.heap.bytes);
  engine.heap.buffer = memory.buffer;
  engine.heap.writeConstants();
  engine.loops.team.takeSeat({ rank: 0, size: 1, cores: 1 }, crew.signals);
  return { passes: engine.loops.passes, loops: engine.loops, memory };
}

/** Fills the numbers and variables among a pass's arguments, ghosts included, and gives the variables. */
function scramble(owner, draw, random, variables = new Set()) {
  for (const [key, value] of Object.entries(owner)) {
    if (typeof value === 'number') owner[key] = draw.number(random());
    else if (typeof value === 'object') scramble(value, draw, random, variables);
    else if (value?.layout) {
      value.values().forEach((_, index, values) => (values[index] = draw.entry(random())));
      variables.add(value);
    }
  }
  return [...variables];
}

/** The variables' entries and the totals' terms, as the plain stencil gives them. */
function runPlain({ kernel, args, box }, variables) {
  // A variable may borrow another's memory.
  const copies = new Map(variables.map((variable) => [variable.address, variable.values().slice()]));
  const entries = new Map(variables.map((variable) => [variable, copies.get(variable.address)]));
  const terms = {};
  for (const at of placesOf(box.cells, box.from)) {
    const { set = [], ...totals } = kernel.stencil(args, at);
    set.forEach(([variable, value], index) => {
      const { closing, layout } = variable;
      entries.get(variable)[layout.indexOf(at)] = value;
      if (closing === undefined || at[closing] !== layout.cells[closing] - 1) return;
      const face = at.with(closing, at[closing] + 1);
      entries.get(variable)[layout.indexOf(face)] = kernel.stencil(args, face).set[index][1];
    });
    for (const [kind, named] of Object.entries(totals))
      for (const name in named) (terms[name] ??= { kind, values: [] }).values.push(named[name]);
  }
  return { entries, terms };
}

/** A variable's cells or faces, without the ghosts and the padding, where a kernel may leave anything. */
function ownEntries({ layout, closing }, values, box) {
  const cells = layout.cells.map((count, axis) => count + Number(axis === closing));
  // Beside a side, the rest of a vector falls on other cells.
  return (box.from ? placesOf(box.cells, box.from) : placesOf(cells)).map((at) => values[layout.indexOf(at)]);
}

/** Each result that is expected, with the error that is allowed. In float64 that is none, but for the order of a sum. */
function expectations(pass, variables) {
  const single = pass.kernel.precision === 'float32';
  const { entries, terms } = runPlain(pass, variables);
  // The plain run is in float64 whatever the kernel's precision, and an inverse squares the error.
  const rounding = (value) => (single ? 1e-5 * (1 + value * value) : 0);
  const fields = variables.flatMap((variable) => ownEntries(variable, entries.get(variable), pass.box));
  const totals = pass.traced.totals.map(({ name }) => {
    const { kind, values } = terms[name];
    if (kind === 'sum') {
      const size = values.reduce((sum, value) => sum + Math.abs(value), 0);
      return [values.reduce((sum, value) => sum + value), single ? 1e-5 * (size + 1) : 1e-14 * size];
    }
    const extreme = Math[kind === 'least' ? 'min' : 'max'](...values.filter((value) => !Number.isNaN(value)));
    return [extreme, rounding(extreme)];
  });
  return [...fields.map((value) => [value, rounding(value)]), ...totals];
}

/** Runs the pass, and puts its variables back as they were. */
function runCompiled(pass, variables) {
  const before = variables.map((variable) => variable.values().slice());
  // Filling the ghosts after the pass would hide what it wrote on a wall.
  for (const variable of variables) variable.ghosts = undefined;
  pass.fixed = false;
  const totals = pass.run();
  const results = variables.flatMap((variable) => ownEntries(variable, variable.values(), pass.box));
  variables.forEach((variable, index) => variable.values().set(before[index]));
  return [...results, ...pass.traced.totals.map(({ name }) => totals[name])];
}

/** Calls `check` for each kernel on each of its boxes, with each kind of random data. */
function forEachTrial(passes, check) {
  const random = seeded(2508);
  const distinct = new Map(
    passes.map((pass) => [[pass.traced.name, pass.box.cells, pass.box.from].join(), pass]),
  );
  for (const pass of distinct.values())
    for (const [kind, draw] of Object.entries(DRAWS))
      check(pass, scramble(pass.args, draw, random), `${pass.kernel.name} on ${pass.box.cells}, ${kind}`);
}

it.each(Object.keys(CASES))('the WebAssembly of %s equals its stencils', async (name) => {
  const { passes, loops, memory } = await engineOf(name);
  loops.backend = wasmBackend(memory.wasm);
  const finite = new Set();
  forEachTrial(passes, (pass, variables, label) => {
    const expected = expectations(pass, variables);
    const wrong = runCompiled(pass, variables).flatMap((found, index) => {
      const [value, allowed] = expected[index];
      return Object.is(found, value) || Math.abs(found - value) <= allowed ? [] : { index, found, value };
    });
    expect(wrong.slice(0, 3), label).toEqual([]);
    if (expected.every(([value]) => Number.isFinite(value))) finite.add(pass.kernel.name);
  });
  expect(finite, 'those that gave numbers').toEqual(new Set(passes.map(({ kernel }) => kernel.name)));
});

/** The arguments, with variables that call `onRead` whenever they are read. */
function watched(value, onRead) {
  if (value?.layout) return Object.assign((at) => (onRead(value, at), value(at)), value);
  if (Array.isArray(value)) return value.map((inner) => watched(inner, onRead));
  if (typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, watched(inner, onRead)]));
}

it.each(Object.keys(CASES))('the stencils of %s read no ghost that is not filled', async (name) => {
  const unfilled = new Set();
  forEachTrial((await engineOf(name)).passes, ({ kernel, args, box }) => {
    const watching = watched(args, ({ ghosts, layout }, at) =>
      at.forEach((index, axis) => {
        if (!ghosts || layout.strides[axis] === 0 || (index >= 0 && index < ghosts.counts[axis])) return;
        if (!ghosts.layers[axis].some((layer) => layer.index === index))
          unfilled.add(`${kernel.name}: ${index} along ${'xyz'[axis]}`);
      }),
    );
    const places = placesOf(box.cells, box.from);
    for (const corner of [places[0], places.at(-1)]) kernel.stencil(watching, corner);
  });
  expect([...unfilled]).toEqual([]);
});

describe.skipIf(!HAS_NATIVE)('native code has the bits of WebAssembly', () => {
  useCompiler();

  async function compare(name) {
    const { passes, loops, memory } = await engineOf(name);
    const code = NativeCode.of(passes);
    await code.finishBuild();
    expect(code.obstacle).toBeUndefined();
    const backends = [wasmBackend(memory.wasm), nativeBackend(code.library, memory.buffer)];
    forEachTrial(passes, (pass, variables, label) => {
      const [wasm, native] = backends.map((backend) => {
        loops.backend = backend;
        return runCompiled(pass, variables);
      });
      expect(
        native.findIndex((value, index) => !Object.is(value, wasm[index])),
        label,
      ).toBe(-1);
    });
  }

  it.each(NATIVE_CASES)('for %s', compare);

  it.runIf(ALL_NATIVE && process.arch === 'x64').each(['-mno-avx512f', '-mno-avx'])(
    'on the narrower vectors of %s',
    async (flag) => {
      vi.stubEnv('CC', `${process.env.MACHINE_CC} ${flag}`);
      for (const name of ['first-order, 3D, stretched', 'high-resolution, 2D']) await compare(name);
    },
  );
});

it('the cases use every kernel in the source', async () => {
  const declared = readdirSync(packagePath('src'), { recursive: true })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => [
      ...readFileSync(packagePath(`src/${file}`), 'utf8').matchAll(
        /\b(?:kernel|sideKernel|levelKernel|fluxKernel)\(\s*'(.+?)'/g,
      ),
    ])
    .map(([, name]) => name);
  const engines = await Promise.all(Object.keys(CASES).map(engineOf));
  const used = new Set(
    engines.flatMap(({ passes }) => passes.map(({ kernel }) => kernel.name.replace(/ on top$/, ''))),
  );
  expect(
    declared.filter((name) => !used.has(name)),
    'kernels that need a case in cases.ts',
  ).toEqual([]);
  expect(declared.length, 'kernels, whose names must differ').toBe(used.size);
});
