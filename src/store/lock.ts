import { existsSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, RunError } from '../errors.js';
import { claimsOn, describeOwner, HEARTBEAT_MS, isAlive, judge, newClaimPath, seemsAlive } from './claims.js';
import type { Claim, ClaimedProgress, Waiting } from './claims.js';
import { fileTrouble, makeFolder } from './files.js';

const ATTEMPTS = 4;
/** A claim is written no more often than this, however many records there are. */
const RENEWAL_MS = 500;

export class FolderInUse extends InputError {
  constructor(
    readonly dir: string,
    owner: string,
  ) {
    super(`${dir} is in use by a live run (${owner}).`);
  }
}

export interface FolderLock {
  /** Goes into the claim when that is next renewed. */
  progress?: ClaimedProgress;
  /** Shows other hosts that the owner lives. Throws a RunError if one of them has taken the folder over. */
  renew(): void;
  release(): void;
}

function succeeds(work: () => void): boolean {
  try {
    work();
    return true;
  } catch {
    return false;
  }
}

/** Who is, or may be, at work in a folder, such as "process 4711 on node12". */
export function lockHolder(dir: string): string | undefined {
  const claim = claimsOn(dir).find(seemsAlive);
  return claim && describeOwner(claim);
}

/** A kill just after the last file was saved leaves a claim, in a folder that nobody will lock again. */
export function removeDeadClaims(dir: string): void {
  for (const claim of claimsOn(dir)) if (judge(claim) === 'dead') succeeds(() => rmSync(claim.path));
}

function stakeClaim(dir: string): string {
  const path = newClaimPath(dir);
  try {
    makeFolder(dir);
    writeFileSync(path, '', { flag: 'wx' });
  } catch (error) {
    throw new InputError(`Cannot write to ${dir}: ${fileTrouble(error)}.`);
  }
  return path;
}

function hold(dir: string, path: string): FolderLock {
  let [beats, renewedAt] = [0, -Infinity];
  function touch(): boolean {
    renewedAt = performance.now();
    const line = `${JSON.stringify({ beat: ++beats, progress: lock.progress })}\n`;
    // Some mounts refuse to set a file's time, and a full disk refuses the write. Neither recreates a lost claim.
    return (
      succeeds(() => writeFileSync(path, line, { flag: 'r+' })) ||
      succeeds(() => utimesSync(path, new Date(), new Date()))
    );
  }
  const heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
  const lock: FolderLock = {
    renew() {
      const fresh = performance.now() - renewedAt < RENEWAL_MS && existsSync(path);
      if (!fresh && !touch())
        throw new RunError(`Lost the lock on ${dir}: it was removed, or can no longer be written.`);
    },
    release() {
      clearInterval(heartbeat);
      succeeds(() => rmSync(path));
    },
  };
  return lock;
}

/** Removes the claims that are dead, and gives one that is not. */
async function survivor(claims: Claim[], waiting: Waiting): Promise<Claim | undefined> {
  const alive = await Promise.all(claims.map((claim) => isAlive(claim, waiting)));
  for (const claim of claims.filter((_, index) => !alive[index])) rmSync(claim.path, { force: true });
  return claims[alive.indexOf(true)];
}

/** Creates the folder if need be, and claims it. Throws an InputError if it is in use or cannot be written. */
export async function lockFolder(dir: string, waiting: Waiting = {}): Promise<FolderLock> {
  for (let attempt = 1; ; attempt++) {
    const path = stakeClaim(dir);
    // Renewed even while it waits, so that a third claimant does not take it for dead.
    const lock = hold(dir, path);
    const others = claimsOn(dir).filter((claim) => claim.path !== path);
    const rival = await survivor(others, waiting).catch((error) => {
      lock.release();
      throw error;
    });
    if (!rival) return lock;
    lock.release();
    // Two that start together see each other and both give way, so try again after a random pause.
    if (attempt === ATTEMPTS || judge(rival) === 'unknown') {
      throw new FolderInUse(dir, describeOwner(rival));
    }
    await sleep(50 * Math.random());
  }
}
