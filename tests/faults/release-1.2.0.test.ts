// Release 1.2.0 wrote tests/data/release-1.2.0: one run as far as t = 0.5, and one to t = 1 at once. Never make them anew.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { storedIn } from '../../scripts/faults/outcome.js';
import { distance, largest } from '../numerics/support.js';
import { runHere, scratch } from '../run/support.js';

const DATA = 'tests/data/release-1.2.0';

test('a run that 1.2.0 stored extends, and ends where 1.2.0 would', async () => {
  const dir = scratch();
  cpSync(join(DATA, 'stopped'), dir, { recursive: true });
  expect(await runHere(dir, {}, join(DATA, 'case.yaml'))).toMatchObject({
    status: 'done',
    time: 1,
    records: 5,
  });
  const [unbroken, extended] = [await storedIn(join(DATA, 'unbroken')), await storedIn(dir)];
  for (const [name, values] of Object.entries(unbroken.last))
    expect.soft(distance(extended.last[name], values) / largest(values), name).toBeLessThan(1e-10);
  for (const name in unbroken.records)
    expect(extended.records[name].slice(0, 3)).toEqual(unbroken.records[name].slice(0, 3));
});
