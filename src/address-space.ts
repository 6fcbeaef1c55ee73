// What `ulimit -v` leaves room for. It counts addresses that are only reserved, and WebAssembly reserves many.
import { readFileSync } from 'node:fs';
import { RunError } from './errors.js';

const GIB = 2 ** 30;
/** With this flag, Node checks a WebAssembly memory's bounds in code, and reserves only the memory itself. */
export const COMPACT_FLAG = '--disable-wasm-trap-handler';
/** Without it, each memory takes this much, whatever its size. */
const GUARDED_BYTES = 10 * GIB;
export const HDF5_BYTES = 2 * GIB;
/** Node aborts if it finds no room for a thread or its heap, so this much is left free. */
const SPARE_BYTES = 0.75 * GIB;
/** For `resourceLimits`: by default each thread reserves 512 MiB for its code. */
export const SMALL_CODE_RANGE = { codeRangeSizeMb: 64 };

function numberIn(path: string, pattern: RegExp): number {
  try {
    return Number(pattern.exec(readFileSync(path, 'utf8'))?.[1]);
  } catch {
    return NaN;
  }
}

/** In bytes; Infinity if there is none, or if the system is not Linux. */
export const ADDRESS_LIMIT = numberIn('/proc/self/limits', /^Max address space\s+(\d+)/m) || Infinity;

/** It reads the command line, because a thread has an `execArgv` of its own. */
export function isCompact(): boolean {
  return `${readFileSync('/proc/self/cmdline', 'utf8')} ${process.env.NODE_OPTIONS}`.includes(COMPACT_FLAG);
}

/** How often WebAssembly memories of these sizes fit in the addresses that are free, less those of `first`. */
export function timesFitting(memories: number[], first: number[] = []): number {
  if (ADDRESS_LIMIT === Infinity) return Infinity;
  const compact = isCompact();
  const reserved = (sizes: number[]): number =>
    sizes.reduce((sum, bytes) => sum + (compact ? bytes : Math.max(bytes, GUARDED_BYTES)), 0);
  const free = ADDRESS_LIMIT - 1024 * numberIn('/proc/self/status', /^VmSize:\s+(\d+)/m) - SPARE_BYTES;
  return Math.floor((free - reserved(first)) / reserved(memories));
}

/** Throws a RunError that says what helps, unless memories of these sizes fit. */
export function checkRoom(...memories: number[]): void {
  if (timesFitting(memories) >= 1) return;
  const limit = `The address space is limited to ${(ADDRESS_LIMIT / GIB).toFixed(1)} GiB (ulimit -v)`;
  throw new RunError(
    isCompact()
      ? `${limit}, which is too little. Raise the limit, or use fewer threads or cells.`
      : `${limit}, and Node reserves 10 GiB for each WebAssembly memory. Start it as "node ${COMPACT_FLAG}", or put that flag in NODE_OPTIONS.`,
  );
}
