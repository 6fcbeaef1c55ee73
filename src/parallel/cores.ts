import { availableParallelism, totalmem } from 'node:os';
import { ADDRESS_LIMIT } from '../address-space.js';
import { cpuQuota, memoryLimit } from './cgroup.js';

/** Reading a control group's files takes longer than a step of a small run. */
let group: { cores: number; memory: number } | undefined;

export function groupLimits(): NonNullable<typeof group> {
  return (group ??= {
    cores: Math.ceil(cpuQuota()),
    memory: Math.min(process.constrainedMemory() || Infinity, memoryLimit()),
  });
}

/** The cores that this process may use: its affinity, less what Slurm or a container's quota withholds. */
export function usableCores(): number {
  const limits = [availableParallelism(), Number(process.env.SLURM_CPUS_PER_TASK), groupLimits().cores];
  return Math.min(...limits.filter((limit) => limit >= 1));
}

/** The machine's memory in bytes, or a container's or a batch job's limit if that is less. */
export function usableMemory(): number {
  return Math.min(totalmem(), groupLimits().memory, ADDRESS_LIMIT);
}
