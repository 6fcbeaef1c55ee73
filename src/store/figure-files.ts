// The figures and the report that `plot` has left in a run's or a study's folder.
import { lstatSync, readFileSync, realpathSync, rmdirSync } from 'node:fs';
import { basename, dirname, extname, join, resolve, sep } from 'node:path';
import { inflateSync } from 'node:zlib';
import { removeFiles } from './checkpoint.js';
import { namesIn } from './files.js';

const FIGURES = 'figures';
/** A JSON array of paths, relative to the run's or the study's folder. */
const MANIFEST = join(FIGURES, '.allmach-figures.json');
const REPORT = 'report.html';

// Release 1.0.0 kept no manifest. Its files are known by their names and their content together.
const EARLY_FOLDERS = [join(FIGURES, 'overlay'), FIGURES];
const EARLY_NAME = new RegExp(
  '^((rho|theta|rho_theta|theta_prime|p2?|[uvw]|speed|mach|mach_over_eps|divergence|(momentum|vorticity)(_[xyz])?)' +
    '(-([txyz]-?\\d|.*eps=).*)?|(history|error)-\\w+(-by-.+)?|' +
    '(limit|rho_theta_deviation|steps|linear_iterations|kinetic_energy_kept)(-by-.+)?)$',
);
const EARLY_SVG =
  /^<svg xmlns="[^"]+" xmlns:xlink="[^"]+" width="\d+" height="\d+" viewBox="[\d ]+" font-family="DejaVu Sans, Verdana, sans-serif" font-size="14" fill="#222">\n<title>/;
const EARLY_REPORT =
  /^<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n<meta name="generator" content="allmach">\n/;

/** One chunk of 8-bit RGB, white in its corner, and no row filtered: no common program writes a PNG so. */
function isEarlyPng(bytes: Buffer): boolean {
  const [width, height, length] = [16, 20, 33].map((offset) => bytes.readUInt32BE(offset));
  if (bytes.readUInt16BE(24) !== 0x0802 || bytes.length !== length + 57) return false;
  const rows = inflateSync(bytes.subarray(41, 41 + length));
  for (let row = 0; row < height; row++) if (rows[row * (3 * width + 1)] !== 0) return false;
  return rows.readUIntBE(1, 3) === 0xffffff;
}

function isEarlyFile(path: string): boolean {
  const start = (): string => readFileSync(path).toString('utf8', 0, 400);
  if (basename(path) === REPORT) return EARLY_REPORT.test(start());
  const extension = extname(path);
  // A map in an overlay is named after its field, and then its run's folder.
  const stem = basename(path, extension);
  const names = basename(dirname(path)) === 'overlay' ? [stem, stem.split('-')[0]] : [stem];
  if (!names.some((name) => EARLY_NAME.test(name))) return false;
  return extension === '.svg'
    ? EARLY_SVG.test(start())
    : extension === '.png' && isEarlyPng(readFileSync(path));
}

/** What cannot be read is left alone. */
function orElse<T>(fallback: T, read: () => T): T {
  try {
    return read();
  } catch {
    return fallback;
  }
}

/** Deletes what `plot` wrote inside `dir`, and the folders that this leaves empty. It follows no link out of `dir`. */
export function removeFigures(dir: string): void {
  const home = realpathSync(dir);
  const isInside = (path: string): boolean =>
    orElse(
      false,
      () => lstatSync(path).isFile() && (realpathSync(dirname(path)) + sep).startsWith(home + sep),
    );
  const listed = orElse<string[]>([], () =>
    JSON.parse(readFileSync(join(home, MANIFEST), 'utf8')).map((name: string) => resolve(home, name)),
  );
  const unlisted = EARLY_FOLDERS.flatMap((folder) =>
    orElse([], () => namesIn(join(home, folder))).map((name) => join(home, folder, name)),
  );
  const early = [join(home, REPORT), ...unlisted].filter(
    (path) => isInside(path) && orElse(false, () => isEarlyFile(path)),
  );
  const paths = [...listed, ...early, join(home, MANIFEST)].filter(isInside);
  removeFiles(paths);
  const deepestFirst = [...new Set([...paths.map(dirname), join(home, FIGURES)])].sort().reverse();
  for (const folder of paths.length > 0 ? deepestFirst : []) {
    if (folder !== home) orElse(undefined, () => rmdirSync(folder));
  }
}
