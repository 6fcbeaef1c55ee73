import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { cpuQuota, memoryLimit } from '../../src/parallel/cgroup.js';
import { scratch } from '../run/support.js';

function limitsOn(files: Record<string, string>): number[] {
  const root = scratch();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${text}\n`);
  }
  return [memoryLimit(root), cpuQuota(root)];
}

describe("a job's limits", () => {
  it('are found on a parent group in version 2', () => {
    const files = {
      'proc/self/cgroup': '0::/job_7/step_batch/task_0',
      'proc/self/mountinfo': '35 24 0:30 / /sys/fs/cgroup rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate',
      'sys/fs/cgroup/job_7/memory.max': '4000',
      'sys/fs/cgroup/job_7/cpu.max': '150000 100000',
      'sys/fs/cgroup/job_7/step_batch/task_0/memory.max': 'max',
      'sys/fs/cgroup/job_7/step_batch/task_0/cpu.max': 'max 100000',
      'sys/fs/cgroup/job_8/memory.max': '1000',
    };
    expect(limitsOn(files)).toEqual([4000, 1.5]);
  });

  it('are found in version 1, where only a part of the tree is mounted', () => {
    const files = {
      'proc/self/cgroup': '4:memory:/box/job_7/task_0\n3:cpuset:/\n2:cpu,cpuacct:/box\n0::/',
      'proc/self/mountinfo':
        '35 31 0:32 /box /cg/memory rw - cgroup cgroup rw,memory\n36 31 0:33 /box /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct',
      'cg/memory/job_7/memory.limit_in_bytes': '4000',
      'cg/memory/job_7/task_0/memory.limit_in_bytes': '9223372036854771712',
      'cg/cpu/cpu.cfs_quota_us': '200000',
      'cg/cpu/cpu.cfs_period_us': '100000',
    };
    expect(limitsOn(files)).toEqual([4000, 2]);
  });

  it('are absent without control groups', () => {
    expect(limitsOn({})).toEqual([Infinity, Infinity]);
  });
});
