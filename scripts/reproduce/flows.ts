// The benchmarks of viscous, heated and open flows, each beside its published values.
import { centres } from '../../src/grid/grid.js';
import type { Result } from '../../src/index.js';
import { extent } from '../../src/plot/draw/axis.js';
import { type Published, compare, compareOrders } from './compare.js';
import type { NewSection, Section } from './section.js';

/** Row `j` of a 2D field's last record. Negative numbers count from the top. */
function rowOf(result: Result, field: string, j: number): Float64Array {
  const [rows, length] = result.shape(field);
  return result
    .field(field)
    .subarray(((j + rows) % rows) * length)
    .subarray(0, length);
}

/** Where the lines between these values cross 0. */
function zerosOf(places: Float64Array, values: Float64Array): number[] {
  return [...values].flatMap((value, i) =>
    value * values[i + 1] < 0
      ? [places[i] + ((places[i + 1] - places[i]) * value) / (value - values[i + 1])]
      : [],
  );
}

export async function cavity(newSection: NewSection): Promise<Section> {
  const section = newSection('Lid-driven cavity', 'Botella and Peyret (1998), at Re = 1000.');
  const published: Published[] = [
    ['least u on x = 0.5', -0.38857, 0.01],
    ['least v on y = 0.5', -0.52708, 0.01],
    ['largest v on y = 0.5', 0.37694, 0.01],
  ];
  await compare(section, 'cavity --out cavity', published, (result) => {
    const [cells, faces] = result.shape('u');
    const middle = result.field('u').filter((_, index) => index % faces === cells / 2);
    return [extent([middle])[0], ...extent([rowOf(result, 'v', cells / 2)])];
  });
  section.plot('cavity', 'cavity --field speed --contours');
  return section;
}

export async function heatedCavity(newSection: NewSection): Promise<Section> {
  const section = newSection('Heated cavity', 'Le Quéré et al. (2005), at Ra = 1e6 with constant viscosity.');
  const published: Published[] = [
    ['Nu on the hot wall', 8.85978, 0.01],
    ['Nu on the cold wall', 8.85978, 0.01],
    ['mean ρθ', 0.856338, 0.005],
  ];
  for (const eps of ['0', '1e-3'])
    await compare(section, `heated-cavity --eps ${eps} --out heated-cavity-${eps}`, published, (result) => {
      const last = (name: string): number => result.diagnostic(name).at(-1)!;
      const conducted = 1.2 * Number(result.settings.conductivity);
      return [
        last('rho_theta_flux_x_low') / conducted,
        -last('rho_theta_flux_x_high') / conducted,
        last('rho_theta_total'),
      ];
    });
  section.plot('heated-cavity', 'heated-cavity-0 --field theta --contours');
  return section;
}

export async function densityCurrent(newSection: NewSection): Promise<Section> {
  const section = newSection('Density current', 'Straka et al. (1993), at 25 m and 900 s.');
  const published: Published[] = [
    ['front, in m', 15537, 0.01],
    ['least θ′, in K', -9.77, 0.2, 'K'],
  ];
  await compare(section, 'density-current --out density-current', published, (result) => {
    const aboveFront = rowOf(result, 'theta', 0).map((theta) => theta - 299);
    return [zerosOf(centres(result.grid[0]), aboveFront).at(-1)!, extent([result.field('theta')])[0] - 300];
  });
  section.plot('density-current', 'density-current --field theta_prime');
  return section;
}

export async function taylorGreen(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Taylor-Green vortex',
    'The High-Order CFD Workshop, at Re = 1600: a spectral run on 512³.',
  );
  const published: Published[] = [
    ['E at t = 5', 0.118436, 0.05],
    ['E at t = 10', 0.074479, 0.05],
    ['peak of −dE/dt', 0.01286, 0.1],
  ];
  await compare(section, 'taylor-green --out taylor-green', published, (result) => {
    const [times, dt] = [result.diagnostic('time'), result.diagnostic('dt')];
    const energy = result.diagnostic('kinetic_energy').map((total) => total / (2 * Math.PI) ** 3);
    const decay = energy.map((after, step) => (step > 0 ? (energy[step - 1] - after) / dt[step] : 0));
    return [...[5, 10].map((time) => energy[times.indexOf(time)]), extent([decay])[1]];
  });
  section.plot('taylor-green', 'taylor-green --history kinetic_energy,dissipation');
  section.plot('taylor-green', 'taylor-green --field vorticity --slice x=0.05');
  return section;
}

export async function step(newSection: NewSection): Promise<Section> {
  const section = newSection('Backward-facing step', 'Gartling (1990), at Re = 800.');
  const published: Published[] = [
    ['reattachment below', 6.1, 0.03],
    ['separation above', 4.85, 0.03],
    ['reattachment above', 10.48, 0.03],
  ];
  await compare(section, 'step --out step', published, (result) => {
    const [below, above] = [0, -1].map((j) => zerosOf(result.grid[0].edges, rowOf(result, 'u', j)));
    return [below.at(-1)!, ...above.slice(-2)];
  });
  section.plot('step', 'step --field u --levels 0 --aspect 6');
  return section;
}

export async function manufactured(newSection: NewSection): Promise<Section> {
  const section = newSection('Manufactured solution', 'None. The orders must be at least 1.9.');
  for (const scheme of ['high-resolution', 'second-order']) {
    const out = `manufactured-${scheme}`;
    const line = `manufactured --scheme ${scheme} --cells 32,64,128 --eps 1,1e-3,0`;
    compareOrders(section, line, out, ['rho', 'u', 'v', 'theta', 'dye'], 1.9);
    section.plot(out, `${out} --field u,theta,dye --norm l1`, /^error/);
  }
  return section;
}
