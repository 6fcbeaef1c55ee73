import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { InputError, readResult, sweep, type CaseDefinition, type SweepResult } from '../../src/index.js';
import { allmach, datasetsOf, filesOf, launch, runHere, scratch, SWIRL, until } from '../run/support.js';

const statuses = ({ members }: SweepResult): string[] => members.map(({ status }) => status);
const writtenAt = (dir: string): number => statSync(join(dir, 'solution.h5')).mtimeMs;

describe('sweep', () => {
  it('runs every combination as it would run alone, and later only what is added', async () => {
    const out = scratch();
    const vary = { 'initial.rho': '1,"max(1, 2*y)"' };
    const first = await sweep(SWIRL, { eps: '0.1,1e-1,0', vary, out, threads: 1, backend: 'wasm' });
    expect(first.members.map(({ eps, values }) => [eps, values['initial.rho']])).toEqual([
      [0.1, 1],
      [0, 1],
      [0.1, '"max(1, 2*y)"'],
      [0, '"max(1, 2*y)"'],
    ]);
    const alone = scratch();
    await runHere(alone, { eps: 0, set: { 'initial.rho': 'max(1, 2*y)' } });
    expect(await datasetsOf(first.members[3].dir)).toEqual(await datasetsOf(alone));
    const [own, lone] = await Promise.all([first.members[3].dir, alone].map(readResult));
    expect([own.eps, own.settings, own.diagnosticNames]).toEqual([0, lone.settings, lone.diagnosticNames]);
    for (const result of [own, lone]) result.close();
    expect(JSON.parse(readFileSync(join(out, 'sweep.json'), 'utf8'))).toEqual(first);

    const before = first.members.map(({ dir }) => writtenAt(dir));
    const second = await sweep(SWIRL, { eps: [0.1, 0.5, 0], vary, out });
    expect(statuses(second)).toEqual(Array(6).fill('done'));
    expect(first.members.map(({ dir }) => writtenAt(dir))).toEqual(before);
  });

  it('finds that the vortex approaches its limit as ε²', async () => {
    const { members } = await sweep('vortex', { eps: '1e-2,1e-1,0', cells: 20, limit: true, out: scratch() });
    const [small, large, zero] = members;
    expect(small.rho_theta_deviation_rate).toBeCloseTo(2, 1);
    for (const rate of Object.values(small.limit_rates!)) expect(rate).toBeCloseTo(2, 1);
    expect(small.kinetic_energy_kept).toBeCloseTo(zero.kinetic_energy_kept!, 4);
    expect([large.rho_theta_deviation_rate, zero.limit_rates!.u, zero.limit!.u]).toEqual([null, null, 0]);
  });

  it('measures the distance to the limit over every step', async () => {
    const dt = 0.005;
    const options = {
      eps: [0.3, 0],
      end: 10 * dt,
      dt,
      set: { 'output.every': dt },
      limit: true,
      out: scratch(),
    };
    const { members } = await sweep(SWIRL, options);
    const [own, limit] = await Promise.all(members.map(({ dir }) => readResult(dir)));
    const powerSum = (field: 'rho' | 'theta' | 'u' | 'v', record: number, power: number): number => {
      const other = limit.field(field, record);
      const terms = own
        .field(field, record)
        .map((value, i) => Math.abs(value - other[i]) ** power / (12 * 8));
      return terms.reduce((sum, term, i) => (field === 'u' && i % 13 === 12 ? sum : sum + term), 0);
    };
    const records = [...own.times.keys()];
    const largest = (field: 'rho' | 'theta'): number =>
      Math.max(...records.map((k) => powerSum(field, k, 1.4) ** (1 / 1.4)));
    const u = Math.sqrt(
      records.slice(1).reduce((sum, k) => sum + dt * (powerSum('u', k, 2) + powerSum('v', k, 2)), 0),
    );
    const expected = { rho: largest('rho'), theta: largest('theta'), u };
    for (const result of [own, limit]) result.close();
    for (const field of ['rho', 'theta', 'u'] as const)
      expect(members[0].limit![field] / expected[field]).toBeCloseTo(1, 6);
  });

  it('takes initial data as functions, and resumes a stop within the limit to the same figures', async () => {
    const definition: CaseDefinition = {
      ...SWIRL,
      initial: { ...SWIRL.initial, rho: (x, y) => 1 + x * (1 - x) * y },
    };
    const options = { limit: true, end: 0.2, out: scratch() };
    const stopper = new AbortController();
    const onProgress = ({ fraction }: { fraction: number }): void => {
      if (fraction > 0.34) stopper.abort();
    };
    const stopped = await sweep(definition, { ...options, signal: stopper.signal, onProgress });
    expect(stopped.status).toBe('stopped');
    expect(readdirSync(stopped.members[0].dir)).toContain('limit.checkpoint');
    const resumed = await sweep(definition, options);
    const unbroken = await sweep(definition, { ...options, out: scratch() });
    expect(resumed.members[0].limit!.u).toBeGreaterThan(0);
    expect(resumed.members[0].limit).toEqual(unbroken.members[0].limit);
  });

  it.each([
    [{ eps: [0.1, -1] }, /eps = -1/],
    [{ vary: { 'initial.rho': ['1', 'x - 0.5'] } }, /rho/],
    [{ eps: [0.1, 0.2, 0.3], set: { 'initial.rho': '0.25 - eps' }, threads: 1 }, /eps=0.3.*rho/],
    [{ backend: 'native' }, /native back end cannot run/],
    [{ vary: { 'time.end': [1, 2] }, end: 1 }, /time.end is varied/],
    [{ scheme: 'rusanov', limit: true }, /eps = 0 for the limit/],
    [{ limt: true }, /Did you mean "limit"/],
  ])('writes nothing if any member is bad: %j', async (options, message) => {
    const out = join(scratch(), 'study');
    const attempt = sweep(SWIRL, { ...options, out });
    await expect(attempt).rejects.toThrow(InputError);
    await expect(attempt).rejects.toThrow(message);
    expect(existsSync(out)).toBe(false);
  });

  it("refuses a folder with another case, and overwrites only allmach's files", async () => {
    const out = scratch();
    const [{ dir }] = (await sweep(SWIRL, { end: 0, out })).members;
    writeFileSync(join(dir, 'notes.txt'), 'mine');
    const before = filesOf(out);
    const other = { end: 0, set: { gamma: 2 }, out };
    await expect(sweep(SWIRL, other)).rejects.toThrow(/differs in: gamma/);
    await expect(sweep(SWIRL, { ...other, eps: 0.5 })).rejects.toThrow(/another case/);
    expect(filesOf(out)).toEqual(before);
    expect((await sweep(SWIRL, { ...other, eps: 0.5, overwrite: true })).status).toBe('done');
    expect(readdirSync(dir)).toEqual(['notes.txt']);
  });

  it('stops, and rejects with the error of a callback', async () => {
    const onProgress = ({ fraction }: { fraction: number }): void => {
      if (fraction > 0) throw new RangeError('mine');
    };
    await expect(sweep(SWIRL, { end: 1e4, out: scratch(), onProgress })).rejects.toThrow(RangeError);
  });

  it("keeps a user's file that has the name of a table", async () => {
    const out = scratch();
    writeFileSync(join(out, 'sweep.tex'), 'mine');
    await expect(sweep(SWIRL, { out, overwrite: true })).rejects.toThrow(/not written by allmach/);
  });
});

