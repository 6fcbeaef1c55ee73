// A claim on a folder is a file whose name says who made it. Each claimant makes its own, and then looks for
// others, so there is no file to fight over. It starts empty, so it needs no disk space; its owner renews it by
// writing one line of JSON, or, as release 1.0.0 does, by setting its time.
import { existsSync, fstatSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { namesIn, reading, uniqueToken } from './files.js';

export const HEARTBEAT_MS = 2000;
/** A claim that cannot be checked from here counts as dead when it has not been renewed for this long. */
const SILENCE_MS = 60_000;
/** One that seems to have been silent that long is still watched for two beats, since a clock may be wrong. */
const LEAST_WATCH_MS = 2.25 * HEARTBEAT_MS;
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

export interface Claim extends Owner {
  path: string;
}

/** How far the owner of a claim has come. */
export interface ClaimedProgress {
  case: string;
  time: number;
  end: number;
  steps: number;
  /** Simulated time for each second on the clock. */
  pace?: number;
}

export interface Waiting {
  signal?: AbortSignal;
  onNote?: (text: string) => void;
}

function orEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return '';
  }
}

/** When a thread started, or '' if it has ended or is a zombie. */
function startOf(thread: string): string {
  const stat = orEmpty(() => readFileSync(`/proc/${thread}/stat`, 'utf8'));
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  return 'ZX'.includes(fields[0]) ? '' : fields[19];
}

let ownIdentity: Owner | undefined;

function thisThread(): Owner {
  if (ownIdentity) return ownIdentity;
  const thread = orEmpty(() => readlinkSync('/proc/thread-self')).replace(/.*\//, '');
  ownIdentity = {
    host: hostname().replace(/[^\w.-]/g, '_'),
    boot: orEmpty(() => readFileSync('/proc/sys/kernel/random/boot_id', 'utf8')).slice(0, 8),
    namespace: orEmpty(() => readlinkSync('/proc/self/ns/pid')).replace(/\D/g, ''),
    pid: String(process.pid),
    thread,
    started: thread && startOf(thread),
  };
  return ownIdentity;
}

function processExists(pid: string): boolean {
  try {
    return process.kill(Number(pid), 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** The path for a new claim of this thread. */
export function newClaimPath(dir: string): string {
  const { host, boot, namespace, pid, thread, started } = thisThread();
  return join(dir, ['.allmach-lock', host, boot, namespace, pid, thread, started, uniqueToken()].join());
}

export function claimsOn(dir: string): Claim[] {
  return namesIn(dir).flatMap((name) => {
    const match = CLAIM.exec(name);
    if (!match) return [];
    const [, host, boot, namespace, pid, thread, started] = match;
    return { path: join(dir, name), host, boot, namespace, pid, thread, started };
  });
}

export function describeOwner({ pid, host }: Owner): string {
  return `process ${pid} on ${host}`;
}

/** Undefined if the claim is gone. It is opened, because NFS may answer a mere `stat` from its cache. */
function lastRenewal({ path }: Claim): { at: number; text: string } | undefined {
  try {
    return reading(path, (file) => ({ at: fstatSync(file).mtimeMs, text: readFileSync(file, 'utf8') }));
  } catch {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats && { at: stats.mtimeMs, text: '' };
  }
}

export function progressIn(claim: Claim): ClaimedProgress | undefined {
  try {
    return JSON.parse(lastRenewal(claim)!.text.split('\n')[0]).progress;
  } catch {
    return undefined;
  }
}

/** What this system knows of a claim's owner. Another boot may be another machine of the same name. */
export function judge(claim: Claim): 'alive' | 'dead' | 'unknown' {
  const self = thisThread();
  if (claim.host !== self.host || claim.boot !== self.boot || claim.namespace !== self.namespace)
    return 'unknown';
  // Clusters often hide other users' processes from /proc.
  const visible = self.started && existsSync(`/proc/${claim.pid}`);
  if (visible) return startOf(claim.thread) === claim.started ? 'alive' : 'dead';
  return processExists(claim.pid) ? 'unknown' : 'dead';
}

/** How much longer a claim must stay as it is to have been silent for long enough. */
function silenceLeft(claim: Claim): number {
  return Math.min(SILENCE_MS, (lastRenewal(claim)?.at ?? 0) + SILENCE_MS - Date.now());
}

/** Whether the owner lives, as far as can be told without waiting. */
export function seemsAlive(claim: Claim): boolean {
  const verdict = judge(claim);
  if (verdict !== 'unknown') return verdict === 'alive';
  const self = thisThread();
  return (claim.host !== self.host || claim.boot === self.boot) && silenceLeft(claim) > 0;
}

/** Whether the owner lives. A claim from elsewhere is watched until it changes, or has been silent long enough. */
export async function isAlive(
  claim: Claim,
  { signal, onNote }: Waiting,
  mostMs = Infinity,
): Promise<boolean> {
  if (judge(claim) !== 'unknown') return judge(claim) === 'alive';
  const first = lastRenewal(claim);
  const watch = Math.min(mostMs, Math.max(LEAST_WATCH_MS, silenceLeft(claim)));
  onNote?.(`Waiting up to ${Math.ceil(watch / 1000)} s to see if ${describeOwner(claim)} lives.`);
  for (const deadline = performance.now() + watch; performance.now() < deadline;) {
    await sleep(100);
    const now = lastRenewal(claim);
    if (!now || judge(claim) === 'dead') return false;
    if (now.at !== first?.at || now.text !== first.text || signal?.aborted) return true;
  }
  return false;
}
