/** Where one thread's time went, by the names of the kernels, for the benchmarks. */
export type Profile = Record<string, Phase>;

export interface Phase {
  seconds: number;
  /** What its kernels must read and write, if each array passes through the cache once. */
  bytes: number;
  /** Counted also where a lone thread need not wait. */
  barriers: number;
  /** The most threads that could share it. */
  threads: number;
}
