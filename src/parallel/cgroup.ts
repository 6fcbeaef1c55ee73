// Linux's limits on a container or a batch job. Node reads only those of the process's own control group,
// but Slurm and systemd set them on a parent.
import { readFileSync } from 'node:fs';
import { join, relative } from 'node:path';

function textOf(...path: string[]): string {
  try {
    return readFileSync(join(...path), 'utf8');
  } catch {
    return '';
  }
}

/** The folders of this process's groups and their parents, in version 2 and in version 1's `controller`. */
function groupFolders(controller: string, root: string): string[] {
  const groups = [...textOf(root, 'proc/self/cgroup').matchAll(/^\d+:([^:]*):(.*)$/gm)];
  const mounts = textOf(root, 'proc/self/mountinfo').matchAll(
    /^(?:\S+ ){3}(\S+) (\S+) .* - cgroup(2?) \S+ (\S+)$/gm,
  );
  return [...mounts].flatMap(([, top, mountPoint, version2, options]) => {
    if (!version2 && !options.split(',').includes(controller)) return [];
    const group = groups.find(([, names]) => names.split(',').includes(version2 ? '' : controller));
    if (!group) return [];
    // A container may have only its own part of the tree mounted.
    const below = relative(top, group[2]).split('/').filter(Boolean);
    const names = below[0] === '..' ? [] : below;
    return Array.from({ length: names.length + 1 }, (_, depth) =>
      join(root, mountPoint, ...names.slice(0, depth)),
    );
  });
}

/** A limit that is not set reads "max" or -1, or has no file. */
const tightest = (limits: number[]): number => Math.min(...limits.filter((limit) => limit > 0));

/** In bytes; Infinity if there is none. `root` is that of the file system. */
export function memoryLimit(root = '/'): number {
  const files = ['memory.max', 'memory.high', 'memory.limit_in_bytes'];
  return tightest(
    groupFolders('memory', root).flatMap((folder) => files.map((file) => Number(textOf(folder, file)))),
  );
}

/** In cores; Infinity if there is none. */
export function cpuQuota(root = '/'): number {
  const quotas = groupFolders('cpu', root).map((folder) => {
    const text =
      textOf(folder, 'cpu.max') || textOf(folder, 'cpu.cfs_quota_us') + textOf(folder, 'cpu.cfs_period_us');
    const [quota, period] = text.split(/\s+/).map(Number);
    return quota / period;
  });
  return tightest(quotas);
}
