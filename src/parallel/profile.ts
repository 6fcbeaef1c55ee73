/** Where one thread's time went, for the benchmarks. */
export interface Profile {
  /** Seconds by phase. A multigrid level is "level 0", "level 1" and so on. */
  seconds: Record<string, number>;
  /** Barriers by phase, counted also where a lone thread need not wait. */
  barriers: Record<string, number>;
}

export class Stopwatch {
  readonly profile: Profile = { seconds: {}, barriers: {} };
  private since = performance.now();

  constructor(public phase: string) {}

  /** Books the time since the last call to the phase that ends. */
  enter(phase: string): void {
    const now = performance.now();
    const { seconds } = this.profile;
    seconds[this.phase] = (seconds[this.phase] ?? 0) + (now - this.since) / 1000;
    this.phase = phase;
    this.since = now;
  }

  countBarrier(): void {
    const { barriers } = this.profile;
    barriers[this.phase] = (barriers[this.phase] ?? 0) + 1;
  }
}
