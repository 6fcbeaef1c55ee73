import { readFileSync, realpathSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { makeFolder, writeAtomically, writing } from '../store/files.js';

export const FIGURES = 'figures';
const MANIFEST = '.allmach-figures.json';

/** A manifest that is missing or damaged lists nothing. */
function listedIn(manifest: string): string[] {
  try {
    return JSON.parse(readFileSync(manifest, 'utf8')).filter((entry: unknown) => typeof entry === 'string');
  } catch {
    return [];
  }
}

/** Lists a written file in the manifest of each of `dirs` that holds it, so that it goes with the result that it shows. */
export function addToManifests(dirs: string[], file: string): void {
  for (const dir of dirs) {
    const parts = relative(realpathSync(dir), realpathSync(file)).split(sep);
    if (parts[0] === '..' || isAbsolute(parts.join(sep))) continue;
    const [folder, entry] = [join(dir, FIGURES), parts.join('/')];
    const listed = listedIn(join(folder, MANIFEST));
    if (listed.includes(entry)) continue;
    writing(folder, () => makeFolder(folder));
    writeAtomically(join(folder, MANIFEST), `${JSON.stringify([...listed, entry].sort(), null, 2)}\n`);
  }
}
