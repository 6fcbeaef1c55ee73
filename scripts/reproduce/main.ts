// Regenerates the tables and figures of docs/validation.md, through allmach's commands.
import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { formatCount, formatDuration } from '../../src/format.js';
import { makeFolder, writeAtomically } from '../../src/store/files.js';
import { usableCores } from '../../src/parallel/cores.js';
import { figuresHtml, pageHtml, tableHtml, textHtml } from '../../src/plot/html.js';
import { tableMarkdown } from '../../src/study/table/markdown.js';
import { circles, cylinder, hill, mountainWave, sphere, wedge } from './bodies.js';
import { baroclinic, explosion, extremeRiemann, pulses, riemann } from './cases.js';
import { columns } from './columns.js';
import { cavity, densityCurrent, heatedCavity, manufactured, step, taylorGreen } from './flows.js';
import { convective, gabls1 } from './layers.js';
import { type NewSection, Section } from './section.js';
import { vortexErrors, vortexLimit } from './vortex.js';

interface Part {
  make(newSection: NewSection): Section | Promise<Section>;
  /** Which of its figures is docs/figures/NAME.png. */
  figure?: string;
}

const PAPER: Record<string, Part> = {
  pulses: { make: pulses, figure: 'pulses/p.png' },
  'extreme-riemann': { make: extremeRiemann },
  riemann: { make: riemann, figure: 'riemann-1/rho.png' },
  'vortex-errors': { make: vortexErrors, figure: 'vortex-errors/error-rho.png' },
  'vortex-limit': { make: vortexLimit, figure: 'vortex-limit/limit-by-eps.png' },
  explosion: { make: explosion, figure: 'explosion-1/rho-t0.25.png' },
  baroclinic: { make: baroclinic, figure: 'baroclinic/rho-t1.png' },
};

const FLOWS: Record<string, Part> = {
  cavity: { make: cavity, figure: 'cavity/speed.png' },
  'heated-cavity': { make: heatedCavity, figure: 'heated-cavity/theta.png' },
  'density-current': { make: densityCurrent, figure: 'density-current/theta_prime.png' },
  'taylor-green': { make: taylorGreen, figure: 'taylor-green/history-kinetic_energy.png' },
  step: { make: step, figure: 'step/u.png' },
  manufactured: { make: manufactured, figure: 'manufactured-high-resolution/error-theta.png' },
};

const LAYERS: Record<string, Part> = {
  columns: { make: columns },
  gabls1: { make: gabls1, figure: 'gabls1/statistic-wind.png' },
  'convective-layer': { make: convective, figure: 'convective-layer/statistic-heat.png' },
};

const BODIES: Record<string, Part> = {
  'mountain-wave': { make: mountainWave, figure: 'mountain-wave/v.png' },
  hill: { make: hill, figure: 'hill/u-z400.png' },
  cylinder: { make: cylinder, figure: 'cylinder/speed.png' },
  sphere: { make: sphere },
  wedge: { make: wedge, figure: 'wedge/rho.png' },
  circles: { make: circles },
};

const PARTS = { ...PAPER, ...FLOWS, ...BODIES, ...LAYERS };

/** What the command line may name. */
const CHOICES = new Map([
  ['paper', Object.keys(PAPER)],
  ['bodies', Object.keys(BODIES)],
  ['flows', Object.keys(FLOWS)],
  ['layers', Object.keys(LAYERS)],
  ...Object.keys(PARTS).map((name): [string, string[]] => [name, [name]]),
]);

const INTRODUCTION =
  'Published results as allmach computes them. "The paper" is K. R. Arun and R. Ghorai, "A Structure-Preserving ' +
  'Scheme for the Euler System with Potential Temperature Transport", arXiv 2508.15416. Each section ends with its ' +
  "commands. docs/validation.md says where the numbers differ from the paper's, and why.";

function chosenParts(words: string[]): [string, Part][] {
  const stray = words.find((word) => !CHOICES.has(word));
  if (stray !== undefined) throw new Error(`No section is called "${stray}".`);
  const names = words.flatMap((word) => CHOICES.get(word)!);
  return Object.entries(PARTS).filter(([name]) => names.length === 0 || names.includes(name));
}

function sectionHtml({ title, published, tables, figures, commands }: Section): string[] {
  return [
    textHtml('h2', title),
    textHtml('p', `Published: ${published}`),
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
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const { out, resume, docs } = values;
  const chosen = chosenParts(positionals);
  makeFolder(out);

  const sections: Section[] = [];
  for (const [name, { make, figure }] of chosen) {
    sections.push(await make((title, published) => new Section(title, published, out, resume)));
    if (docs && figure) copyFileSync(join(out, 'figures', figure), join('docs', 'figures', `${name}.png`));
  }

  const timing =
    `This took ${formatDuration(process.uptime())} on ${formatCount(usableCores(), 'core')}` +
    (resume ? ', with finished runs reused.' : '.');
  const parts = [textHtml('p', INTRODUCTION), textHtml('p', timing), ...sections.flatMap(sectionHtml)];
  const tables = sections.flatMap((section) => section.tables).map(tableMarkdown);
  writeAtomically(join(out, 'report.html'), pageHtml('Published results, reproduced', parts));
  writeAtomically(join(out, 'tables.md'), tables.join('\n'));
  console.log(`${tables.join('\n')}\n${timing}\nThe report is ${join(out, 'report.html')}`);
  for (const miss of sections.flatMap(({ misses }) => misses)) {
    console.error(`Out of bounds: ${miss}.`);
    process.exitCode = 1;
  }
}

try {
  await reproduce();
} catch (error) {
  console.error(
    `Error: ${(error as Error).message}\nUsage: npm run reproduce -- [SECTION...] [--out DIR] [--resume] [--docs]\n` +
      `Sections: ${[...CHOICES.keys()].join(', ')}`,
  );
  process.exitCode = 1;
}
