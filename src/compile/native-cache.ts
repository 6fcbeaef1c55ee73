// Native libraries, kept in one user's cache. A file there is whole once it has its name, and is loaded only if it
// matches the checksum beside it: a damaged one would crash the process, or give wrong numbers.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  readdirSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { type Library, loadKoffi, openLibrary } from './backend.js';
import { LONGEST_BUILD_MS, compileIn, describeCompiler } from './c-compiler.js';
import { toC } from './to-c.js';
import type { Traced } from './trace.js';

const WORK_FOLDER = /^[0-9a-f]{32}\.so\.building/;

const digestOf = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex');

function cacheFolder(): string {
  const { ALLMACH_CACHE, XDG_CACHE_HOME } = process.env;
  try {
    return resolve(ALLMACH_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'allmach'));
  } catch {
    throw new Error('there is no home folder for the cache. Name one in ALLMACH_CACHE');
  }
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

/** Only a crash of the machine leaves a work folder behind. */
function removeDeadBuilds(cache: string): void {
  for (const name of readdirSync(cache).filter((name) => WORK_FOLDER.test(name))) {
    const began = statSync(join(cache, name), { throwIfNoEntry: false })?.mtimeMs;
    if (began && Math.abs(Date.now() - began) > LONGEST_BUILD_MS)
      rmSync(join(cache, name), { recursive: true, force: true });
  }
}

/** The way to the native library of a set of kernels. */
export class NativeCode {
  library?: Library;
  /** How long this thread has stepped without it. */
  secondsWithout = 0;
  private building?: Promise<void>;

  private static readonly known = new Map<string, NativeCode>();

  /** The members of a study share one, and so share its build. Without a compiler, the kernels are not even traced. */
  static of(passes: readonly { traced: Traced }[]): NativeCode {
    const shared = (key: string, create: () => NativeCode): NativeCode =>
      this.known.get(key) ?? this.known.set(key, create()).get(key)!;
    let compiler: string, cache: string;
    try {
      [compiler, cache] = [describeCompiler(), cacheFolder()];
    } catch (error) {
      const { message } = error as Error;
      return shared(message, () => new NativeCode({ path: '', kernels: [] }, '', message));
    }
    const sorted = [...new Set(passes.map(({ traced }) => traced))].sort((a, b) =>
      a.name < b.name ? -1 : 1,
    );
    const kernels = sorted.map(({ name }) => name);
    return shared([compiler, cache, ...kernels].join('\n'), () => {
      const source = toC(sorted.map(({ routine }) => routine));
      const path = join(cache, `${digestOf(compiler + source).slice(0, 32)}.so`);
      return new NativeCode({ path, kernels }, source);
    });
  }

  private constructor(
    private readonly wanted: Library,
    private readonly source: string,
    /** Why there will be no library, in words that follow "because". */
    public obstacle?: string,
  ) {}

  /** The library, if it is in the cache by now. One that is damaged or does not load is as good as none. */
  lookUp(): Library | undefined {
    const { path } = this.wanted;
    if (this.library || this.obstacle || !existsSync(path)) return this.library;
    try {
      if (digestOf(readFileSync(path)) === readFileSync(`${path}.sha256`, 'utf8')) this.open();
    } catch {
      // A build replaces the file, or finds the obstacle.
    }
    return this.library;
  }

  /** Builds the library in the background, unless another run is doing so. */
  startBuild(): void {
    if (this.lookUp() || this.obstacle || this.building) return;
    this.build((folder) => (mkdirSync(folder), folder));
  }

  /** Waits until there is a library or an obstacle, or until `signal` aborts. */
  async finishBuild(signal?: AbortSignal): Promise<void> {
    if (this.lookUp() || this.obstacle) return;
    if (!this.building) this.build((folder) => mkdtempSync(folder));
    let timer: NodeJS.Timeout | undefined;
    // The build itself keeps no process alive, but this does.
    const stopped = new Promise<void>((stop) => (timer = setInterval(() => signal?.aborted && stop(), 50)));
    await Promise.race([this.building, stopped]);
    clearInterval(timer);
  }

  private open(): void {
    checkPrivate(dirname(this.wanted.path));
    openLibrary(this.wanted);
    this.library = this.wanted;
  }

  private build(makeWorkFolder: (name: string) => string): void {
    try {
      loadKoffi();
    } catch {
      this.obstacle =
        'the package koffi, which loads native code, is not installed or has no binary for this machine';
      return;
    }
    this.inCache(() => {
      const cache = dirname(this.wanted.path);
      makeFolder(cache);
      checkPrivate(cache);
      removeDeadBuilds(cache);
      const folder = makeWorkFolder(`${this.wanted.path}.building`);
      this.building = compileIn(folder, this.source, (path) => this.keep(path)).catch(
        (error: Error) => void (this.obstacle = error.message),
      );
    });
  }

  private keep(path: string): void {
    if (!existsSync(path)) throw new Error('the C compiler wrote no library');
    this.inCache(() => {
      writeFileSync(`${path}.sha256`, digestOf(readFileSync(path)));
      for (const ending of ['.sha256', '']) renameSync(path + ending, this.wanted.path + ending);
      this.open();
    });
  }

  private inCache(work: () => void): void {
    try {
      work();
    } catch (error) {
      const { code, message, path } = error as NodeJS.ErrnoException;
      // Another run is building the same library.
      if (code === 'EEXIST' && path === `${this.wanted.path}.building`) return;
      this.obstacle = `the cache ${dirname(this.wanted.path)} cannot be used (${code ?? message}). Name another in ALLMACH_CACHE`;
    }
  }
}
