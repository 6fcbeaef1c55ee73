// Measures allmach against the C peer and against itself. Run it while nothing else runs.
import { mkdirSync, rmSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { usableCores } from '../../src/parallel/cores.js';
import { COMPARISONS } from './comparisons.js';
import { printPhases } from './phases.js';
import { medians, printFigures } from './rounds.js';
import { WORK } from './runs.js';
import { drawErrorAgainstTime, printCflChoice, printExplicitCost } from './schemes.js';

const REPORTS: Record<string, () => void | Promise<void>> = {
  phases: printPhases,
  explicit: printExplicitCost,
  cfl: printCflChoice,
  schemes: drawErrorAgainstTime,
};
const PARTS = [...Object.keys(COMPARISONS), ...Object.keys(REPORTS)];

async function bench(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { rounds: { type: 'string', default: '3' } },
    allowPositionals: true,
  });
  const rounds = Number(values.rounds);
  if (!(Number.isInteger(rounds) && rounds > 0) || positionals.some((part) => !PARTS.includes(part))) {
    throw new Error(`Usage: npm run bench -- [--rounds N] [PART...]\nThe parts: ${PARTS.join(', ')}`);
  }
  mkdirSync(join(WORK, 'runs'), { recursive: true });
  console.log(
    `${cpus()[0].model}, ${usableCores()} cores, Node ${process.version}; medians of ${rounds} rounds\n`,
  );
  for (const part of positionals.length > 0 ? positionals : PARTS) {
    if (part in REPORTS) await REPORTS[part]();
    else printFigures(part, await medians(part === 'memory' ? 1 : rounds, COMPARISONS[part]));
  }
  rmSync(join(WORK, 'runs'), { recursive: true, force: true });
}

try {
  await bench();
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}
