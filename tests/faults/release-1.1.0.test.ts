// Release 1.1.0 wrote tests/data/release-1.1.0, as far as t = 0.5, and the fields in unbroken-1.1.0.json when it ran
// to t = 1 at once. Never make them anew.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { storedIn } from '../../scripts/faults/outcome.js';
import { readResult } from '../../src/index.js';
import { distance, largest, STAGED } from '../numerics/support.js';
import { runHere, scratch } from '../run/support.js';

const DATA = 'tests/data/release-1.1.0';
const CASE = join(DATA, 'case.yaml');
const UNBROKEN = JSON.parse(readFileSync('tests/data/unbroken-1.1.0.json', 'utf8'));

const sum = (values) => values.reduce((a, b) => a + b);

describe.each(STAGED)('a run of %s that 1.1.0 stored', (scheme) => {
  function copy() {
    const dir = scratch();
    cpSync(join(DATA, scheme), dir, { recursive: true });
    return dir;
  }

  test('is taken up as the same case, with nothing left to do', async () => {
    const dir = copy();
    expect(await runHere(dir, { scheme, end: 0.5 }, CASE)).toMatchObject({ status: 'done', steps: 50 });
    expect(await storedIn(dir)).toEqual(await storedIn(join(DATA, scheme)));
  });

  test('extends, keeps its past, and ends close to where 1.1.0 would', async () => {
    const dir = copy();
    const summary = await runHere(dir, { scheme }, CASE);
    expect(summary).toMatchObject({ status: 'done', time: 1, records: 5, damped_steps: 0 });
    const [old, extended] = [await storedIn(join(DATA, scheme)), await storedIn(dir)];
    for (const name in old.records) expect(extended.records[name].slice(0, 3)).toEqual(old.records[name]);
    for (const name in old.history) expect(extended.history[name].slice(0, 51)).toEqual(old.history[name]);
    const { smoke, ...resolved } = UNBROKEN[scheme];
    for (const [name, values] of Object.entries(resolved))
      expect.soft(distance(extended.last[name], values) / largest(values), name).toBeLessThan(0.02);
    // The plume is two cells wide, so its shape depends on the face values. That of 1.1.0 is itself up to 17% from
    // a run on cells a quarter as wide.
    expect(distance(extended.last.smoke, smoke) / largest(smoke)).toBeLessThan(0.15);
    expect(Math.abs(sum(extended.last.smoke) / sum(smoke) - 1)).toBeLessThan(0.02);

    const result = await readResult(dir);
    const probed = result.probe('exit', 'dye');
    result.close();
    expect(probed.filter(Number.isFinite)).toHaveLength(summary.steps + 1);
  });
});
