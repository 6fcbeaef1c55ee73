// Regenerates the tables and figures of Arun and Ghorai, arXiv 2508.15416, through allmach's commands.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { formatCount, formatDuration } from '../../src/format.js';
import { makeFolder, writeAtomically } from '../../src/store/files.js';
import { usableCores } from '../../src/parallel/cores.js';
import { figuresHtml, pageHtml, tableHtml, textHtml } from '../../src/plot/html.js';
import { tableMarkdown } from '../../src/study/table/markdown.js';
import { baroclinic, explosion, extremeRiemann, pulses, riemann } from './cases.js';
import { type NewSection, Section } from './section.js';
import { vortexErrors, vortexLimit } from './vortex.js';

/** The files in docs/figures, and where among the figures each comes from. */
const DOCS_FIGURES = {
  'baroclinic.png': 'baroclinic/rho-t1.png',
  'explosion.png': 'explosion-1/rho-t0.25.png',
  'pulses.png': 'pulses/p.png',
  'riemann.png': 'riemann-1/rho.png',
  'vortex-errors.png': 'vortex-errors/error-rho.png',
  'vortex-limit.png': 'vortex-limit/limit-by-eps.png',
};

const INTRODUCTION =
  'The tables and figures of K. R. Arun and R. Ghorai, "A Structure-Preserving Scheme for the Euler System with ' +
  'Potential Temperature Transport", arXiv 2508.15416, as allmach computes them. Each section ends with its ' +
  "commands. docs/validation.md says where the numbers differ from the paper's, and why.";

function sectionHtml({ title, paper, tables, figures, commands }: Section): string[] {
  return [
    textHtml('h2', title),
    textHtml('p', `In the paper: ${paper}`),
    ...tables.map(tableHtml),
    figuresHtml(figures),
    textHtml('pre', commands.join('\n')),
  ];
}

async function reproduce(): Promise<void> {
  const options = {
    out: { type: 'string', default: join('runs', 'paper') },
    resume: { type: 'boolean', default: false },
    docs: { type: 'boolean', default: false },
  } as const;
  const { out, resume, docs } = parseArgs({ options }).values;
  makeFolder(out);
  const newSection: NewSection = (title, paper) => new Section(title, paper, out, resume);

  const sections: Section[] = [];
  for (const part of [pulses, extremeRiemann, riemann]) sections.push(await part(newSection));
  const firstTable = vortexErrors(newSection);
  sections.push(firstTable.section);
  for (const part of [vortexLimit, explosion, baroclinic]) sections.push(await part(newSection));

  const timing =
    `The first table's 16 runs took ${formatDuration(firstTable.seconds)}, and the whole ` +
    `${formatDuration(process.uptime())}, on ${formatCount(usableCores(), 'core')}` +
    (resume ? ', with finished runs reused.' : '.');
  const parts = [textHtml('p', INTRODUCTION), textHtml('p', timing), ...sections.flatMap(sectionHtml)];
  const tables = sections.flatMap((section) => section.tables).map(tableMarkdown);
  writeAtomically(join(out, 'report.html'), pageHtml('The paper, reproduced', parts));
  writeAtomically(join(out, 'tables.md'), tables.join('\n'));
  for (const [name, source] of docs ? Object.entries(DOCS_FIGURES) : []) {
    copyFileSync(join(out, 'figures', source), join('docs', 'figures', name));
  }
  console.log(`${tables.join('\n')}\n${timing}\nThe report is ${join(out, 'report.html')}`);
}

try {
  await reproduce();
} catch (error) {
  console.error(
    `Error: ${(error as Error).message}\nUsage: npm run reproduce -- [--out DIR] [--resume] [--docs]`,
  );
  process.exitCode = 1;
}
