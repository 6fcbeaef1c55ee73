import { spawnSync } from 'node:child_process';
import { afterEach, beforeEach, vi } from 'vitest';
import { loadKoffi } from '../../src/compile/backend.js';
import { CASES } from './cases.js';

function canCompile(): boolean {
  try {
    loadKoffi();
  } catch {
    return false;
  }
  const probe = `${process.env.MACHINE_CC} --version`;
  return process.platform !== 'win32' && spawnSync(probe, { shell: true }).status === 0;
}

/** With NATIVE_TESTS=all, every case is compiled, and nothing is skipped for want of a compiler. */
export const ALL_NATIVE = process.env.NATIVE_TESTS === 'all';
export const HAS_NATIVE = ALL_NATIVE || canCompile();

/** A build takes a second or more, so `npm test` compiles only a few of the cases. */
export const NATIVE_CASES = ALL_NATIVE ? Object.keys(CASES) : ['first-order, 2D', 'rusanov, 3D'];

/** Gives the tests of this file or suite the machine's compiler. */
export function useCompiler(): void {
  beforeEach(() => void vi.stubEnv('CC', process.env.MACHINE_CC));
  afterEach(() => void vi.unstubAllEnvs());
}
