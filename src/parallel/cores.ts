import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';

/** The cores that this process may use: its affinity, less what Slurm or a container's quota withholds. */
export function usableCores(): number {
  const limits = [availableParallelism(), Number(process.env.SLURM_CPUS_PER_TASK), Math.ceil(quotaInCores())];
  return Math.min(...limits.filter((limit) => limit >= 1));
}

function quotaInCores(): number {
  try {
    const [quota, period] = readFileSync('/sys/fs/cgroup/cpu.max', 'utf8').split(' ').map(Number);
    return quota / period;
  } catch {
    return Infinity;
  }
}

/** The machine's memory in bytes, or a container's or a batch job's limit if that is less. */
export function usableMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}
