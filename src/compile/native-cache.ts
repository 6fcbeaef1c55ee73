// Native libraries, kept in one user's cache. A file there is whole once it has its name, and never changes.
import { createHash } from 'node:crypto';
import {
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  renameSync,
  statSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { type Library, loadKoffi, openLibrary } from './backend.js';
import { compileIn, describeCompiler } from './c-compiler.js';
import { toC } from './to-c.js';
import type { Traced } from './trace.js';

/** Another's build that is older than this has died. */
const BUILD_MS = 120_000;

function cacheFolder(): string {
  const { ALLMACH_CACHE, XDG_CACHE_HOME } = process.env;
  return resolve(ALLMACH_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'allmach'));
}

/** Its files are run, so nobody else may be able to put one there. */
function checkPrivate(folder: string): void {
  const { uid, mode } = statSync(folder);
  if (uid !== process.getuid!() || mode & 0o002) throw new Error('it is not yours alone');
}

/** Node's own recursion can hang on a file system that takes no folders. */
function makeFolder(folder: string): void {
  if (existsSync(folder)) return;
  makeFolder(dirname(folder));
  try {
    mkdirSync(folder, 0o700);
  } catch (error) {
    if (!existsSync(folder)) throw error;
  }
}

/** The way to the native library of a set of kernels. */
export class NativeCode {
  library?: Library;
  /** Why there will be no library, in words that follow "because". */
  obstacle?: string;
  /** How long this thread has stepped without it. */
  secondsWithout = 0;
  private wanted!: Library;
  private source = '';
  private building?: Promise<void>;

  private static readonly known = new Map<string, NativeCode>();

  /** The members of a study share one, and so share its build. */
  static of(kernels: Traced[]): NativeCode {
    const sorted = [...new Set(kernels)].sort((a, b) => (a.name < b.name ? -1 : 1));
    const key = [process.env.CC, cacheFolder(), ...sorted.map(({ name }) => name)].join('\n');
    if (!this.known.has(key)) this.known.set(key, new NativeCode(sorted));
    return this.known.get(key)!;
  }

  private constructor(kernels: Traced[]) {
    try {
      const compiler = describeCompiler();
      this.source = toC(kernels.map(({ routine }) => routine));
      const hash = createHash('sha256').update(compiler).update(this.source).digest('hex').slice(0, 32);
      this.wanted = { path: join(cacheFolder(), `${hash}.so`), kernels: kernels.map(({ name }) => name) };
    } catch (error) {
      this.obstacle = (error as Error).message;
    }
  }

  /** The library, if it is in the cache by now. One that does not load is as good as none. */
  lookUp(): Library | undefined {
    if (this.library || this.obstacle || !existsSync(this.wanted.path)) return this.library;
    try {
      this.open();
    } catch {
      // A build replaces the file, or finds the obstacle.
    }
    return this.library;
  }

  /** Builds the library in the background, unless another run is doing so. */
  startBuild(): void {
    if (this.lookUp() || this.obstacle || this.building) return;
    const folder = `${this.wanted.path}.building`;
    const age = this.inCache(() => Date.now() - (statSync(folder, { throwIfNoEntry: false })?.mtimeMs ?? 0));
    if (age! > BUILD_MS)
      this.build(() => (existsSync(folder) ? mkdtempSync(folder) : (mkdirSync(folder), folder)));
  }

  /** Waits until there is a library or an obstacle. */
  async finishBuild(): Promise<void> {
    if (this.lookUp() || this.obstacle) return;
    if (!this.building) this.build(() => mkdtempSync(`${this.wanted.path}.building`));
    // The build itself keeps no process alive.
    const timer = setInterval(() => {}, 1000);
    await this.building;
    clearInterval(timer);
  }

  private open(): void {
    checkPrivate(dirname(this.wanted.path));
    openLibrary(this.wanted);
    this.library = this.wanted;
  }

  private build(makeWorkFolder: () => string): void {
    try {
      loadKoffi();
    } catch {
      this.obstacle =
        'the package koffi, which loads native code, is not installed or has no binary for this machine';
      return;
    }
    this.inCache(() => {
      makeFolder(dirname(this.wanted.path));
      checkPrivate(dirname(this.wanted.path));
      this.building = compileIn(makeWorkFolder(), this.source, (path) => this.keep(path)).catch(
        (error: Error) => void (this.obstacle = error.message),
      );
    });
  }

  private keep(path: string): void {
    const descriptor = openSync(path, 'r+');
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    this.inCache(() => {
      renameSync(path, this.wanted.path);
      this.open();
    });
  }

  private inCache<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      // Another run began the same build a moment ago.
      if (code === 'EEXIST' && existsSync(`${this.wanted.path}.building`)) return undefined;
      this.obstacle = `the cache ${cacheFolder()} cannot be used (${code ?? message}). Name another in ALLMACH_CACHE`;
    }
  }
}
