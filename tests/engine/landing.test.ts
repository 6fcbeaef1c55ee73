import { describe, expect, it } from 'vitest';
import { readResult } from '../../src/index.js';
import { distance, largest, range, simulate } from '../numerics/support.js';
import { runHere, scratch } from '../run/support.js';
import { TAYLOR_GREEN } from './support.js';

const STAGGERED = ['first-order', 'second-order', 'high-resolution'];
/** In steps. Split evenly, 2.1 and 3.1 shorten the steps enough to set off sound. */
const GAPS = [3.1, 2.1, 1.05, 0.5, 0.03, 1e-5, 1e-9];
const [FIRST, END] = [0.45, 0.9];

function error(record, reference, field = 'p2') {
  return distance(record.field(field), reference.field(field)) / largest(reference.field(field));
}

describe.each([
  ...STAGGERED.flatMap((scheme) => [1, 0.1, 1e-4, 0].map((eps) => [scheme, eps])),
  ['rusanov', 0.5],
])('%s at ε = %s', (scheme, eps) => {
  it('has the same p2 in a record with a close neighbour, and goes on unharmed', async () => {
    const dt = scheme === 'first-order' ? 0.045 : undefined;
    const through = (stops, end = END) => simulate(TAYLOR_GREEN, { scheme, eps, dt, end }, { stops });
    const plain = await through([FIRST]);
    const step = plain.history.dt[plain.history.time.indexOf(FIRST)];
    for (const gap of GAPS.filter((gap) => FIRST + gap * step < END)) {
      const second = FIRST + gap * step;
      const [both, alone] = [await through([FIRST, second]), await through([], second)];
      expect(error(both.records[0], plain.records[0]), `before ${gap}`).toBeLessThan(0.1);
      expect(error(both.records[1], alone), `after ${gap}`).toBeLessThan(0.1);
      expect(error(both, plain), `the end, with ${gap}`).toBeLessThan(0.05);
      expect(error(both, plain, 'u'), `u, with ${gap}`).toBeLessThan(0.01);
      expect(both.steps).toBeLessThanOrEqual(plain.steps + 2);
    }
  });
});

describe.each(STAGGERED)('%s', (scheme) => {
  it('is extended by a sliver, and beyond it, with the same p2', async () => {
    const dir = scratch();
    for (const end of [FIRST, FIRST + 1e-10, END]) await runHere(dir, { scheme, end }, TAYLOR_GREEN);
    const result = await readResult(dir);
    const records = [1, 2, 3].map((record) => result.field('p2', record));
    result.close();
    const plain = await simulate(TAYLOR_GREEN, { scheme, end: END }, { stops: [FIRST] });
    [0, 0, 1].forEach((same, index) =>
      expect(error({ field: () => records[index] }, plain.records[same])).toBeLessThan(0.02),
    );
  });

  it('goes on at full steps after a sliver at the start', async () => {
    const [plain, run] = [
      await simulate(TAYLOR_GREEN, { scheme }),
      await simulate(TAYLOR_GREEN, { scheme }, { stops: [1e-10] }),
    ];
    expect(largest(run.records[0].field('p2'))).toBeLessThan(0.5);
    expect(error(run, plain)).toBeLessThan(0.01);
    expect(run.steps).toBeLessThanOrEqual(plain.steps + 1);
  });
});

it('an end just after a record has the p2 of one that is not', async () => {
  const run = await simulate(TAYLOR_GREEN, { cells: 32 }, { stops: [0.333, 0.666, 0.999] });
  expect(largest(run.field('p2'))).toBeCloseTo(0.44, 2);
});

it('the smooth vortex keeps its range of p2 in a record 1e-6 after another', async () => {
  const run = await simulate('smooth-vortex', { cells: 32, eps: 0, end: 0.100001 }, { stops: [0.1] });
  expect(range(run.field('p2')) / range(run.initial('p2'))).toBeCloseTo(1, 1);
});
