import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { type CaseDefinition, plot, type PlotOptions } from '../../src/index.js';
import { runHere, scratch } from '../run/support.js';

/** The folder of a run. Without a `time` it has only the initial state. */
export async function ran(definition: Partial<CaseDefinition>): Promise<string> {
  const dir = scratch();
  await runHere(dir, {}, { eps: 0.1, time: { end: 0 }, ...definition } as CaseDefinition);
  return dir;
}

/** The content of each file, by its name. */
export async function drawn(dirs: string | string[], options: PlotOptions): Promise<Record<string, Buffer>> {
  const { files } = await plot(dirs, { format: 'svg', data: true, out: scratch(), ...options });
  return Object.fromEntries(files.map((file) => [basename(file), readFileSync(file)]));
}

/** The lines of a CSV file by their columns' names. Only the last column may hold text. */
export function records(csv: Buffer): Record<string, number & string>[] {
  const [header, ...lines] = String(csv).trimEnd().split('\n');
  const keys = header.split(',');
  return lines.map((line) => {
    const cells = line.split(',');
    const last = cells
      .splice(keys.length - 1)
      .join(',')
      .replaceAll('"', '');
    const values = [...cells, last].map((cell) => (Number.isNaN(Number(cell)) ? cell : Number(cell)));
    return Object.fromEntries(keys.map((key, i) => [key, values[i] as number & string]));
  });
}
