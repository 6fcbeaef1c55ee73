// Compiles the TypeScript, and the kernels once for each number of dimensions.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const modified = (path) => (existsSync(path) ? statSync(path).mtimeMs : 0);

async function compileKernels(dimensions) {
  const target = `dist/kernels/${dimensions}d.wasm`;
  const sources = [
    'scripts/build.js',
    'scripts/kernel-transform.js',
    ...readdirSync('workers/kernels').map((name) => `workers/kernels/${name}`),
  ];
  if (sources.every((source) => modified(source) < modified(target))) return;
  const { main, libraryFiles } = await import('assemblyscript/asc');
  const { kernelTransform } = await import('./kernel-transform.js');
  libraryFiles.vector = readFileSync('workers/kernels/operators.ts', 'utf8');
  const flags =
    '-O3 --runtime stub --enable simd,threads --importMemory --sharedMemory --noAssert --disableWarning 112 --debug ' +
    `--initialMemory 1 --maximumMemory 65536 --use abort= --use DIMENSIONS=${dimensions}`;
  const { error } = await main(['workers/kernels/index.ts', '-o', target, ...flags.split(' ')], {
    stderr: process.stderr,
    transforms: [kernelTransform],
  });
  if (error) process.exit(1);
}

mkdirSync('dist/kernels', { recursive: true });
for (const dimensions of process.env.ONLY ? [+process.env.ONLY] : [1, 2, 3]) await compileKernels(dimensions);
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [tsc], { stdio: 'inherit' });
if (existsSync('dist/src/cli/main.js')) chmodSync('dist/src/cli/main.js', 0o755);
process.exit(status ?? 1);
