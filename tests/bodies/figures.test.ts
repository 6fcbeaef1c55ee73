import { expect, test } from 'vitest';
import { drawn, records } from '../plot/support.js';
import { MOUNTAIN, POTENTIAL, resultOf } from './results.js';

const TWO = {
  ...POTENTIAL,
  bodies: { ...POTENTIAL.bodies, box: { inside: 'abs(x - 0.7) < 0.13 and abs(y - 0.6) < 0.21' } },
};
const isInside = ({ x, y }) =>
  Math.hypot(x, y) < 0.4 || (Math.abs(x - 0.7) < 0.13 && Math.abs(y - 0.6) < 0.21);

/** The rings of the bodies' outline, in a domain from −1 to 1. */
function outlines(svg) {
  const [left, top, width, height] = /<image x="(\S+)" y="(\S+)" width="(\S+)" height="(\S+)"/
    .exec(svg)!
    .slice(1)
    .map(Number);
  const rings = /class="bodies" d="M([^"]*)Z"/.exec(svg)![1].split('ZM');
  return rings.map((ring) =>
    ring.split('L').map((point) => {
      const [across, down] = point.split(' ').map(Number);
      return [(2 * (across - left)) / width - 1, 1 - (2 * (down - top)) / height];
    }),
  );
}

test('a map has the true outlines, and no arrow or streamline within them', async () => {
  const { dir } = await resultOf(TWO);
  const files = await drawn(dir, { field: 'p2', arrows: true, streamlines: true, contours: true });
  const [disc, box] = outlines(String(files['p2.svg'])).sort((a, b) => b.length - a.length);
  // A cell is 0.083 wide.
  for (const [x, y] of disc) expect(Math.abs(Math.hypot(x, y) - 0.4)).toBeLessThan(1e-3);
  for (const [x, y] of box)
    expect(Math.abs(Math.max(Math.abs(x - 0.7) - 0.13, Math.abs(y - 0.6) - 0.21))).toBeLessThan(5e-3);
  expect(String(files['p2.svg'])).not.toContain('NaN');
  expect(records(files['p2-arrows.csv']).filter(isInside as never)).toEqual([]);
  const radii = records(files['p2-streamlines.csv']).map(({ x, y }) => Math.hypot(x, y));
  expect(Math.min(...radii)).toBeGreaterThan(0.39);
  expect(Math.min(...radii)).toBeLessThan(0.45);
});

test('a comparison that has no value where another rules it out hides no body', async () => {
  const inside = 'abs(x) < 0.5 and y + 0.6 < sqrt(0.25 - x^2) or y < -0.6';
  const { dir } = await resultOf({ ...POTENTIAL, bodies: { dome: { inside } }, initial: { rho: 1, p2: 0 } });
  const [ring] = outlines(String((await drawn(dir, { field: 'rho' }))['rho.svg']));
  const area = ring.reduce(
    (sum, [x, y], i) => sum + ((x - ring.at(i - 1)![0]) * (y + ring.at(i - 1)![1])) / 2,
    0,
  );
  expect(Math.abs(area)).toBeCloseTo(0.8 + Math.PI / 8, 1);
});

test('a curve has a gap where it crosses a body, and nowhere else', async () => {
  const { dir } = await resultOf({ ...TWO, initial: { rho: 2, p2: 0, u: 1, project: false } });
  for (const field of ['rho', 'u', 'same=1 + 0*x']) {
    const files = await drawn(dir, { field, slice: { y: 0.39 } });
    const [, csv] = Object.entries(files).find(([name]) => name.endsWith('.csv'))!;
    for (const { x, ...value } of records(csv))
      expect(Object.values(value), `${field} at ${x}`).toEqual([
        isInside({ x, y: 0.39 }) ? 0 : field === 'rho' ? 2 : 1,
      ]);
  }
  const [line] = Object.entries(
    await drawn(dir, {
      field: 'rho',
      line: [
        [-1, -1],
        [0.4, 0.4],
      ],
    }),
  ).filter(([name]) => name.endsWith('.csv'));
  for (const { distance, rho } of records(line[1]))
    expect(rho).toBe(Math.abs(distance - Math.SQRT2) < 0.4 ? 0 : 2);
});

test('two grids that hold one atmosphere differ little, even in cut cells', async () => {
  const [coarse, fine] = [await resultOf(MOUNTAIN), await resultOf(MOUNTAIN, { cells: [60, 48] })];
  const files = await drawn([coarse.dir, fine.dir], { field: 'theta', difference: true });
  // θ rises by 1.5 K in a cell.
  expect(
    Math.max(...records(files['theta-difference.csv']).map(({ theta }) => Math.abs(theta))),
  ).toBeLessThan(1e-3);
  expect(String(files['theta-difference.csv']).match(/,$/gm)).toHaveLength(
    coarse.field('theta').filter(Number.isNaN).length,
  );
});

test('a spectrum needs a part without bodies', async () => {
  const { dir } = await resultOf({
    ...MOUNTAIN,
    initial: { ...MOUNTAIN.initial, u: '2*sin(pi*x/5000)', project: false },
  });
  await expect(drawn(dir, { spectrum: 'u' })).rejects.toThrow('has bodies');
  const files = await drawn(dir, { spectrum: 'u', slice: { y: 6000 } });
  expect(records(files['spectrum-u-y6000.csv'])[2].u).toBeCloseTo(2, 0.5);
});
