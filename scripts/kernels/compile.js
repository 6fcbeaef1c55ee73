// AssemblyScript to WebAssembly, with the optimisations that V8 does not make itself.
import { readFileSync } from 'node:fs';
import { libraryFiles, main } from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import { loopTransform } from './loops.js';

const FLAGS =
  '-O1 --debug --runtime stub --enable simd,threads --importMemory --sharedMemory --noAssert ' +
  '--initialMemory 1 --maximumMemory 65536 --disableWarning 112 --use abort=';

async function assemble(dimensions) {
  libraryFiles.vector = readFileSync('workers/kernels/operators.ts', 'utf8');
  let binary;
  const flags = `workers/kernels/index.ts -o kernels.wasm ${FLAGS} --use DIMENSIONS=${dimensions}`;
  const { error } = await main(flags.split(' '), {
    stderr: process.stderr,
    transforms: [loopTransform],
    writeFile: (_, contents) => void (binary = contents),
  });
  if (error) process.exit(1);
  return binary;
}

/**
 * V8 reads a global from memory at each use. In a function without calls, globals can be locals that are read at
 * its start and written back at its end: they then live in registers, and constants among them fold away.
 */
function localiseGlobals(text) {
  const types = Object.fromEntries(
    [...text.matchAll(/^ \(global (\S+) \(mut (\w+)\)/gm)].map(([, name, type]) => [name, type]),
  );
  return text.replace(/^( \(func .*\n(?: {2}\(local .*\n)*)((?: {2}.*\n)*)/gm, (whole, head, body) => {
    if (!body.includes('(loop')) return whole;
    if (/\((return_)?call/.test(body) || head.includes('(result'))
      throw new Error(`A kernel may not call or return: ${head}`);
    const named = (pattern) =>
      [...new Set([...body.matchAll(pattern)].map(([, name]) => name))].filter((name) => types[name]);
    const used = named(/\(global\.[gs]et ([^\s)]+)/g);
    const local = body.replace(/\(global\.([gs]et) ([^\s)]+)/g, (access, verb, name) =>
      types[name] ? `(local.${verb} ${name}` : access,
    );
    return [
      head,
      ...used.map((name) => `(local ${name} ${types[name]})`),
      ...used.map((name) => `(local.set ${name} (global.get ${name}))`),
      `(block $kernel ${local.replaceAll('(return)', '(br $kernel)')})`,
      ...named(/\(global\.set ([^\s)]+)/g).map((name) => `(global.set ${name} (local.get ${name}))`),
    ].join('\n');
  });
}

export async function compileKernels(dimensions) {
  const { SIMD128, Atomics, MutableGlobals, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt } =
    binaryen.Features;
  const features =
    SIMD128 | Atomics | MutableGlobals | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt;
  const inlined = binaryen.readBinary(await assemble(dimensions));
  inlined.setFeatures(features);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setDebugInfo(true);
  // V8 does not inline WebAssembly calls.
  binaryen.setAlwaysInlineMaxSize(100_000);
  inlined.runPasses(['simplify-globals-optimizing', 'inlining-optimizing', 'remove-unused-module-elements']);
  const module = binaryen.parseText(localiseGlobals(inlined.emitText()));
  module.setFeatures(features);
  module.optimize();
  if (!module.validate()) process.exit(1);
  return module.emitBinary();
}
