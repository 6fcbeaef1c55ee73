import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { packagePath } from '../../src/package.js';
import { caseFile, scratch, SWIRL, until } from '../run/support.js';

/** Starts Node with 12 GB of addresses. It has ended once all who hold its pipes have. */
function limited(...args: string[]) {
  const child = spawn('sh', ['-c', 'ulimit -v 12000000; exec "$@"', 'sh', process.execPath, ...args]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  return { child, ended: once(child, 'close').then(([status]) => ({ status, output })) };
}

describe.runIf(process.platform === 'linux')('under ulimit -v', () => {
  test.each([
    ['SIGTERM', 143],
    ['SIGKILL', null],
  ] as const)('the command runs, and %s ends all of it', async (signal, status) => {
    const out = scratch();
    const args = ['sweep', caseFile(SWIRL), '--end=1e4', '--checkpoint-every=0', '--out', out];
    const { child, ended } = limited(packagePath('dist/bundle/allmach.js'), ...args);
    await until(() => child.exitCode !== null || existsSync(join(out, 'eps=0.1_cells=12x8/checkpoint')));
    child.kill(signal);
    expect(await ended).toMatchObject({ status });
  });

  test('the library names the flag that it needs', async () => {
    const program = `import(process.argv[1]).then(({ sweep }) => sweep('sod', { out: process.argv[2] }))`;
    const { ended } = limited('-e', program, packagePath('dist/bundle/index.js'), scratch());
    expect((await ended).output).toMatch(/ulimit -v.*node --disable-wasm-trap-handler/);
  });
});
