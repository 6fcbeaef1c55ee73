// Builds the package when npm installs it. Without the tools, as after `--omit=dev`, it builds in a copy that has them.
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCES = ['package.json', 'package-lock.json', 'tsconfig.json', 'scripts', 'src', 'workers'];
const root = fileURLToPath(new URL('..', import.meta.url));

function hasTools() {
  try {
    return ['typescript', 'rolldown'].every((name) => createRequire(import.meta.url).resolve(name));
  } catch {
    return false;
  }
}

function buildInCopy() {
  const copy = mkdtempSync(join(tmpdir(), 'allmach-build-'));
  // On Windows npm is a batch file, which needs a shell.
  const options = { cwd: copy, stdio: 'inherit', shell: process.platform === 'win32' };
  try {
    for (const name of SOURCES) cpSync(join(root, name), join(copy, name), { recursive: true });
    // These flags undo the settings that the calling npm passes on.
    execFileSync('npm', ['ci', '--include=dev', '--global=false', '--prefix=.', '--ignore-scripts'], options);
    execFileSync(process.execPath, ['scripts/build.js'], { ...options, shell: false });
    rmSync(join(root, 'dist'), { recursive: true, force: true });
    cpSync(join(copy, 'dist'), join(root, 'dist'), { recursive: true });
  } finally {
    rmSync(copy, { recursive: true, force: true });
  }
}

// In a clone, `npx allmach` prepares the package again.
const isBuiltAndRun = process.env.npm_command === 'exec' && existsSync(join(root, 'dist/bundle/allmach.js'));
if (hasTools()) await import('./build.js');
else if (!isBuiltAndRun) buildInCopy();
