// Terrain and bodies, each beside its theory or its published values.
import type { RunSummary } from '../../src/index.js';
import {
  WEDGE,
  coefficientOf,
  distanceFromLinearWave,
  fastest,
  momentumFluxes,
  pressureDrop,
  shedding,
  shockAngle,
  sphereDrag,
} from './body-measures.js';
import { type Published, brought, compare, compareOrders } from './compare.js';
import type { NewSection, Section } from './section.js';

export async function mountainWave(newSection: NewSection): Promise<Section> {
  const section = newSection('Mountain waves', "Linear theory, over Schär's ridge and Agnesi's hill.");
  const atRest = '--set parameters.height=4000 --set parameters.wind=0 --set forcing=null --end 3600';
  await compare(
    section,
    `mountain-wave ${atRest} --out mountain-at-rest`,
    [['largest speed', 0, 10, 'nm/s']],
    (result) => [1e9 * fastest(result)],
  );
  await compare(
    section,
    'mountain-wave --out mountain-wave',
    [['L² distance of w', 0, 0.2, 'of its norm']],
    (result) => [distanceFromLinearWave(result)],
  );
  const heights = [500, 2000, 6000, 10_000];
  const fluxes = heights.map((height): Published => [`momentum flux at ${height} m, over theory`, 1, 0.05]);
  await compare(section, `${brought(section, 'agnesi')} --out agnesi`, fluxes, (result) =>
    momentumFluxes(result, heights),
  );
  section.plot('mountain-wave', 'mountain-wave --field v --contours --window x=-25000:25000,y=0:11000');
  return section;
}

export function hill(newSection: NewSection): Section {
  const section = newSection('A round hill', 'None.');
  section.compute<RunSummary>('run hill --out hill');
  section.plot('hill', 'hill --field u --slice z=400');
  return section;
}

export async function cylinder(newSection: NewSection): Promise<Section> {
  const section = newSection('Cylinder in a channel', 'Schäfer and Turek (1996), cases 2D-1 and 2D-2.');
  const steady: Published[] = [
    ['Cd', 5.5795, 0.01],
    ['Δp', 0.11752, 0.01],
  ];
  await compare(section, 'cylinder --out cylinder', steady, (result) => [
    coefficientOf(result, 'x').at(-1)!,
    pressureDrop(result),
  ]);
  const periodic: Published[] = [
    ['St', 0.30184, 0.02],
    ['greatest Cd', 3.2274, 0.02],
    ['greatest Cl', 0.9866, 0.05],
  ];
  await compare(section, 'cylinder --set parameters.peak=1.5 --end 6 --out shedding', periodic, shedding);
  section.plot('cylinder', 'shedding --field speed');
  return section;
}

export async function sphere(newSection: NewSection): Promise<Section> {
  const section = newSection('Sphere', 'The standard drag at Re = 100.');
  await compare(section, `${brought(section, 'sphere')} --out sphere`, [['Cd', 1.087, 0.05]], (result) => [
    sphereDrag(result),
  ]);
  return section;
}

export async function wedge(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Shock on a wedge',
    "None. The angle follows from this system's jump conditions.",
  );
  const exact: Published = ['angle', Number(WEDGE.angle.toFixed(2)), 1, 'degrees'];
  await compare(section, `${brought(section, 'wedge')} --out wedge`, [exact], (result) => [
    shockAngle(result),
  ]);
  section.plot('wedge', 'wedge --field rho');
  return section;
}

export function circles(newSection: NewSection): Section {
  const section = newSection('Between two circles', 'Exact solutions. The orders must be at least 1.7.');
  for (const scheme of ['high-resolution', 'second-order'])
    for (const [name, fields] of Object.entries({ couette: ['u', 'v'], conduction: ['theta'] }))
      compareOrders(
        section,
        `${brought(section, name)} --scheme ${scheme} --cells 24,48,96,192`,
        `${name}-${scheme}`,
        fields,
        1.7,
      );
  return section;
}
