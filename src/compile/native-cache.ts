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
import { basename, dirname, join, resolve } from 'node:path';
import { type Library, loadKoffi, openLibrary } from './backend.js';
import { LONGEST_BUILD_MS, compileIn, describeCompiler } from './c-compiler.js';
import { toC } from './to-c.js';
import type { Traced } from './trace.js';

const WORK_FOLDER = /^[0-9a-f]{32}\.so\.building/;

/** A library's name has this many digits for the compiler and the kernels' names, and as many for their source. */
const HALF = 16;

const digestOf = (content: string | Buffer): string => createHash('sha256').update(content).digest('hex');

function cacheFolder(): string {
  const { ALLMACH_CACHE, XDG_CACHE_HOME } = process.env;
  try {
    return resolve(ALLMACH_CACHE || join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'allmach'));
  } catch {
    throw new Error('there is no home folder for the cache. Name one in ALLMACH_CACHE');
  }
}

function hasFileStarting(stem: string): boolean {
  try {
    return readdirSync(dirname(stem)).some((name) => name.startsWith(basename(stem)));
  } catch {
    return false;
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
  private printed?: string;
  private named?: Library;

  private static readonly known = new Map<string, NativeCode>();

  /** The members of a study share one, and so share its build. */
  static of(passes: readonly { name: string; traced: Traced }[]): NativeCode {
    const shared = (key: string, create: () => NativeCode): NativeCode =>
      this.known.get(key) ?? this.known.set(key, create()).get(key)!;
    let compiler: string, cache: string;
    try {
      [compiler, cache] = [describeCompiler(), cacheFolder()];
    } catch (error) {
      const { message } = error as Error;
      return shared(message, () => new NativeCode('', [], () => '', message));
    }
    const byName = new Map(passes.map((pass) => [pass.name, pass]));
    const kernels = [...byName.keys()].sort();
    const stem = join(cache, digestOf([compiler, ...kernels].join('\n')).slice(0, HALF));
    const print = (): string => toC(kernels.map((name) => byName.get(name)!.traced.routine));
    return shared(stem, () => new NativeCode(stem, kernels, print));
  }

  private constructor(
    /** How the library's path starts. The rest follows from its source. */
    private readonly stem: string,
    private readonly kernels: string[],
    private readonly print: () => string,
    /** Why there will be no library, in words that follow "because". */
    public obstacle?: string,
  ) {}

  /** Tracing takes a tenth of a short run, so it waits until there may be a library, or is to be one. */
  private get source(): string {
    return (this.printed ??= this.print());
  }

  private get wanted(): Library {
    return (this.named ??= {
      path: `${this.stem}${digestOf(this.source).slice(0, HALF)}.so`,
      kernels: this.kernels,
    });
  }

  /** The library, if it is in the cache by now. One that is damaged or does not load is as good as none. */
  lookUp(): Library | undefined {
    if (this.library || this.obstacle || !(this.named ?? hasFileStarting(this.stem))) return this.library;
    const { path } = this.wanted;
    if (!existsSync(path)) return undefined;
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
