#!/usr/bin/env node
// The back ends as whole processes: exits, signals, odd caches, and many runs at once.
// Needs a build, a C compiler, and the right to mount, in a namespace of its own.
import assert from 'node:assert/strict';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { CHECKOUT, allmach, launch, scratch, until } from './launch.js';

let count = 0;
const fresh = (name) => join(scratch, `${name} ${count++}`);
const linesOf = (path) => (existsSync(path) ? readFileSync(path, 'utf8').trim().split('\n') : []);

const SHORT = ['smooth-vortex', '--cells', 48, '--end', 0.1];
/** So large that `auto` starts a build with the first step. */
const LARGE = ['smooth-vortex', '--cells', 450, '--end', 0.002];
const ENDLESS = ['smooth-vortex', '--cells', 100, '--end', 1e4];
const run = (...args) => ['run', ...args.flat(), '--out', fresh('run')];

/** A cache of its own, and a compiler that runs `script` after noting its process. */
function setting(script = 'exec cc "$@"') {
  const [folder, cache] = [join(scratch, `cc${count++}`), fresh('cache')];
  mkdirSync(folder);
  mkdirSync(cache, 0o700);
  writeFileSync(`${folder}/cc`, `#!/bin/sh\necho $$ >> ${folder}/calls\n${script}\n`, { mode: 0o755 });
  return {
    env: { CC: `${folder}/cc`, ALLMACH_CACHE: cache },
    cache,
    compilers: () => linesOf(`${folder}/calls`),
  };
}

function isAlive(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

const isClean = ({ compilers, cache }) => !compilers().some(isAlive) && readdirSync(cache).length === 0;
const HANG = 'exec sleep 1000';

async function check(name, body) {
  await body();
  console.log(`ok  ${name}`);
}

const { errors } = (await allmach(run(LARGE, '--backend', 'wasm'))).json;

async function expectWasmOnly(options, reason) {
  const { status, json, stderr } = await allmach(run(LARGE), options);
  assert.deepEqual([status, json.backend, json.errors], [0, 'wasm', errors], stderr);
  const refused = await allmach(run(SHORT, '--backend', 'native'), options);
  assert.equal(refused.status, 2);
  assert.match(refused.stderr, reason);
}

await check('auto does not wait for a compiler that hangs, and ends it', async () => {
  const hanging = setting(HANG);
  const { json } = await allmach(run(LARGE), hanging);
  assert.deepEqual([json.backend, json.errors, hanging.compilers().length], ['wasm', errors, 1]);
  await until(() => isClean(hanging), 2);
});

for (const [command, backend, signal, status] of [
  ['run', 'auto', 'SIGINT', 130],
  ['run', 'auto', 'SIGTERM', 143],
  ['run', 'auto', 'SIGKILL', null],
  ['run', 'native', 'SIGTERM', 143],
  ['sweep', 'auto', 'SIGINT', 130],
  ['sweep', 'native', 'SIGTERM', 143],
]) {
  await check(`${signal} to a ${command} on ${backend} leaves no compiler and no file`, async () => {
    const hanging = setting(HANG);
    const eps = command === 'run' ? '0' : '0,0.1';
    const child = launch(
      [command, ...ENDLESS, '--eps', eps, '--backend', backend, '--out', fresh('run')],
      hanging,
    );
    await until(() => hanging.compilers().length > 0);
    child.kill(signal);
    await until(() => child.exitCode !== null || child.signalCode, 20);
    assert.equal((await child.finished).status, status);
    await until(() => isClean(hanging), 2);
  });
}

for (const option of ['ro', 'noexec']) {
  await check(`a cache mounted ${option}`, () => {
    const mount = `mount -t tmpfs -o ${option},mode=700 cache "$ALLMACH_CACHE" && exec "$@"`;
    const options = {
      ...setting(),
      under: ['unshare', '--map-root-user', '--mount', 'sh', '-c', mount, 'sh'],
    };
    return expectWasmOnly(options, /the cache .* cannot be used.*ALLMACH_CACHE/);
  });
}

await check('koffi without its binary', () => {
  const root = fresh('install');
  for (const name of ['package.json', 'data', 'dist/bundle', 'node_modules/koffi'])
    cpSync(join(CHECKOUT, name), join(root, name), { recursive: true });
  symlinkSync(join(CHECKOUT, 'node_modules/piscina'), join(root, 'node_modules/piscina'));
  return expectWasmOnly({ root, ...setting() }, /koffi.*no binary/);
});

await check('auto changes over, with one build for runs that start at once', async () => {
  const shared = setting();
  const children = [0, 1, 2, 3].map(() => launch(run(ENDLESS, '--threads', 1), shared));
  const isNative = ({ pid }) => readFileSync(`/proc/${pid}/maps`, 'utf8').includes(shared.cache);
  await until(() => children.every(isNative));
  for (const child of children) child.kill('SIGINT');
  for (const { finished } of children) assert.equal((await finished).json.backend, 'native');
  assert.equal(shared.compilers().length, 1);
  const { json } = await allmach(run(LARGE), shared);
  assert.deepEqual([json.backend, json.errors, shared.compilers().length], ['native', errors, 1]);
});

await check('native runs that start at once share a cache', async () => {
  const shared = setting();
  const command = () => run(SHORT, '--scheme', 'rusanov', '--backend', 'native');
  const runs = await Promise.all([0, 1, 2, 3, 4].map(() => allmach(command(), shared)));
  for (const { json } of runs) assert.deepEqual([json.backend, json.errors], ['native', runs[0].json.errors]);
  assert.match(readdirSync(shared.cache).sort().join(), /^(\w+\.so),\1\.sha256$/);
});

await check('a long run, and a long sweep, say once how to go faster', () =>
  Promise.all(
    [run(ENDLESS, '--threads', 1), ['sweep', ...ENDLESS, '--eps', '0,0.1', '--threads', 2]].map(
      async (args) => {
        const child = launch(args, { env: { CC: 'no-compiler' } });
        let heard = '';
        child.stderr.on('data', (text) => (heard += text));
        // Progress is reported every few seconds.
        await until(() => /Native code[^]*%[^]*%/.test(heard));
        child.kill('SIGINT');
        assert.equal((await child.finished).stderr.match(/Native code.*no C compiler/g).length, 1);
      },
    ),
  ),
);
