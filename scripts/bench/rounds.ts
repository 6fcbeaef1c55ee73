import { formatNumber } from '../../src/format.js';
import { tableMarkdown } from '../../src/study/table/markdown.js';
import type { Cell } from '../../src/study/table/table.js';

export type Figures = Record<string, number>;

/** Measures again and again, and keeps each figure's median. A ratio is formed within a round, so that drift cancels. */
export async function medians(rounds: number, measure: () => Figures | Promise<Figures>): Promise<Figures> {
  const found: Figures[] = [];
  for (let round = 0; round < rounds; round++) found.push(await measure());
  const median = (name: string): number =>
    found.map((figures) => figures[name]).sort((a, b) => a - b)[rounds >> 1];
  return Object.fromEntries(Object.keys(found[0]).map((name) => [name, median(name)]));
}

export function printTable(title: string, headings: string[], rows: Cell[][]): void {
  const columns = headings.map((heading, index) => {
    const cells = rows
      .map((row) => row[index])
      .map((cell) => (typeof cell === 'number' ? formatNumber(cell, 3) : cell));
    return { key: heading, heading, format: 'plain' as const, cells };
  });
  console.log(tableMarkdown({ title, keys: [], columns, sectionStarts: [], notes: [] }));
}

export function printFigures(title: string, figures: Figures): void {
  printTable(title, ['figure', 'median'], Object.entries(figures));
}
