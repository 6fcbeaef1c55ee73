// Makes traced kernels callable on one thread: as WebAssembly, or from a native library. Both give the same bits.
import { createRequire } from 'node:module';
import type * as Koffi from 'koffi';
import { filler } from './filler.js';
import type { Routine } from './routine.js';
import { FILLER_SYMBOL, symbolOf } from './to-c.js';
import { toWasm } from './to-wasm.js';
import type { Traced } from './trace.js';

export type Call = (block: number, firstRow: number, endRow: number) => void;
/** The call runs the kernel, if there is one, and then the filler. */
export type Backend = (kernel?: Traced) => Call;

/** A compiled library, with the names of its kernels in order. */
export interface Library {
  path: string;
  kernels: string[];
}

const modules = new WeakMap<Routine, WebAssembly.Module>();
const wasmBackends = new WeakMap<WebAssembly.Memory, Backend>();

function remembering(prepare: Backend): Backend {
  const calls = new Map<Traced | undefined, Call>();
  return (kernel) => calls.get(kernel) ?? calls.set(kernel, prepare(kernel)).get(kernel)!;
}

/** A kernel is compiled when it is first called. */
export function wasmBackend(memory: WebAssembly.Memory): Backend {
  function instantiate(routine: Routine, name: string): Call {
    if (!modules.has(routine)) modules.set(routine, new WebAssembly.Module(toWasm(routine, name)));
    return new WebAssembly.Instance(modules.get(routine)!, { env: { memory } }).exports.run as Call;
  }
  const backend: Backend = remembering((kernel) => {
    if (!kernel) return instantiate(filler(), 'filler');
    const [run, fill] = [instantiate(kernel.routine, kernel.title), backend()];
    return (block, firstRow, endRow) => (run(block, firstRow, endRow), fill(block, firstRow, endRow));
  });
  if (!wasmBackends.has(memory)) wasmBackends.set(memory, backend);
  return wasmBackends.get(memory)!;
}

/** Throws if koffi was not installed, or has no binary for this machine. */
export function loadKoffi(): typeof Koffi {
  return createRequire(import.meta.url)('koffi');
}

const HUGE_PAGE = 2n ** 21n;
const MADV_HUGEPAGE = 14;

/** Asks Linux for huge pages, which are quicker to hand out and to find. Where it cannot, nothing changes. */
export function adviseHugePages(buffer: SharedArrayBuffer): void {
  if (process.platform !== 'linux' || buffer.byteLength < 8n * HUGE_PAGE) return;
  try {
    const koffi = loadKoffi();
    const start = BigInt(koffi.address(new Uint8Array(buffer, 0, 1)));
    const [from, to] = [start + HUGE_PAGE - 1n, start + BigInt(buffer.byteLength)].map(
      (at) => at - (at % HUGE_PAGE),
    );
    koffi.load('libc.so.6').func('madvise', 'int', ['uintptr_t', 'size_t', 'int'])(
      from,
      to - from,
      MADV_HUGEPAGE,
    );
  } catch {
    // No koffi, or another C library.
  }
}

type NativeCall = (memory: bigint, ...rest: Parameters<Call>) => void;

const opened = new Map<string, NativeCall[]>();

/** The kernels' routines, and last the filler. Throws if the system will not load the library. */
export function openLibrary({ path, kernels }: Library): NativeCall[] {
  if (!opened.has(path)) {
    const library = loadKoffi().load(path);
    const parameters = ['void *', 'int64_t', 'int64_t', 'int64_t'];
    const symbols = [...kernels.map((_, position) => symbolOf(position)), FILLER_SYMBOL];
    opened.set(
      path,
      symbols.map((symbol) => library.func(symbol, 'void', parameters)),
    );
  }
  return opened.get(path)!;
}

export function nativeBackend(library: Library, buffer: SharedArrayBuffer): Backend {
  const routines = openLibrary(library);
  // A shared buffer never moves.
  const memory = loadKoffi().address(new Uint8Array(buffer, 0, 1));
  return remembering((kernel) =>
    routines[kernel ? library.kernels.indexOf(kernel.name) : routines.length - 1].bind(undefined, memory),
  );
}
