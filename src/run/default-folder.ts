import { join } from 'node:path';
import type { Overrides } from '../case/definition.js';
import { parseNumber } from '../case/numbers.js';
import type { Problem } from '../case/problem.js';
import { cellsPerAxis } from '../grid/grid.js';
import { formatNumber } from '../format.js';
import { RUNS } from '../store/folder.js';
import { crc32 } from 'node:zlib';

const LONGEST_NAME = 100;

function spell(value: unknown): string {
  const number = typeof value === 'string' ? parseNumber(value) : value;
  if (typeof number === 'number') return formatNumber(number, 17);
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/**
 * A folder name such as `vortex_eps=1e-4_wind=0.1` that needs no quotes in a shell. Where it cannot spell out
 * the settings, a hash keeps it apart from others.
 */
export function folderName(stem: string, settings: readonly (readonly [string, unknown])[]): string {
  const pairs = settings.map(([key, value]) => `${key.replace(/^parameters\./, '')}=${spell(value)}`);
  const full = [stem, ...pairs].filter(Boolean).join('_');
  const safe = full.replace(/[^\p{L}\p{N}_=.+-]+|^[.-]+/gu, '_');
  if (safe === full && Buffer.byteLength(full) <= LONGEST_NAME) return full;
  return `${[...safe].slice(0, LONGEST_NAME / 2).join('')}_${crc32(full).toString(16)}`;
}

/** The folder under `runs/`. The end is no part of its name, so that a later end extends the same run. */
export function defaultFolder(problem: Problem, overrides: Overrides): string {
  const { eps, dt, scheme, tolerance, cells, set = {} } = overrides;
  const named = Object.entries({
    eps,
    cells: cells && cellsPerAxis(problem.grid).join('x'),
    scheme: scheme && problem.scheme.name,
    dt,
    tolerance,
  });
  const others = Object.entries(set).sort(([a], [b]) => (a < b ? -1 : 1));
  const settings = [...named, ...others].filter(([key, value]) => value !== undefined && key !== 'time.end');
  return join(RUNS, folderName(problem.name, settings));
}
