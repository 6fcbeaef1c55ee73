import { spawn, type ChildProcess } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Dataset } from 'h5wasm/node';
import { onTestFinished } from 'vitest';
import { type CaseDefinition, type RunOptions, type RunSummary, readResult } from '../../src/index.js';
import { loadHdf5 } from '../../src/hdf5.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { packagePath } from '../../src/package.js';
import { Crew } from '../../src/parallel/crew.js';
import { runProblem } from '../../src/run/run-problem.js';

/** A small flow in which everything changes, the time step too. */
export const SWIRL = {
  eps: 0.1,
  grid: { x: { from: 0, to: 1, cells: 12 }, y: { from: 0, to: 1, cells: 8, boundary: 'wall' } },
  initial: {
    rho: '1 + 0.3*sin(2*pi*x)*y',
    p2: '0.1*cos(2*pi*x)',
    u: '0.5 + sin(2*pi*x)*cos(pi*y)',
    v: '-2*cos(2*pi*x)*sin(pi*y)',
  },
  time: { end: 0.5 },
  output: { every: 0.1 },
} satisfies CaseDefinition;

/** A folder that goes when the test ends. */
export function scratch(): string {
  const dir = mkdtempSync(join(tmpdir(), 'allmach-test-'));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

export function caseFile(definition: CaseDefinition): string {
  const path = join(scratch(), 'case.json');
  writeFileSync(path, JSON.stringify(definition));
  return path;
}

/** Runs without starting any thread, which is quick. */
export async function runHere(
  dir: string,
  options: RunOptions = {},
  definition: CaseDefinition = SWIRL,
): Promise<RunSummary> {
  const { eps, end, scheme, set, cells, dt } = options;
  const problem = await loadProblem(definition, { eps, end, scheme, set, cells, dt });
  const crew = Crew.inline();
  try {
    return await runProblem(problem, { ...options, dir, crew, writeInline: true });
  } finally {
    await crew.close();
  }
}

/** A run's result, which is closed when the test ends. */
export async function resultOf(definition, options = {}, dir = scratch()) {
  const summary = await runHere(dir, options, definition);
  if (summary.error) throw new Error(summary.error);
  const result = await readResult(dir);
  onTestFinished(() => result.close());
  return { ...result, dir, summary };
}

/** Options that stop a run once it has reached a time. */
export function stopAt(when: number): RunOptions {
  const controller = new AbortController();
  return { signal: controller.signal, onProgress: ({ time }) => time >= when && controller.abort() };
}

const hash = (bytes: NodeJS.ArrayBufferView): string => createHash('sha1').update(bytes).digest('hex');

/** The shape and a hash of the bits of every dataset in a run's `solution.h5`. */
export async function datasetsOf(dir: string): Promise<Record<string, string>> {
  const hdf5 = await loadHdf5();
  const file = new hdf5.File(join(dir, 'solution.h5'), 'r');
  const datasets = file.paths().flatMap((path) => {
    const item = file.get(path);
    return item instanceof hdf5.Dataset ? [item as Dataset] : [];
  });
  const hashes = datasets.map(({ path, shape, value }) => [path, `${shape} ${hash(value as Float64Array)}`]);
  file.close();
  return Object.fromEntries(hashes);
}

/** A hash of every file below a folder, by its relative path. */
export function filesOf(dir: string): Record<string, string> {
  const names = readdirSync(dir, { recursive: true, encoding: 'utf8' }).sort();
  const files = names.filter((name) => statSync(join(dir, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, hash(readFileSync(join(dir, name)))]));
}

export async function until(condition: () => unknown): Promise<void> {
  while (!condition()) await sleep(5);
}

export interface Finished {
  status: number | null;
  stdout: string;
  stderr: string;
}

/** Starts the command, which is killed if it outlives the test. */
export function launch(
  args: string[],
  cwd = scratch(),
  script = 'dist/bundle/allmach.js',
): ChildProcess & { finished: Promise<Finished> } {
  const child = spawn(process.execPath, [packagePath(script), ...args], { cwd });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  const finished = new Promise<Finished>((resolve) =>
    child.on('close', (status) => resolve({ status, ...output })),
  );
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await finished;
  });
  return Object.assign(child, { finished });
}

export function allmach(args: string[], cwd?: string): Promise<Finished> {
  return launch(args, cwd).finished;
}
