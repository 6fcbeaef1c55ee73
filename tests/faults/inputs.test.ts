import { describe, expect, test } from 'vitest';
import { violations } from '../../scripts/faults/findings.js';
import { attempt } from '../../scripts/faults/outcome.js';
import { measureRow, ROWS, STAGED } from '../../scripts/faults/rows.js';

describe.each(STAGED)('%s', (scheme) => {
  for (const row of ROWS) {
    test(`${row.input} ${row.claim}`, async () => {
      expect(violations(await measureRow(row, scheme, attempt, true))).toEqual([]);
    });
  }
});
