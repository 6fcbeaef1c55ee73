import type { RunSummary } from '../../src/index.js';
import { extent } from '../../src/plot/draw/axis.js';
import type { ConvergenceResult } from '../../src/study/results.js';
import { studyTables } from '../../src/study/study-tables.js';
import type { Table } from '../../src/study/table/table.js';
import { column, farthest, measure } from './measure.js';
import type { NewSection, Section } from './section.js';

/** What the paper proves of every run: positivity, conservation, and an energy that does not rise. */
async function addGuarantees(section: Section, runs: RunSummary[]): Promise<void> {
  const over = (name: string, of: (values: Float64Array) => number): Promise<number[]> =>
    Promise.all(
      runs.map(({ dir }) => measure(`${section.dir}/${dir}`, (result) => of(result.diagnostic(name)))),
    );
  const least = (values: Float64Array): number => extent([values])[0];
  const columns = [
    column(
      'steps',
      runs.map(({ steps }) => steps),
      'plain',
    ),
    column('least ρ', await over('min_rho', least), 'scientific'),
    column('least θ', await over('min_theta', least), 'scientific'),
    column(
      'relative drift of mass',
      await over('mass', (mass) => farthest(mass, mass[0]) / mass[0]),
      'scientific',
    ),
    column(
      'rises in energy',
      runs.map((run) => run.energy_rises),
      'plain',
    ),
  ];
  const keys = [
    column(
      'ε',
      runs.map(({ eps }) => eps),
      'plain',
    ),
  ];
  section.tables.push({
    title: `Over all steps of ${runs[0].case}`,
    keys,
    columns,
    sectionStarts: [],
    notes: [],
  });
}

export async function pulses(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Colliding acoustic pulses',
    'The pulses overlap at t = 0.04, and have parted and begun to steepen by t = 0.08.',
  );
  await addGuarantees(section, [section.compute('run pulses --out pulses')]);
  section.plot('pulses', 'pulses --field rho,u,p,theta --time 0,0.04,0.08');
  return section;
}

export async function extremeRiemann(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Extreme Riemann problem',
    'ρ and θ stay positive in the near vacuum between two rarefactions.',
  );
  await addGuarantees(section, [section.compute('run extreme-riemann --out extreme-riemann')]);
  section.plot('extreme-riemann', 'extreme-riemann --field rho,u,p,theta --time last');
  return section;
}

export async function riemann(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Riemann problem',
    'At ε = 1 the solution follows an explicit Rusanov run on 10,000 cells. At ε = 0.01 it is nearly constant.',
  );
  const runs: RunSummary[] = [];
  for (const eps of [1, 0.01]) {
    const [ours, reference] = [`riemann-${eps}`, `rusanov-${eps}`];
    runs.push(section.compute(`run riemann --eps ${eps} --out ${ours}`));
    section.compute(`run riemann --eps ${eps} --scheme rusanov --cells 10000 --out ${reference}`);
    section.plot(ours, `${ours} ${reference} --field rho,momentum,rho_theta`);
  }
  await addGuarantees(section, runs);
  const study = section.compute<ConvergenceResult>(
    'converge riemann --cells 300,600,1200 --reference rusanov-1 --out riemann-errors',
  );
  section.tables.push({ ...studyTables(study)[0], title: 'L1 distance to Rusanov on 10,000 cells' });
  return section;
}

async function incompressibilityTable(dir: string): Promise<Table> {
  const ours = await measure(dir, (result) => [
    farthest(result.field('rho_theta'), 1),
    result.diagnostic('max_divergence').at(-1),
  ]);
  return {
    title: 'The explosion at ε = 1e-4 and t = 0.05',
    keys: [column('largest', ['|ρθ − 1|', '|div u|'], 'plain')],
    columns: [
      column('paper', ['of order 1e-9', 'of order 1e-4'], 'plain'),
      column('allmach', ours, 'scientific'),
    ],
    sectionStarts: [],
    notes: [],
  };
}

export async function explosion(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Cylindrical explosion',
    'The case is run at ε = 1 and at ε = 1e-4, where the flow is all but incompressible.',
  );
  await addGuarantees(section, [
    section.compute('run explosion --out explosion-1'),
    section.compute('run explosion --eps 1e-4 --end 0.05 --out explosion-1e-4'),
  ]);
  section.tables.push(await incompressibilityTable(`${section.dir}/explosion-1e-4`));
  // One time each, since a common scale would wash out the later ones.
  for (const time of [0.1, 0.25, 0.5])
    section.plot('explosion-1', `explosion-1 --field rho,momentum --time ${time}`);
  section.plot('explosion-1e-4', 'explosion-1e-4 --field rho_theta,divergence,rho');
  return section;
}

export async function baroclinic(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Baroclinic vorticity generation',
    'The shear layer is wavy by t = 0.5, and has Kelvin-Helmholtz rolls by t = 1.',
  );
  await addGuarantees(section, [section.compute('run baroclinic --out baroclinic')]);
  section.plot('baroclinic', 'baroclinic --field rho,theta --time 0,0.5,1');
  return section;
}
