/** Thrown at a barrier once another thread has failed, so that none waits for ever. */
export class Released extends Error {
  override readonly name = 'Released';
}

// Named slots, in 32-bit words. Words that different threads write often lie on different cache lines.
const LINE = 32;
const ABORTED = 0;
const PAUSE_WANTED = 1;
const BARRIERS = LINE;
const ARRIVED = 0;
const ROUND = LINE;
const SLEEPERS = LINE + 1;

/** Loads between looks at the barrier's round: about 0.3 ms at most, and 2 µs at least. */
const MOST_SPINS = 65536;
const FEWEST_SPINS = 512;
const ABORT_POLL_MS = 50;

/** The few shared words through which a crew's threads meet, and through which their owner steers them. */
export class Signals {
  private readonly words: Int32Array;

  private spins = MOST_SPINS;

  static forThreads(threads: number): Signals {
    return new Signals(new SharedArrayBuffer(4 * (BARRIERS + 2 * LINE * (threads + 1))));
  }

  constructor(readonly buffer: SharedArrayBuffer) {
    this.words = new Int32Array(buffer);
  }

  /** Call only while no thread is at work. */
  reset(): void {
    this.words.fill(0);
  }

  abort(): void {
    Atomics.store(this.words, ABORTED, 1);
  }

  requestPause(): void {
    Atomics.store(this.words, PAUSE_WANTED, 1);
  }

  get pauseWanted(): boolean {
    return Atomics.load(this.words, PAUSE_WANTED) === 1;
  }

  /** Waits until the first `size` threads have all arrived. Spinning helps only if each of them has a core. */
  meet(size: number, spinning: boolean): void {
    const { words } = this;
    const barrier = BARRIERS + 2 * LINE * size;
    const round = Atomics.load(words, barrier + ROUND);
    if (Atomics.add(words, barrier + ARRIVED, 1) === size - 1) {
      Atomics.store(words, barrier + ARRIVED, 0);
      Atomics.add(words, barrier + ROUND, 1);
      if (Atomics.load(words, barrier + SLEEPERS) > 0) Atomics.notify(words, barrier + ROUND);
    } else if (!spinning || !this.spin(barrier, round)) {
      this.sleep(barrier, round);
    }
  }

  /** The budget shrinks while spinning fails, as it does when other programs hold the cores. */
  private spin(barrier: number, round: number): boolean {
    for (let left = this.spins; left > 0; left--) {
      if (Atomics.load(this.words, barrier + ROUND) !== round) {
        this.spins = Math.min(2 * this.spins, MOST_SPINS);
        return true;
      }
    }
    this.spins = Math.max(this.spins >> 1, FEWEST_SPINS);
    return false;
  }

  private sleep(barrier: number, round: number): void {
    const { words } = this;
    Atomics.add(words, barrier + SLEEPERS, 1);
    while (Atomics.wait(words, barrier + ROUND, round, ABORT_POLL_MS) !== 'not-equal') {
      if (Atomics.load(words, ABORTED) === 1) throw new Released();
    }
    Atomics.sub(words, barrier + SLEEPERS, 1);
  }
}
