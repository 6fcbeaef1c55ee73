// A rank reads only its slab of an initial file. That needs no MPI.
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadHdf5 } from '../../src/hdf5.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { scratch } from '../run/support.js';

// More than one batch, with the planes along the file's fastest dimension, and in reverse.
const [nx, ny] = [600, 501];
const rho = (i, j) => 1 + i / 1024 + j;
const v = (i, j) => (j < 450 ? -0 : i - j);

async function writeFile(path) {
  const hdf5 = await loadHdf5();
  const file = new hdf5.File(path, 'w');
  const scale = (name, data) => file.create_dataset({ name, data }).make_scale(name);
  scale(
    'x',
    Float64Array.from({ length: nx }, (_, i) => i + 0.5),
  );
  scale(
    'y',
    Float64Array.from({ length: ny }, (_, j) => ny - j - 0.5),
  );
  scale(
    'y_face',
    Float64Array.from({ length: ny + 1 }, (_, j) => ny - j),
  );
  for (const [name, value, rows, along] of [
    ['rho', rho, ny, 'y'],
    ['v', v, ny + 1, 'y_face'],
  ]) {
    const data = Float64Array.from({ length: nx * rows }, (_, at) =>
      value(Math.floor(at / rows), rows - 1 - (at % rows)),
    );
    const dataset = file.create_dataset({ name, data, shape: [nx, rows] });
    ['x', along].forEach((scale, index) => dataset.attach_scale(index, `/${scale}`));
  }
  file.close();
}

test('a rank has its own rows of a file and no others, and the same case as a process that reads it all', async () => {
  const file = join(scratch(), 'start.h5');
  await writeFile(file);
  const definition = {
    eps: 1,
    grid: {
      x: { from: 0, to: nx, cells: nx },
      y: { from: 0, to: ny, cells: ny, boundary: { low: 'wall', high: 'outflow' } },
    },
    initial: { file, variables: { p2: 'rho*noise(1)' } },
    time: { end: 1 },
    scheme: { name: 'second-order' },
  };
  const whole = await loadProblem(definition);
  const { initial, resolved, warnings } = await loadProblem(definition, {}, undefined, {
    index: 2,
    count: 3,
  });
  expect(resolved).toEqual(whole.resolved);
  expect(warnings).toEqual(whole.warnings);
  const expected = { rho, v, p2: (i, j) => whole.initial.fields.p2.data[i + nx * j] };
  for (const [name, { data }] of Object.entries(initial.fields)) {
    const wrong = data.findIndex((value, at) => {
      const [i, j, isHigh] = [at % nx, Math.floor(at / nx) % ny, at >= nx * ny];
      return value !== (j < 334 ? 0 : expected[name](i, j + Number(isHigh)));
    });
    expect(wrong, name).toBe(-1);
  }
  expect(initial.fields.v.data).toHaveLength(2 * nx * ny);
});
