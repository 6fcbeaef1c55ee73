// Integrals come from kernels, and a record's derived fields from rows. Both follow one definition.
import { expect, onTestFinished, test } from 'vitest';
import { fieldTable } from '../../src/case/fields.js';
import { indicesOf, placesOf } from '../../src/case/formula/lattice.js';
import { faceAxis, widths } from '../../src/grid/grid.js';
import { readResult } from '../../src/index.js';
import { allmach, caseFile, datasetsOf, runHere, scratch } from '../run/support.js';

const axis = (cells, boundary) => ({ from: 0, to: 1, cells, boundary, stretch: 's*(1 + s)/2' });

/** With the integral of each field in cells, under a weight that tells the cells apart. The tracer is named like a slope. */
function caseOn(grid, gravity, tracers = ['du_dx']) {
  const names = Object.keys(grid);
  const wave = (phase) => `sin(2*pi*(${names.join(' + ')}) + ${phase})`;
  const fields = fieldTable({ grid: names, gravity, tracers: tracers.map((name) => ({ name })) }, true)
    .map(({ name }) => name)
    .filter((name) => faceAxis(name) < 0);
  const weight = `exp(t + ${names.map((name, k) => `${k + 1}*${name}`).join(' + ')})`;
  return {
    eps: 0.3,
    gravity,
    grid,
    tracers: Object.fromEntries(tracers.map((name) => [name, { initial: wave(7) }])),
    initial: {
      theta: `1 + 0.1*${wave(4)}`,
      hydrostatic: { theta: 1, p_surface: 1 },
      ...Object.fromEntries(names.map((_, k) => ['uvw'[k], `0.2*${wave(k)}`])),
    },
    time: { end: 0.05 },
    scheme: { name: 'second-order' },
    output: {
      fields,
      integrals: Object.fromEntries(fields.map((name) => [`of_${name}`, `${name}*${weight}`])),
    },
  };
}

const CASES = {
  '1D': caseOn({ x: axis(9, 'wall') }, [-1], []),
  '2D, with an outflow': caseOn(
    { x: axis(5, 'periodic'), y: axis(4, { low: 'wall', high: 'outflow' }) },
    [0, -1],
  ),
  '2D, with gravity along x': caseOn({ x: axis(5, 'wall'), y: axis(4, 'periodic') }, [-1, 0]),
  '3D': caseOn({ x: axis(5, 'periodic'), y: axis(3, 'wall'), z: axis(4, 'wall') }, [0, 0, -1]),
};

test.each(Object.keys(CASES))("every field's integral is the sum over its record, in %s", async (name) => {
  const dir = scratch();
  expect((await runHere(dir, {}, CASES[name])).status).toBe('done');
  const result = await readResult(dir);
  onTestFinished(() => result.close());
  const [places, sizes] = [placesOf(result.grid), result.grid.map(widths)];
  const weightOf = (cell) =>
    indicesOf(places, cell).reduce(
      (weight, index, k) => weight * sizes[k][index] * Math.exp((k + 1) * places[k][index]),
      Math.exp(result.times.at(-1)),
    );
  for (const field of CASES[name].output.fields) {
    const total = result.field(field).reduce((sum, value, cell) => sum + value * weightOf(cell), 0);
    expect(Math.abs(total), field).toBeGreaterThan(1e-6);
    expect(result.diagnostic(`of_${field}`).at(-1), field).toBeCloseTo(total, 11);
  }
});

test('they have the same bits on three threads', async () => {
  const [one, three] = [scratch(), scratch()];
  await runHere(one, {}, CASES['3D']);
  expect((await allmach(['run', caseFile(CASES['3D']), '--out', three, '--threads', '3'])).status).toBe(0);
  expect(await datasetsOf(three)).toEqual(await datasetsOf(one));
});
