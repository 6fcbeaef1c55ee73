#!/usr/bin/env node
// Runs that need more than 4 GiB step, stop with a checkpoint, resume, and are read back whole.
// Needs a build, a C compiler, 12 GiB of memory and 15 GB in TMPDIR. Grids other than 6000x6000 and 340x340x340 may be given.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readResult } from 'allmach';
import { allmach, launch, scratch, until } from './launch.js';

const STEPS = 8;
const COURANT = 0.04;
const out = join(scratch, 'large');
const gibibytes = (bytes) => `${(bytes / 2 ** 30).toFixed(1)} GiB`;

/** A Taylor-Green flow in a wind along the last axis, which carries a wave of θ. */
function caseOn(cells) {
  const last = 'xyz'[cells.length - 1];
  const wind = cells.length === 2 ? { v: '1 - cos(x)*sin(y)' } : { v: '-cos(x)*sin(y)', w: 1 };
  const dt = (COURANT * 2 * Math.PI) / Math.max(...cells);
  return {
    eps: 0.01,
    grid: Object.fromEntries(cells.map((cells, axis) => ['xyz'[axis], { from: 0, to: '2*pi', cells }])),
    initial: { rho: `2 + sin(${last})`, p2: 0, u: 'sin(x)*cos(y)', ...wind },
    time: { dt, end: STEPS * dt },
  };
}

/** In every cell, ρ must have changed at the rate −u·∇ρ. A part that was not stepped or not saved would not. */
function checkDensity(result, cells) {
  const [before, after] = [0, -1].map((record) => result.field('rho', record));
  const centre = (index, axis) => (2 * Math.PI * (index + 0.5)) / cells[axis];
  const layer = after.length / cells.at(-1);
  let worst = 0;
  for (let cell = 0; cell < after.length; cell++) {
    const [x, height] = [centre(cell % cells[0], 0), centre(Math.floor(cell / layer), cells.length - 1)];
    const rising = cells.length === 2 ? 1 - Math.cos(x) * Math.sin(height) : 1;
    const rate = (after[cell] - before[cell]) / result.times[1];
    worst = Math.max(worst, Math.abs(rate + rising * Math.cos(height)));
  }
  assert.ok(worst < 0.05, `the rate of ρ is off by ${worst}`);
  return worst;
}

async function check(grid) {
  const cells = grid.split('x').map(Number);
  writeFileSync(join(scratch, 'large.json'), JSON.stringify(caseOn(cells)));
  const command = ['run', 'large.json', '--out', out];

  for (const refused of [
    await allmach([...command, '--backend', 'wasm']),
    await allmach(command, { env: { CC: 'no-compiler' } }),
  ]) {
    assert.equal(refused.status, 2);
    assert.match(refused.stderr, /only 4 GiB.*C compiler.*lifts? that limit/);
    assert.ok(!existsSync(out));
  }

  const first = launch(command);
  const hasStepped = async () => existsSync(out) && (await allmach(['status', out])).json.steps > 0;
  await until(async () => first.exitCode !== null || (await hasStepped()), 1200);
  first.kill('SIGINT');
  const stopped = await first.finished;
  assert.equal(stopped.json.status, 'stopped', stopped.stderr);

  const { json, stderr, peak } = await allmach(command);
  assert.match(stderr, new RegExp(`Resuming .* step ${stopped.json.steps}\\.`));
  assert.deepEqual([json.status, json.backend, json.steps], ['done', 'native', STEPS]);

  const result = await readResult(out);
  for (const name of result.fields) {
    const values = result.field(name);
    assert.equal(
      values.length,
      result.shape(name).reduce((a, b) => a * b),
    );
    assert.ok(values.every(Number.isFinite) && values.at(-1) !== 0, name);
  }
  const error = checkDensity(result, cells);
  result.close();

  const files = readdirSync(out, { recursive: true }).map((name) => statSync(join(out, name)).size);
  console.log(
    `${grid}: stopped after step ${stopped.json.steps} of ${STEPS}, and resumed. ` +
      `${(json.stepping_seconds / STEPS).toFixed(1)} s a step on ${json.threads} threads, ` +
      `peaks of ${gibibytes(stopped.peak)} and ${gibibytes(peak)}, ${gibibytes(files.reduce((a, b) => a + b))} on disk. ` +
      `The rate of ρ is right to ${error.toExponential(1)}.`,
  );
  rmSync(out, { recursive: true });
}

const grids = process.argv.slice(2);
for (const grid of grids.length > 0 ? grids : ['6000x6000', '340x340x340']) await check(grid);
