// The exact checks of viscosities that vary, and of the ground.
import { brought, compare, compareOrders } from './compare.js';
import type { NewSection, Section } from './section.js';

export async function columns(newSection: NewSection): Promise<Section> {
  const section = newSection(
    'Exact solutions of the boundary layer',
    'None. The orders must be at least 1.9.',
  );
  const studies = { ekman: '1x1x32,1x1x64,1x1x128', 'varying-viscosity': '32,64,128' };
  for (const scheme of ['high-resolution', 'second-order'])
    for (const [name, cells] of Object.entries(studies))
      compareOrders(
        section,
        `${brought(section, name)} --scheme ${scheme} --cells ${cells}`,
        `${name}-${scheme}`,
        ['u', 'v'],
        1.9,
      );
  await compare(
    section,
    `${brought(section, 'neutral-column')} --out neutral-column`,
    [['u*', 0.44721, 0.005]],
    (result) => [result.diagnostic('friction_velocity_z_low').at(-1)!],
  );
  return section;
}
