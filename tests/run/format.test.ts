// tests/data/format-1 was written by allmach 1.0.0 from its case.yaml, with `--end 0.1` and each
// scheme. Never make it anew.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readResult, run } from '../../src/index.js';
import { packagePath } from '../../src/package.js';
import { scratch } from './support.js';

const DATA = packagePath('tests/data/format-1');

test('a result of format version 1 opens', async () => {
  const result = await readResult(join(DATA, 'first-order'));
  expect(result).toMatchObject({
    formatVersion: 1,
    eps: 0.1,
    gamma: 1.4,
    fields: ['rho', 'theta', 'rho_theta', 'p2', 'u', 'v'],
  });
  expect([...result.times]).toEqual([0, 0.05, 0.1]);
  expect(result.shape('v')).toEqual([5, 6]);
  // rho = 1 + x + y at the centre of the first cell, and its integral.
  expect(result.field('rho', 0)[0]).toBeCloseTo(1 + 1 / 12 + 1 / 8, 14);
  expect(result.diagnostic('mass').at(-1)).toBeCloseTo(2, 13);
  result.close();
});

test.each(['first-order', 'second-order', 'rusanov'] as const)(
  'a %s checkpoint of format version 1 resumes, and comes close to a new run',
  async (scheme) => {
    const [out, anew] = [scratch(), scratch()];
    const notes: string[] = [];
    cpSync(join(DATA, scheme), out, { recursive: true });
    await run(join(DATA, 'case.yaml'), { scheme, out, onNote: (text) => notes.push(text) });
    // second-order has since been improved, so its new run starts from the stored fields.
    const fromStored = { end: 0.1, set: { 'initial.file': join(DATA, scheme, 'solution.h5') } };
    await run(join(DATA, 'case.yaml'), { scheme, out: anew, ...(scheme === 'second-order' && fromStored) });
    expect(notes).toEqual([expect.stringMatching(/Resuming .* from t = 0.1,/)]);

    const results = await Promise.all([join(DATA, scheme), out, anew].map(readResult));
    const [old, resumed, fresh] = results;
    expect([...resumed.times]).toEqual([0, 0.05, 0.1, 0.15, 0.2].map((time) => expect.closeTo(time, 14)));
    expect(resumed.field('u', 2)).toEqual(old.field('u'));
    expect([...resumed.field('u')]).toEqual([...fresh.field('u')].map((u) => expect.closeTo(u, 6)));
    for (const result of results) result.close();
  },
);

// tests/data/format-2 was written by allmach 1.1.0 with `--end 0.2`. Never make it anew either.
test('a checkpoint of format version 2 resumes, with its tracer, its outflow and its probe', async () => {
  const [data, out] = [packagePath('tests/data/format-2'), scratch()];
  const notes: string[] = [];
  cpSync(join(data, 'high-resolution'), out, { recursive: true });
  await run(join(data, 'case.yaml'), { out, onNote: (text) => notes.push(text) });
  expect(notes).toEqual([expect.stringMatching(/Resuming .* from t = 0.2,/)]);

  const [old, resumed] = await Promise.all([join(data, 'high-resolution'), out].map(readResult));
  expect(resumed.field('dye', 2)).toEqual(old.field('dye'));
  expect(resumed.probe('middle', 'dye')).toHaveLength(resumed.diagnostic('time').length);
  // What an unbroken run of 1.1.0 gave. On 6×4 cells, its scheme and outflow differ from today's by a few per cent.
  const found = [resumed.field('u')[6], resumed.field('dye')[8], resumed.diagnostic('mass').at(-1)];
  const gaps = [0.777032922, 0.323309233, 1.9742021].map((value, k) => Math.abs(found[k] / value - 1));
  expect(gaps.map((gap, k) => gap < [0.04, 0.02, 0.001][k])).toEqual([true, true, true]);
  for (const result of [old, resumed]) result.close();
});
