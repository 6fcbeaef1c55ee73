import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

// Tests load this file from `src`, and users from `dist/bundle`.
const root = new URL(import.meta.url.endsWith('.ts') ? '../' : '../../', import.meta.url);

/** The absolute path of a file in the package, such as `data/cases` or `dist/bundle/strip.js`. */
export function packagePath(relative: string): string {
  return fileURLToPath(new URL(relative, root));
}

export const VERSION: string = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')).version;
