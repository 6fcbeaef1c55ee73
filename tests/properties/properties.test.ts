// A few cases of each property. `npm run properties` tries thousands, and shrinks those that fail.
import { describe, expect, test } from 'vitest';
import { check } from '../../scripts/properties/check.js';
import { PROPERTIES } from '../../scripts/properties/properties.js';

const CASES_EACH = 3;

for (const [index, [name, { claim }]] of Object.entries(PROPERTIES).entries()) {
  // No two properties share a seed, so that together they see more kinds of case.
  const seeds = Array.from({ length: CASES_EACH }, (_, turn) => 1 + index * CASES_EACH + turn);
  describe(claim, () => {
    test.each(seeds)(`${name}, with seed %i`, async (seed) => {
      expect((await check(name, seed, false)).join('---\n')).toBe('');
    });
  });
}
