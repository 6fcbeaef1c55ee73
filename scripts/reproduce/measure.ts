import { readResult, type Result } from '../../src/index.js';
import type { Cell, Column } from '../../src/study/table/table.js';

export async function measure<T>(dir: string, of: (result: Result) => T): Promise<T> {
  const result = await readResult(dir);
  try {
    return of(result);
  } finally {
    result.close();
  }
}

/** The largest |value − centre|. */
export function farthest(values: Float64Array, centre: number): number {
  return values.reduce((largest, value) => Math.max(largest, Math.abs(value - centre)), 0);
}

export function column(
  heading: string,
  cells: (Cell | undefined)[],
  format: Column['format'],
  group?: string,
): Column {
  return { key: `${group} ${heading}`, heading, group, format, cells: cells.map((cell) => cell ?? null) };
}
