// Runs the machine's C compiler, so that neither it nor its files outlive this thread.
import { spawn } from 'node:child_process';
import { accessSync, constants, readFileSync, realpathSync, rmSync, statSync, writeFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { cpus } from 'node:os';
import { delimiter, join } from 'node:path';

/** No fused or reordered arithmetic, which would change the bits. Their order counts: the first resets the next two. */
const FLAGS = [
  ...'-O2 -fno-fast-math -fno-unsafe-math-optimizations -ffp-contract=off -fno-math-errno'.split(' '),
  ...'-fno-strict-aliasing -fno-tree-vectorize -shared -fPIC -w'.split(' '),
  // Tuned for AMD, gcc keeps spare addresses in vector registers, and long kernels take a sixth longer.
  ...(process.arch === 'x64' ? ['-march=native', '-mtune=skylake'] : []),
  // After -Ofast, a start file would have the thread that loads the library flush tiny numbers to zero.
  ...(process.platform === 'linux' ? ['-nostartfiles'] : []),
];

/** Intel's compilers default to -fp-model=fast, and to libraries that only their module finds. Others refuse these. */
function flags(): string[] {
  return /(^|[\s/])(mpi)?ic[cx](-cc)?(\s|$)/.test(command())
    ? ['-fp-model=precise', '-static-intel', ...FLAGS]
    : FLAGS;
}

/** A build takes seconds. One that takes this long hangs, and is ended. */
export const LONGEST_BUILD_MS = 300_000;

/** The shell waits for its input to close, which even a SIGKILL of this process brings about, and then clears up. */
const SCRIPT = `
folder=$1; shift
{ TMPDIR=$folder $CC "$@" -o "$folder/kernels.so" "$folder/kernels.c" >&2; echo $?; } &
read closed
trap '' TERM
kill 0
wait
rm -rf "$folder"`;

export function command(): string {
  return process.env.CC?.trim() || 'cc';
}

function processor(): string {
  try {
    return /^(flags|Features)\s*:.*/m.exec(readFileSync('/proc/cpuinfo', 'utf8'))![0];
  } catch {
    return cpus()[0]?.model ?? '';
  }
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

let knownProcessor: string | undefined;

/** What tells a command's program from another, and from its next version. Undefined if there is none. */
export function describeProgram(command: string): string | undefined {
  const [program] = command.split(/\s+/);
  const folders = program.includes('/') ? [''] : (process.env.PATH ?? '').split(delimiter);
  const path = folders.map((folder) => join(folder, program)).find(isProgram);
  if (!path) return undefined;
  const { size, mtimeMs } = statSync(path);
  return [command, realpathSync(path), size, mtimeMs].join('\n');
}

/** All that a library depends on beside its source. Throws if there is no compiler. */
export function describeCompiler(): string {
  if (process.platform === 'win32') throw new Error('native code is not built on Windows');
  const program = describeProgram(command());
  if (!program)
    throw new Error(`there is no C compiler "${command().split(/\s+/)[0]}". Install one, or name it in CC`);
  knownProcessor ??= processor();
  return [program, flags(), process.platform, knownProcessor].join('\n');
}

/** Compiles in `folder`, hands the library's path to `keep`, and removes the folder. It keeps no process alive. */
export function compileIn(folder: string, source: string, keep: (path: string) => void): Promise<void> {
  const removeFolder = (): void => rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  try {
    writeFileSync(join(folder, 'kernels.c'), source);
  } catch (error) {
    removeFolder();
    throw error;
  }
  const env = { ...process.env, CC: command() };
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'sh', folder, ...flags()], { env, detached: true });
  for (const handle of [shell, ...(shell.stdio as unknown as Socket[])]) handle.unref();

  function clearUp(): void {
    process.off('exit', clearUp);
    clearTimeout(timer);
    for (const step of [() => process.kill(-shell.pid!, 'SIGKILL'), removeFolder]) {
      try {
        step();
      } catch {
        // The shell has ended already, or a later build will find the folder stale.
      }
    }
  }

  let timer: NodeJS.Timeout;
  process.on('exit', clearUp);
  let complaints = '';
  shell.stderr.on('data', (text) => (complaints += text));
  return new Promise<string>((resolve, reject) => {
    const hangs = new Error(`the C compiler "${command()}" took more than ${LONGEST_BUILD_MS / 1000} s`);
    timer = setTimeout(reject, LONGEST_BUILD_MS, hangs).unref();
    shell.on('error', reject).on('exit', () => resolve('killed'));
    shell.stdout.once('data', (status) => setImmediate(resolve, String(status).trim()));
  })
    .then((status) => {
      if (status === '0') return keep(join(folder, 'kernels.so'));
      const lines = complaints.trim().split('\n');
      const reason = lines.find((line) => /error/i.test(line)) ?? (lines[0] || `exit status ${status}`);
      throw new Error(`the C compiler "${command()}" failed: ${reason.slice(0, 200)}`);
    })
    .finally(clearUp);
}
