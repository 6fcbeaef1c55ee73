// Runs of the command, each in a fresh process as a user's would be.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { BackendChoice } from '../../src/backend-names.js';
import { product } from '../../src/grid/grid.js';
import type { RunSummary } from '../../src/index.js';
import { packagePath } from '../../src/package.js';

export const WORK = join('runs', 'bench');
const BUNDLE = 'dist/bundle/allmach.js';
/** The commit of 1.1.0. */
const RELEASE = '8a4455b';
export const REPORT_MEMORY =
  'data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';

export interface Timed extends RunSummary {
  /** Stepping time per cell and step. */
  ns: number;
  /** Of the whole process. */
  seconds: number;
  peakBytes: number;
}

export function execute(file: string, args: string[]): { stdout: string; stderr: string; seconds: number } {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(file, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${file} ${args.join(' ')} failed:\n${stderr}`);
  return { stdout, stderr, seconds: (performance.now() - started) / 1000 };
}

/** What runs: a back end, of this checkout or of the release. */
export type Program = BackendChoice | `1.1.0 ${BackendChoice}`;

/** It is built on first use, beside the runs. */
function release(): string {
  const folder = join(WORK, '1.1.0');
  const command = join(folder, BUNDLE);
  if (existsSync(command)) return command;
  mkdirSync(folder, { recursive: true });
  execute('git', ['archive', '--output', `${folder}.tar`, RELEASE]);
  execute('tar', ['-xf', `${folder}.tar`, '-C', folder]);
  execute('npm', ['ci', '--prefix', folder]);
  return command;
}

/** `words` follow `allmach`, and are split at spaces. */
export function argumentsOf(words: string, program: Program): string[] {
  const command = program.startsWith('1.1.0') ? release() : packagePath(BUNDLE);
  return [command, ...words.split(' '), '--backend', program.split(' ').at(-1)!];
}

function runWords(flags: string, threads?: number, dir = 'run'): string {
  return `run ${flags}${threads ? ` --threads ${threads}` : ''} --out ${join(WORK, 'runs', dir)} --overwrite --json`;
}

function nsOf({ stepping_seconds, steps, cells }: RunSummary): number {
  return (1e9 * stepping_seconds) / steps / product(cells);
}

/** The mean stepping time of two one-thread runs that go side by side, per cell and step. */
export async function sideBySide(flags: string): Promise<number> {
  const runs = ['run', 'beside'].map((dir) =>
    promisify(execFile)(process.execPath, argumentsOf(runWords(flags, 1, dir), 'native')),
  );
  const [one, other] = (await Promise.all(runs)).map(({ stdout }) => nsOf(JSON.parse(stdout)));
  return (one + other) / 2;
}

/** The seconds of a whole process that writes into an empty folder. */
export function wholeCommand(words: string, program: Program = 'auto'): number {
  const out = join(WORK, 'runs', 'whole');
  rmSync(out, { recursive: true, force: true });
  return execute(process.execPath, argumentsOf(`${words} --out ${out}`, program)).seconds;
}

/** `flags` is the rest of `allmach run`. */
export function timed(flags: string, program: Program = 'native', threads = 1): Timed {
  const words = argumentsOf(runWords(flags, threads), program);
  rmSync(join(WORK, 'runs', 'run'), { recursive: true, force: true });
  const { stdout, stderr, seconds } = execute(process.execPath, ['--import', REPORT_MEMORY, ...words]);
  const summary: RunSummary = JSON.parse(stdout);
  return {
    ...summary,
    ns: nsOf(summary),
    seconds,
    peakBytes: 1024 * Number(stderr.trim().split('\n').at(-1)),
  };
}

/** No output before the end. */
export const QUIET = '--set output.every=1e9';

/** A path without spaces, since npm runs the benchmarks in the package's folder. */
export const workCase = (name: string): string => `scripts/bench/cases/${name}.yaml`;

export const GRESHO = `vortex --eps 1e-3 --set parameters.a=1 --set parameters.wind=1 ${QUIET}`;

/** The moving vortex's fixed step: 0.00125 at 512², and the same Courant number on other grids. */
export function stepOf(cells: number): number {
  return 0.64 / cells;
}

export function movingVortex(cells: number, eps = 1e-3, steps = 100): string {
  const dt = stepOf(cells);
  return `vortex --cells ${cells} --eps ${eps} --dt ${dt} --end ${steps * dt} --set parameters.wind=0.1 ${QUIET}`;
}

/** The same vortex as a column in a periodic cube. */
export function movingColumn(cells: number, steps: number, eps = 1e-3): string {
  const depth = `--set grid.z.from=0 --set grid.z.to=1 --set grid.z.cells=100`;
  return `${movingVortex(cells, eps, steps)} ${depth}`;
}
