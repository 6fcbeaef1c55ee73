// Compiles the kernels, once for each number of dimensions, and the TypeScript; then bundles it.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

import { bundle } from './bundle.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

async function buildKernels(dimensions) {
  const target = `dist/kernels/${dimensions}d.wasm`;
  const sources = ['scripts/kernels', 'workers/kernels'].flatMap((folder) =>
    readdirSync(folder).map((name) => `${folder}/${name}`),
  );
  if (sources.every((source) => modified(source) < modified(target))) return;
  const { compileKernels } = await import('./kernels/compile.js');
  writeFileSync(target, await compileKernels(dimensions));
}

mkdirSync('dist/kernels', { recursive: true });
for (const dimensions of [1, 2, 3]) await buildKernels(dimensions);
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [tsc], { stdio: 'inherit' });
if (status !== 0) process.exit(1);
await bundle();
chmodSync('dist/bundle/allmach.js', 0o755);
