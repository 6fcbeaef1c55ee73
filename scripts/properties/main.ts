// Tries the staged schemes' properties on random cases, and prints each failure as case files for `allmach run`.
// Usage: npm run properties -- [--runs 1000] [--seed 1] [--only mirror,swap] [--out DIR] [--no-shrink]
// The properties take turns, and each run has the next seed: `--only NAME --seed S --runs 1` repeats one.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ALL_PROPERTIES as PROPERTIES, check } from './check.js';

const { values } = parseArgs({
  options: {
    runs: { type: 'string', default: '1000' },
    seed: { type: 'string', default: '1' },
    only: { type: 'string', default: Object.keys(PROPERTIES).join() },
    out: { type: 'string' },
    'no-shrink': { type: 'boolean', default: false },
  },
});
const [runs, first] = [values.runs, values.seed].map(Number);
if (![runs, first].every((count) => Number.isInteger(count) && count > 0))
  throw new Error('--runs and --seed take whole numbers above 0.');
const names = values.only.split(',');
if (!names.every((name) => Object.hasOwn(PROPERTIES, name)))
  throw new Error(`--only takes some of ${Object.keys(PROPERTIES).join(', ')}.`);
if (values.out) mkdirSync(values.out, { recursive: true });

const tallies = names.map((name) => ({ name, tried: 0, failed: 0 }));
for (let run = 0; run < runs; run++) {
  const [tally, seed] = [tallies[run % tallies.length], first + run];
  const files = await check(tally.name, seed, !values['no-shrink']);
  tally.tried++;
  if (files.length > 0) tally.failed++;
  for (const [index, text] of files.entries()) {
    const file = `${tally.name}-${seed}-${index + 1}.yaml`;
    console.log(`--- # ${file}\n${text}`);
    if (values.out) writeFileSync(join(values.out, file), text);
  }
}
for (const { name, tried, failed } of tallies)
  console.log(`# ${name}: ${failed} of ${tried} failed (${PROPERTIES[name].claim})`);
process.exitCode = tallies.some(({ failed }) => failed > 0) ? 1 : 0;
