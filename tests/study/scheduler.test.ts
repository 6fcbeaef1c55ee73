import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { schedule, type Job } from '../../src/study/scheduler.js';

const job = (cost: number, memory = 1, usefulThreads = 64): Job => ({ cost, memory, usefulThreads });

async function starts(jobs: Job[], cores: number, memory = 1000): Promise<string[]> {
  const log: string[] = [];
  await schedule(jobs, { cores, memory }, async ({ cost }, threads) => {
    log.push(`${cost} on ${threads}`);
    await tick();
  });
  return log;
}

describe('the scheduler', () => {
  it('gives many small jobs a thread each, longest first', async () => {
    expect(
      await starts(
        [3, 5, 4, 6].map((cost) => job(cost, 1, 1)),
        2,
      ),
    ).toEqual(['6 on 1', '5 on 1', '4 on 1', '3 on 1']);
  });

  it('shares the cores among a few large jobs by their work', async () => {
    expect(await starts([job(10), job(30)], 8)).toEqual(['30 on 6', '10 on 2']);
  });

  it('gives all cores to a job that memory leaves alone', async () => {
    expect(await starts([job(1, 600), job(1, 600)], 8)).toEqual(['1 on 8', '1 on 8']);
  });

  it('runs every job once, within the cores and the memory', async () => {
    const upTo = (max: number): fc.Arbitrary<number> => fc.integer({ min: 1, max });
    const jobs = fc.array(fc.record({ cost: upTo(20), memory: upTo(100), usefulThreads: upTo(8) }));
    const property = fc.asyncProperty(jobs, upTo(8), async (jobs, cores) => {
      const used = { cores: 0, memory: 0 };
      const started: Job[] = [];
      await schedule(jobs, { cores, memory: 100 }, async (job, threads) => {
        started.push(job);
        expect(threads).toBeGreaterThan(0);
        expect((used.cores += threads)).toBeLessThanOrEqual(cores);
        expect((used.memory += job.memory)).toBeLessThanOrEqual(100);
        for (let i = 0; i < job.cost; i++) await tick();
        used.cores -= threads;
        used.memory -= job.memory;
      });
      expect([started.length, new Set(started).size]).toEqual([jobs.length, jobs.length]);
    });
    await fc.assert(property, { seed: 1 });
  });

  it('starts no more after an abort', async () => {
    const stopper = new AbortController();
    let count = 0;
    const start = async (): Promise<void> => {
      if (++count === 2) stopper.abort();
    };
    await schedule([job(1), job(1), job(1)], { cores: 1, memory: 9 }, start, stopper.signal);
    expect(count).toBe(2);
  });
});
