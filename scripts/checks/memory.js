#!/usr/bin/env node
// The memory that a run is admitted with must not be below its peak, with records, checkpoints, a resume and errors.
// Needs a build, 3 GiB and some minutes. A scheme, or several, may be given.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildEngine } from '../../dist/src/engine/engine.js';
import { processBytes } from '../../dist/src/engine/resources.js';
import { loadProblem } from '../../dist/src/initial/load-problem.js';
import { allmach, scratch } from './launch.js';

const [THREADS, DT] = [2, 1e-5];
const given = process.argv.slice(2);
const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;

for (const scheme of given.length > 0
  ? given
  : ['first-order', 'second-order', 'high-resolution', 'rusanov']) {
  for (const cells of [
    [1800, 1800],
    [150, 150, 150],
  ]) {
    const definition = {
      eps: 0.1,
      grid: Object.fromEntries(cells.map((cells, axis) => ['xyz'[axis], { from: 0, to: '2*pi', cells }])),
      initial: { rho: '2 + sin(y)', p2: 0, u: 'sin(x)*cos(y)', v: '-cos(x)*sin(y)' },
      exact: 'initial',
      time: { dt: DT, end: 2 * DT },
      output: { every: DT },
      scheme: { name: scheme },
    };
    writeFileSync(join(scratch, 'case.json'), JSON.stringify(definition));
    const problem = await loadProblem(definition);
    const estimate = processBytes(problem, buildEngine(problem, THREADS));
    const command = ['run', 'case.json', '--out', 'run', '--threads', THREADS, '--checkpoint-every', 0];
    const sittings = [await allmach(command), await allmach([...command, '--end', 3 * DT])];
    rmSync(join(scratch, 'run'), { recursive: true });
    const holds = sittings.every(({ status, peak }) => status === 0 && peak <= estimate);
    const peaks = sittings.map(({ peak }) => megabytes(peak)).join(' and, resumed, ');
    console.log(
      `${holds ? 'ok ' : 'BAD'} ${scheme}, ${cells.join('x')}: ${megabytes(estimate)} for ${peaks}`,
    );
    if (!holds) process.exitCode = 1;
  }
}
