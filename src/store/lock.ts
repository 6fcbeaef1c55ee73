// A claim on a folder is an empty file whose name says who made it. Each claimant makes its own, and then looks
// for others, so there is no file to fight over, and a claim needs no disk space.
import { existsSync, readFileSync, readlinkSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, RunError } from '../errors.js';
import { fileTrouble, makeFolder, namesIn, uniqueToken } from './files.js';

const HEARTBEAT_MS = 2000;
/** A claim that cannot be checked from here counts as dead when it has not been renewed for this long. */
const SILENCE_MS = 60_000;
const ATTEMPTS = 4;
const CLAIM = /^\.allmach-lock,([^,]*),(\w*),(\d*),(\d+),(\d*),(\d*),\w+$/;

/** Linux tells all of these; elsewhere only `host` and `pid` are known, and the rest are empty. */
interface Owner {
  host: string;
  boot: string;
  /** The pid namespace: containers on one host number their processes apart. */
  namespace: string;
  pid: string;
  /** A worker thread may die while its process lives. */
  thread: string;
  /** When the thread started, since its number may be used again. */
  started: string;
}

interface Claim extends Owner {
  path: string;
}

export interface FolderLock {
  /** Shows other hosts that the owner lives. Throws a RunError if one of them has taken the folder over. */
  renew(): void;
  release(): void;
}

function orEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

function succeeds(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

/** When a thread started, or '' if it has ended or is a zombie. */
function startOf(thread: string): string {
  const stat = orEmpty(() => readFileSync(`/proc/${thread}/stat`, 'utf8'));
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return 'ZX'.includes(fields[0]) ? '' : fields[19];
}

function thisThread(): Owner {
  const thread = orEmpty(() => readlinkSync('/proc/thread-self')).replace(/.*\//, '');
  return {
    host: hostname().replace(/[^\w.-]/g, '_'),
    boot: orEmpty(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8')).slice(0, 8),
    namespace: orEmpty(() => readlinkSync('/proc/self/ns/pid')).replace(/\D/g, ''),
    pid: String(process.pid),
    thread,
    started: thread && startOf(thread),
  };
}

function processExists(pid: string): boolean {
  try {
    return process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

function renewedAt({ path }: Claim): number {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function judge(claim: Claim, self: Owner): 'alive' | 'dead' | 'unknown' {
  if (claim.host === self.host) {
    if (claim.boot !== self.boot) return 'dead';
    if (claim.namespace === self.namespace) {
      // Clusters often hide other users' processes from /proc.
      const visible = self.started && existsSync(`/proc/${claim.pid}`);
      if (visible) return startOf(claim.thread) === claim.started ? 'alive' : 'dead';
      if (!processExists(claim.pid)) return 'dead';
    }
  }
  return Date.now() - renewedAt(claim) > SILENCE_MS ? 'dead' : 'unknown';
}

function claimsOn(dir: string): Claim[] {
  return namesIn(dir).flatMap((name) => {
    const match = CLAIM.exec(name);
    if (!match) return [];
    const [, host, boot, namespace, pid, thread, started] = match;
    return { path: join(dir, name), host, boot, namespace, pid, thread, started };
  });
}

function describe({ pid, host }: Owner): string {
  return `process ${pid} on ${host}`;
}

/** Who is, or may be, at work in a folder, such as "process 4711 on node12". */
export function lockHolder(dir: string): string | undefined {
  const self = thisThread();
  const claim = claimsOn(dir).find((claim) => judge(claim, self) !== 'dead');
  return claim && describe(claim);
}

interface Waiting {
  signal?: AbortSignal;
  onNote?: (text: string) => void;
}

/** Watches a claim from elsewhere until it is renewed or has been silent long enough. */
async function isAlive(claim: Claim, self: Owner, { signal, onNote }: Waiting): Promise<boolean> {
  const renewed = renewedAt(claim);
  const deadline = Date.now() + SILENCE_MS;
  if (judge(claim, self) === 'unknown')
    onNote?.(`Waiting up to a minute to see if ${describe(claim)} lives.`);
  while (judge(claim, self) === 'unknown' && Date.now() < deadline) {
    if (renewedAt(claim) > renewed || signal?.aborted) return true;
    await sleep(100);
  }
  return judge(claim, self) === 'alive';
}

function stakeClaim(dir: string, { host, boot, namespace, pid, thread, started }: Owner): string {
  const path = join(
    dir,
    ['.allmach-lock', host, boot, namespace, pid, thread, started, uniqueToken()].join(),
  );
  try {
    makeFolder(dir);
    writeFileSync(path, '', { flag: 'wx' });
  } catch (error) {
    throw new InputError(`Cannot write to ${dir}: ${fileTrouble(error)}.`);
  }
  return path;
}

function hold(dir: string, path: string): FolderLock {
  const touch = (): boolean => succeeds(() => utimesSync(path, new Date(), new Date()));
  const heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
  return {
    renew() {
      if (!touch())
        throw new RunError(`Lost the lock on ${dir}: it was removed, or can no longer be written.`);
    },
    release() {
      clearInterval(heartbeat);
      succeeds(() => rmSync(path));
    },
  };
}

/** Creates the folder if need be, and claims it. Throws an InputError if it is in use or cannot be written. */
export async function lockFolder(dir: string, waiting: Waiting = {}): Promise<FolderLock> {
  const self = thisThread();
  for (let attempt = 1; ; attempt++) {
    const path = stakeClaim(dir, self);
    let rival: Claim | undefined;
    for (const claim of claimsOn(dir).filter((claim) => claim.path !== path)) {
      if (await isAlive(claim, self, waiting)) rival = claim;
      else rmSync(claim.path, { force: true });
    }
    if (!rival) return hold(dir, path);
    rmSync(path, { force: true });
    // Two that start together see each other and both give way, so try again after a random pause.
    if (attempt === ATTEMPTS || judge(rival, self) !== 'alive') {
      throw new InputError(`${dir} is in use by a live run (${describe(rival)}).`);
    }
    await sleep(50 * Math.random());
  }
}