describe('allmach sweep', () => {
  it('goes on after a failed member, and exits with 1', async () => {
    const { status, stdout, stderr } = await allmach([
      'sweep',
      'extreme-riemann',
      '--vary',
      'time.dt=0.05,5e-4',
    ]);
    expect(status).toBe(1);
    expect(stdout).toMatch(/0\.05 .* failed[^]*5e-4 .* done +300/);
    expect(stderr).toMatch(/Error: .*time\.dt=0\.05/);
  });

  it('fails only the member whose thread dies', async () => {
    const preload = join(scratch(), 'die.cjs');
    writeFileSync(
      preload,
      `const fs = require('fs'), { renameSync } = fs;
      fs.renameSync = (from, to) => (to.includes('eps=0.2_') ? process.exit(9) : renameSync(from, to));`,
    );
    vi.stubEnv('NODE_OPTIONS', `--require ${JSON.stringify(preload)}`);
    onTestFinished(() => void vi.unstubAllEnvs());
    const { status, stdout } = await allmach([
      'sweep',
      'sod',
      '--cells',
      '20',
      '--eps',
      '0.2,0.5,1',
      '--json',
    ]);
    expect([status, ...statuses(JSON.parse(stdout))]).toEqual([1, 'failed', 'done', 'done']);
    expect(stdout).toContain('thread died');
  });

  it('checkpoints on a signal, and leaves the rest pending', async () => {
    const out = scratch();
    const args = ['sweep', 'vortex', '--cells', '32', '--eps', '0.1,0.01', '--end', '1e4', '--threads', '1'];
    const child = launch([...args, '--out', out, '--json', '--checkpoint-every', '0.05', '--overwrite']);
    await until(() =>
      readdirSync(out, { recursive: true }).some((name) => /checkpoint.state/.test(String(name))),
    );
    child.kill('SIGTERM');
    const { status, stdout, stderr } = await child.finished;
    expect([status, ...statuses(JSON.parse(stdout)).sort()]).toEqual([143, 'pending', 'stopped']);
    expect(stderr).toContain('The same command without --overwrite resumes');
  });
});
