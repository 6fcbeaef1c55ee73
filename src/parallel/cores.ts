import { availableParallelism, totalmem } from 'node:os';
import { cpuQuota, memoryLimit } from './cgroup.js';

/** The cores that this process may use: its affinity, less what Slurm or a container's quota withholds. */
export function usableCores(): number {
  const limits = [availableParallelism(), Number(process.env.SLURM_CPUS_PER_TASK), Math.ceil(cpuQuota())];
  return Math.min(...limits.filter((limit) => limit >= 1));
}

/** The machine's memory in bytes, or a container's or a batch job's limit if that is less. */
export function usableMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity, memoryLimit());
}
