// Runs of the command, each in a fresh process as a user's would be.
import { execFile, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { product } from '../../src/grid/grid.js';
import type { RunSummary } from '../../src/index.js';
import { packagePath } from '../../src/package.js';

export const WORK = join('runs', 'bench');
const COMMAND = packagePath('dist/bundle/allmach.js');
const REPORT_MEMORY =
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

/** The mean stepping time of two one-thread runs that go side by side, per cell and step. */
export async function sideBySide(flags: string): Promise<number> {
  const runs = ['run', 'beside'].map((dir) =>
    promisify(execFile)(process.execPath, [COMMAND, ...runArguments(flags, 1, dir)]),
  );
  const [one, other] = (await Promise.all(runs)).map(({ stdout }) => nsOf(JSON.parse(stdout)));
  return (one + other) / 2;
}

function runArguments(flags: string, threads: number, dir = 'run'): string[] {
  return [
    'run',
    ...flags.split(' '),
    '--threads',
    String(threads),
    '--out',
    join(WORK, 'runs', dir),
    '--overwrite',
    '--json',
  ];
}

function nsOf({ stepping_seconds, steps, cells }: RunSummary): number {
  return (1e9 * stepping_seconds) / steps / product(cells);
}

/** `words` follow `allmach`. */
export function command(words: string): { stdout: string; seconds: number } {
  return execute(process.execPath, [COMMAND, ...words.split(' ')]);
}

/** `flags` is the rest of `allmach run`, split at spaces. */
export function timed(flags: string, threads = 1): Timed {
  const { stdout, stderr, seconds } = execute(process.execPath, [
    '--import',
    REPORT_MEMORY,
    COMMAND,
    ...runArguments(flags, threads),
  ]);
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

/** The moving vortex's fixed step: 0.00125 at 512², and the same Courant number on other grids. */
export function stepOf(cells: number): number {
  return 0.64 / cells;
}

export function movingVortex(cells: number, eps = 1e-3, steps = 100): string {
  const dt = stepOf(cells);
  return `vortex --cells ${cells} --eps ${eps} --dt ${dt} --end ${steps * dt} --set parameters.wind=0.1 ${QUIET}`;
}

/** The same vortex as a column in a periodic cube. */
export function movingColumn(cells: number, steps: number): string {
  const depth = `--set grid.z.from=0 --set grid.z.to=1 --set grid.z.cells=100`;
  return `${movingVortex(cells, 1e-3, steps)} ${depth}`;
}
