import { readFileSync, readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { distance, largest, simulate } from './support.js';

// The states come from a separate implementation of the first-order scheme, with direct solves.
const folder = fileURLToPath(new URL('../data/golden/', import.meta.url));
const names = readdirSync(folder).filter((name) => name.endsWith('.yaml'));

describe.each([
  { tolerance: 1e-11, bound: 1e-8 },
  { tolerance: undefined, bound: 1e-4 },
])('golden states at tolerance $tolerance', ({ tolerance, bound }) => {
  it.each(names)('%s', async (name) => {
    const { energy, ...fields } = JSON.parse(readFileSync(folder + name.replace('.yaml', '.json'), 'utf8'));
    const run = await simulate(folder + name, { tolerance });
    for (const [field, { values }] of Object.entries(fields)) {
      expect(run.field(field), field).toHaveLength(values.length);
      expect(distance(values, run.field(field)), field).toBeLessThan(bound * largest(values));
    }
    expect(Math.abs(run.history.energy.at(-1) / energy - 1)).toBeLessThan(bound);
  });
});
