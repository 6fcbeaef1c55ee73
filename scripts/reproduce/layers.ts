// The large-eddy simulations, whose results scatter from code to code, and so must lie in a range.
import type { Result, RunSummary } from '../../src/index.js';
import { convectiveLayer, stableLayer } from './layer-measures.js';
import { column, measure } from './measure.js';
import type { NewSection, Section } from './section.js';

type Row = [quantity: string, found: number, published: string, least: number, most: number];

async function compare(section: Section, name: string, of: (result: Result) => Row[]): Promise<void> {
  const run = section.compute<RunSummary>(`run ${name} --out ${name}`);
  const rows = (await measure(`${section.dir}/${run.dir}`, of)).map(
    ([quantity, found, published, least, most]) => {
      if (!(found >= least && found <= most)) section.misses.push(`${quantity} of ${run.dir}`);
      return [quantity, published, found.toPrecision(3), `${least} to ${most}`];
    },
  );
  const [key, ...columns] = ['quantity', 'published', 'allmach', 'bound'].map((heading, index) =>
    column(
      heading,
      rows.map((row) => row[index]),
      'plain',
    ),
  );
  const title = `${run.case} on ${run.cells.join('×')} cells, after ${run.steps} steps`;
  section.tables.push({ title, keys: [key], columns, sectionStarts: [], notes: [] });
}

export async function gabls1(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Stable boundary layer',
    'Beare et al. (2006): eight codes at 3.125 m, in the ninth hour.',
  );
  await compare(section, 'gabls1', (result) => {
    const { depth, frictionVelocity, heatFlux, jet } = stableLayer(result, [28800, 32400]);
    return [
      ['depth, in m', depth, '165 to 203', 150, 230],
      ['u*, in m/s', frictionVelocity, '0.252 to 0.293', 0.24, 0.31],
      ['heat flux, in K m/s', heatFlux, '-0.0133 to -0.0093', -0.015, -0.008],
      ['jet, in m/s', jet, '9.44 to 9.73', 9.2, 9.9],
    ];
  });
  section.plot('gabls1', 'gabls1 --profile wind,theta,uw,heat --time 7200..10800,18000..21600,28800..32400');
  return section;
}

export async function convective(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Convective boundary layer',
    'The case of Sullivan and Patton (2011), in its third hour.',
  );
  await compare(section, 'convective-layer', (result) => {
    const { entrainment, variance, imbalance } = convectiveLayer(result, [7200, 10800]);
    return [
      ["least heat flux over the ground's", entrainment, 'about -0.2', -0.3, -0.1],
      ['peak of var(w), over w*²', variance, '0.4 to 0.45', 0.35, 0.5],
      ['miss of the heat budget, over the input', imbalance, '0', 0, 1e-10],
    ];
  });
  section.plot('convective-layer', 'convective-layer --profile heat,w2,theta --time 3600..7200,7200..10800');
  return section;
}
