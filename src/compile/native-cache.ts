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
import { LONGEST_BUILD_MS, command, compileIn, describeCompiler } from './c-compiler.js';
import { firstMismatch, type TrialPass } from './native-trial.js';
import { toC } from './to-c.js';

const WORK_FOLDER = /^[0-9a-f]{32}\.so\.building/;

/** A library's name has this many digits for the compiler and the kernels' names, and as many for their source. */
const HALF = 16;

export const digestOf = (content: string | Buffer): string =>
  createHash('sha256').update(content).digest('hex');

export function cacheFolder(): string {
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

function unusableCache(cache: string, cause: string): string {
  return `the cache ${cache} cannot be used (${cause}). Name another in ALLMACH_CACHE`;
}

/** Makes the cache if need be. Throws if its files may not be run. */
export function openCache(cache: string): string {
  try {
    makeFolder(cache);
    checkPrivate(cache);
    return cache;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new Error(unusableCache(cache, code ?? message), { cause: error });
  }
}

/** Only a refusal to map the file as code is the cache's doing, as on a mount with noexec. */
function whyNotLoaded(message: string, cache: string): string {
  const cause = message.replace(/^Failed to load shared library: /, '').slice(0, 200);
  return /failed to map segment|not permitted|permission denied|mmap/i.test(cause)
    ? unusableCache(cache, cause)
    : `the library that the C compiler "${command()}" built does not load (${cause})`;
}

/** The way to the native library of a set of kernels. */
export class NativeCode {
  library?: Library;
  /** How long this thread has stepped without it. */
  secondsWithout = 0;
  /** Whether the obstacle is that the library gave other numbers than it should. */
  isUnfaithful = false;
  private building?: Promise<void>;
  private printed?: string;
  private named?: Library;

  private static readonly known = new Map<string, NativeCode>();

  /** The members of a study share one, and so share its build. */
  static of(passes: readonly TrialPass[]): NativeCode {
    const shared = (key: string, create: () => NativeCode): NativeCode =>
      this.known.get(key) ?? this.known.set(key, create()).get(key)!;
    let compiler: string, cache: string;
    try {
      [compiler, cache] = [describeCompiler(), cacheFolder()];
    } catch (error) {
      const { message } = error as Error;
      return shared(message, () => new NativeCode('', [], message));
    }
    const byName = new Map(passes.map((pass) => [pass.name, pass]));
    const kernels = [...byName.keys()].sort();
    const stem = join(cache, digestOf([compiler, ...kernels].join('\n')).slice(0, HALF));
    return shared(
      stem,
      () =>
        new NativeCode(
          stem,
          kernels.map((name) => byName.get(name)!),
        ),
    );
  }

  private constructor(
    /** How the library's path starts. The rest follows from its source. */
    private readonly stem: string,
    private readonly passes: TrialPass[],
    /** Why there will be no library, in words that follow "because". */
    public obstacle?: string,
  ) {}

  /** Tracing takes a tenth of a short run, so it waits until there may be a library, or is to be one. */
  private get source(): string {
    return (this.printed ??= toC(this.passes.map(({ traced }) => traced.routine)));
  }

  private get wanted(): Library {
    return (this.named ??= {
      path: `${this.stem}${digestOf(this.source).slice(0, HALF)}.so`,
      kernels: this.passes.map(({ name }) => name),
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
    const library = { ...this.wanted, path };
    try {
      openLibrary(library);
    } catch (error) {
      throw new Error(
        whyNotLoaded((error as Error).message.replaceAll(`${path}: `, ''), dirname(this.wanted.path)),
        { cause: error },
      );
    }
    const kernel = firstMismatch(library, this.passes);
    this.isUnfaithful = kernel !== undefined;
    if (this.isUnfaithful) {
      throw new Error(
        `the C compiler "${command()}" changes the arithmetic: its kernel "${kernel}" gives other numbers than it should. ` +
          'Take options such as -ffast-math out of CC, or name another compiler there',
      );
    }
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
      this.obstacle = unusableCache(dirname(this.wanted.path), code ?? message);
    }
  }
}
