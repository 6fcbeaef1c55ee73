// What goes wrong on the way to native code. scripts/checks/backends.js tries what needs whole processes.
import { chmodSync, mkdirSync, readFileSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { LONGEST_BUILD_MS } from '../../src/compile/c-compiler.js';
import { BackendSwitch } from '../../src/engine/backend-switch.js';
import { buildEngine } from '../../src/engine/engine.js';
import { InputError } from '../../src/errors.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { HAS_NATIVE } from '../compile/support.js';
import { scratch, until } from '../run/support.js';

let cache;
beforeEach(() => void vi.stubEnv('ALLMACH_CACHE', (cache = join(scratch(), 'my cache'))));
afterEach(() => void vi.useRealTimers().unstubAllEnvs());

/** Of the smallest library that there is. */
async function open(settings = {}) {
  return BackendSwitch.open(buildEngine(await loadProblem('sod', { scheme: 'rusanov' }), 1), settings);
}

function useScript(text) {
  const path = join(scratch(), 'cc');
  writeFileSync(path, `#!/bin/sh\n${text}\n`, { mode: 0o755 });
  vi.stubEnv('CC', path);
}

/** Pretends to take legs of a second each, until `auto` has changed over or has said why it cannot. */
async function runLong() {
  const notes = [];
  const backends = await open({ onNote: (text) => notes.push(text) });
  const first = backends.name;
  const leg = () => (backends.beforeLeg(), backends.afterLeg(1));
  await until(() => (leg(), backends.library || notes.length > 0));
  for (let more = 0; more < 20; more++) leg();
  return { first, last: backends.name, notes };
}

async function expectObstacle(reason) {
  expect(await runLong()).toEqual({ first: 'wasm', last: 'wasm', notes: [expect.stringMatching(reason)] });
  const error = await open({ backend: 'native' }).catch((error) => error);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(reason);
}

describe('without a compiler', () => {
  beforeEach(() => void vi.stubEnv('CC', 'no-such-compiler'));

  it('a short run says nothing, a long one advises once, and native is refused', async () => {
    const onNote = vi.fn();
    (await open({ onNote })).afterLeg(5);
    expect(onNote).not.toHaveBeenCalled();
    await expectObstacle(process.platform === 'win32' ? /Windows/ : /no C compiler "no-such-compiler"/);
  });

  it.each(['auto', 'wasm'])('%s refuses more than 4 GiB, and says what would lift that', async (backend) => {
    const engine = buildEngine(await loadProblem('vortex', { cells: 6000 }), 1);
    await expect(BackendSwitch.open(engine, { backend })).rejects.toThrow(
      /6000×6000.*only 4 GiB.*C compiler.*lifts? that limit/,
    );
  });
});

describe.skipIf(!HAS_NATIVE)('auto carries on, and native is refused,', () => {
  it.each([
    ['fails', 'echo "cc1: error: out of order" >&2; exit 1', /failed: cc1: error: out of order/],
    ['is killed', 'kill -KILL $$', /C compiler .* failed/],
    ['writes nothing', 'exit 0', /wrote no library/],
    [
      'writes no library',
      'for word; do case $word in *.so) echo text >"$word" ;; esac; done',
      /built does not load/,
    ],
  ])('if the compiler %s', async (_, script, reason) => {
    useScript(script);
    await expectObstacle(reason);
    expect(readdirSync(cache)).toEqual([]);
  });

  it('if the compiler hangs', async () => {
    useScript('sleep 1000');
    vi.useFakeTimers({ toFake: ['setTimeout'] });
    const refusal = expect(open({ backend: 'native' })).rejects.toThrow(/took more than/);
    await until(() => vi.getTimerCount() > 0);
    vi.advanceTimersByTime(LONGEST_BUILD_MS);
    await refusal;
    await expectObstacle(/took more than/);
    expect(readdirSync(cache)).toEqual([]);
  });

  it.each([
    ['cannot be made', () => writeFileSync(cache, '')],
    ['is open to all', () => (mkdirSync(cache), chmodSync(cache, 0o777))],
  ])('if the cache %s', async (_, spoil) => {
    useScript('exit 1');
    spoil();
    await expectObstacle(/the cache .*my cache cannot be used.*ALLMACH_CACHE/);
  });
});

describe.skipIf(!HAS_NATIVE)('a compiler that would change the arithmetic', () => {
  it('is kept from it by the flags', async () => {
    useScript(`exec ${process.env.MACHINE_CC} -Ofast -ffast-math "$@"`);
    expect((await open({ backend: 'native' })).name).toBe('native');
    // The library has not made this thread flush tiny numbers to zero.
    expect(Number('1e-308') / 1e3).toBeGreaterThan(0);
  });

  it('and does so all the same, is found out and not cached', async () => {
    useScript(`exec ${process.env.MACHINE_CC} "$@" -ffast-math`);
    const onWarning = vi.fn();
    expect((await open({ backend: 'native', onWarning })).name).toBe('wasm');
    expect(onWarning.mock.calls).toEqual([
      [expect.stringMatching(/stays on WebAssembly.*changes the arithmetic/)],
    ]);
    expect(readdirSync(cache)).toEqual([]);
  });
});

describe.skipIf(!HAS_NATIVE)('the cache', () => {
  it('gives its library at once, and replaces a damaged one and a dead build', async () => {
    vi.stubEnv('CC', process.env.MACHINE_CC);
    expect(await runLong()).toEqual({ first: 'wasm', last: 'native', notes: [] });
    const files = readdirSync(cache).sort();
    const [library, checksum] = files.map((name) => readFileSync(join(cache, name)));

    function copyCache(content) {
      const copy = scratch();
      [content, checksum].forEach((bytes, index) => writeFileSync(join(copy, files[index]), bytes));
      vi.stubEnv('ALLMACH_CACHE', copy);
      return copy;
    }

    copyCache(library);
    expect((await open()).name).toBe('native');
    // The system would load this one.
    copyCache(library.with(-1, library.at(-1) ^ 1));
    expect((await open()).name).toBe('wasm');

    // Loading this one would end the process with SIGBUS.
    const damaged = copyCache(library.subarray(0, 5000));
    const dead = join(damaged, `${files[0]}.building`);
    mkdirSync(dead);
    utimesSync(dead, 1, 1);
    expect(await runLong()).toEqual({ first: 'wasm', last: 'native', notes: [] });
    expect(readdirSync(damaged).sort()).toEqual(files);
  });
});
