// Compiles the TypeScript, overloads the operators in its stencils, and bundles it.
import { spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundle } from './bundle.js';
import { overloadOperators } from './stencil-pass.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [tsc], { stdio: 'inherit' });
if (status !== 0) process.exit(1);

for (const name of readdirSync('dist/src', { recursive: true }).filter((name) => name.endsWith('.js'))) {
  const path = resolve('dist/src', name);
  const overloaded = overloadOperators(readFileSync(path, 'utf8'), path);
  if (overloaded) writeFileSync(path, overloaded);
}
await bundle();
chmodSync('dist/bundle/allmach.js', 0o755);
