import * as z from 'zod';
import { ALL_FIELDS } from './fields.js';
import { LIMITERS } from './limiter.js';
import { SIDE_TYPES, WALL_TYPES } from './physics.js';
import { SCHEME_NAMES } from './problem.js';
import {
  column,
  field,
  flag,
  formula,
  keyword,
  list,
  named,
  namedFormulas,
  section,
  withTracers,
} from './schema-parts.js';

const velocities = (what: string): Record<'u' | 'v' | 'w', z.ZodOptional<z.ZodType<number | string>>> => ({
  u: formula(`${what} along x.`).optional(),
  v: formula(`${what} along y.`).optional(),
  w: formula(`${what} along z.`).optional(),
});

const wallValues = {
  theta_flux: formula("A wall's flux of rho*theta into the gas.").optional(),
  heat_flux: formula(
    "A wall's kinematic flux of theta into the gas, in place of theta or theta_flux.",
  ).optional(),
  // A tracer of this name has a value here.
  fluxes: z
    .union(
      [z.number(), z.string(), z.record(z.string(), formula('A kinematic flux.'))],
      'must hold a flux for each tracer, as in { dye: 0.1 }',
    )
    .describe("A wall's kinematic fluxes of tracers into the gas, by name.")
    .optional(),
  z0: formula("A rough wall's roughness length.").optional(),
  z0h: formula('The same for theta and the tracers. Default z0.').optional(),
};
type SurfaceValues = Partial<Record<string, number | string | Record<string, number | string>>>;

const body = withTracers(
  '',
  {
    inside: formula('A condition on the place, such as y < 100*exp(-(x/500)^2).'),
    type: keyword(WALL_TYPES).describe('Default wall, along which the gas slips.').optional(),
    ...velocities('On a no-slip body, the velocity of its surface'),
    theta: formula('The potential temperature of its surface.').optional(),
    ...wallValues,
  },
  formula("A tracer's value on its surface."),
) as z.ZodType<{ inside: number | string; type?: (typeof WALL_TYPES)[number] } & SurfaceValues>;

const turbulence = section('turbulence', {
  model: keyword(['smagorinsky']).describe("Smagorinsky and Lilly's, the only one.").optional(),
  constant: formula("The mixing length over the cells' size. Default 0.23.").optional(),
  prandtl: formula('The eddy viscosity over the eddy diffusivity. Default 1/3.').optional(),
});

const sideType = keyword(['periodic', ...SIDE_TYPES]);
const sideWithValues = withTracers(
  '',
  {
    type: sideType,
    ...velocities('On an inflow, an open side or a no-slip wall, the velocity'),
    theta: formula('The potential temperature of an inflow, an open side or a wall.').optional(),
    rho: formula('The density of the gas that enters through an open side.').optional(),
    ...wallValues,
    p2: formula(
      "An outflow's pressure. Default: it keeps its initial mean, and follows the gas inside.",
    ).optional(),
  },
  formula("A tracer's value on an inflow, an open side or a wall."),
) as z.ZodType<{ type: SideName } & SurfaceValues>;
const side = z.union([sideType, sideWithValues]);

const axis = section('grid.x', {
  from: formula('The low end.').optional(),
  to: formula('The high end.').optional(),
  cells: formula('The number of cells.').optional(),
  stretch: formula('A formula in s that maps [0, 1] onto [0, 1], increasing.').optional(),
  edges: list(formula('A cell edge.')).describe('The cell edges, in place of from, to and cells.').optional(),
  boundary: z
    .union([sideType, sideWithValues, section('grid.x.boundary', { low: side, high: side })])
    .describe('Periodic by default, or one side for both ends, or a low and a high one.')
    .optional(),
});

const stateShape = {
  rho: field('Density.'),
  theta: field('Potential temperature.'),
  p: field('Pressure.'),
  rho_theta: field('Density times potential temperature.'),
  p2: field('Pressure as p = p0 + eps^2 p2, the only form that keeps its digits at tiny eps.'),
  p0: formula('The constant pressure under p2. Default 1.').optional(),
  hydrostatic: section('initial.hydrostatic', {
    theta: field("The background's potential temperature.").unwrap(),
    p_surface: formula('The pressure at the ground.'),
  })
    .describe('In place of a pressure: the one that balances gravity.')
    .optional(),
  u: field('Velocity along x. Default 0.'),
  v: field('Velocity along y. Default 0.'),
  w: field('Velocity along z. Default 0.'),
};

const exactState = withTracers('exact', stateShape, field('A tracer.'));

const scheme = section('scheme', {
  name: keyword(SCHEME_NAMES)
    .describe('Default first-order, or high-resolution for a case that needs it.')
    .optional(),
  eta: formula(
    "The first-order scheme's stabilisation. Default 1.5, the least that is proved stable.",
  ).optional(),
  tolerance: formula('The relative residual at which the pressure solve stops.').optional(),
  limiter: formula("The second-order scheme's limiter: a name, or a formula in the ratio r.")
    .meta({ examples: Object.keys(LIMITERS) })
    .optional(),
});

const probe = section('output.probes.NAME', {
  x: formula('Its place along x.').optional(),
  y: formula('Its place along y.').optional(),
  z: formula('Its place along z.').optional(),
});

const table = section('tables.NAME', {
  file: z
    .string('must be a path')
    .describe('A text table, a sounding, NetCDF or HDF5, relative to the case file.')
    .optional(),
  value: column("The values, or the file's column or variable that has them."),
  x: column("The points along x, or the file's column or coordinate that has them."),
  y: column('The same along y, which is the height in 2D.'),
  z: column('The same along z.'),
  t: column('The same in time.'),
  outside: keyword(['hold'])
    .describe('Keeps the end values where the grid or the run reaches beyond the table.')
    .optional(),
  source: z.string('must be text').describe('Where the numbers came from.').optional(),
});

const fieldName = z
  .string('must be the name of a field')
  .meta({ examples: ALL_FIELDS.map(({ name }) => name) });

export const caseSchema = section('', {
  $schema: z.string().describe('For editors; allmach ignores it.').optional(),
  description: z.string('must be text').describe('A line about the case.').optional(),
  units: keyword(['SI'])
    .describe('Puts SI units into solution.h5 and on axes. It changes no number.')
    .optional(),
  eps: formula('The reference Mach number. 0 is the incompressible limit.'),
  gamma: formula('The ratio of specific heats, at least 1. Default 1.4.').optional(),
  pressure_constant: formula('The constant in p = constant (rho theta)^gamma. Default 1.').optional(),
  gravity: list(formula('A component.')).describe('One component an axis.').optional(),
  viscosity: formula('The kinematic viscosity: a formula of place, time and the local fields.').optional(),
  dynamic_viscosity: formula('The dynamic viscosity, in place of viscosity.').optional(),
  diffusivity: formula('The diffusivity of theta, whose conductivity is rho times this.').optional(),
  conductivity: formula('The conductivity of theta, in place of diffusivity.').optional(),
  coriolis: list(formula('A formula of place.')).describe('f about z, or about x, y and z.').optional(),
  geostrophic: section('geostrophic', {
    u: formula('Along x: a formula of height and time. Default 0.').optional(),
    v: formula('The same along y.').optional(),
  })
    .describe('The wind that a pressure gradient holds against the rotation.')
    .optional(),
  turbulence: z
    .union([
      keyword(['smagorinsky']).transform((model): z.output<typeof turbulence> => ({ model })),
      turbulence,
    ])
    .describe('An eddy viscosity and its settings, or only its name.')
    .optional(),
  bodies: named(body, 'Terrain and solid bodies, by name.'),
  tracers: named(
    section('tracers.NAME', {
      initial: field('Its amount per mass at the start. Default 0.'),
      diffusivity: formula('Default 0.').optional(),
    }),
    'What the gas carries along, by name.',
  ),
  forcing: (
    withTracers(
      '',
      { ...velocities('The acceleration'), theta: formula('The rate of theta.').optional() },
      formula('The rate of a tracer.'),
    ) as z.ZodType<Partial<Record<string, number | string>>>
  )
    .describe('Rates, as formulas of place, time and the local fields.')
    .optional(),
  parameters: namedFormulas('Numbers for the formulas. --set and --vary reach them.'),
  tables: named(table, 'Values along x, y, z or t, linear in between, that any formula can use by name.'),
  grid: section('grid', {
    x: axis.describe('The first axis.'),
    y: axis.describe('The second axis.').optional(),
    z: axis.describe('The third axis.').optional(),
  }).describe('x, or x and y, or x, y and z.'),
  define: namedFormulas('Named formulas, each seeing those before it.'),
  initial: section('initial', {
    ...stateShape,
    file: z
      .string('must be a path')
      .describe('An HDF5 or NetCDF file of fields, relative to the case file.')
      .optional(),
    variables: namedFormulas("Fields and tracers as formulas of the file's own variables."),
    regrid: flag('Whether to take a file on another grid, by its coordinates.'),
    project: flag(
      'Whether to take the divergence out of the velocity first. Left open, a large one is warned of.',
    ),
  }).describe('Two of rho, theta and a pressure, and the velocity.'),
  exact: z
    .union([keyword(['initial']), exactState])
    .describe('The exact solution as formulas in x, y, z and t, or "initial" for a steady one.')
    .optional(),
  time: section('time', {
    start: formula(
      'The time of the initial data, or "file" for the last time in initial.file. Default 0.',
    ).optional(),
    end: formula('The time at which the run ends.'),
    dt: formula('A fixed step, in place of the rule.').optional(),
    max_dt: formula('An upper bound on the step.').optional(),
    cfl: formula("Replaces the scheme's own constant in its time-step rule.").optional(),
    rule: keyword(['flux', 'sufficient']).describe("The first-order scheme's rule. Default flux.").optional(),
    acoustic_cfl: formula('Adds the bound dt <= acoustic_cfl width/(|u| + c), to resolve sound.').optional(),
    steady: formula(
      'Ends the run once no field changes faster than this share of its size per unit time.',
    ).optional(),
  }).describe('The start, the end, and the choice of steps.'),
  scheme: z
    .union([keyword(SCHEME_NAMES).transform((name): z.output<typeof scheme> => ({ name })), scheme])
    .describe('The scheme and its settings, or only its name.')
    .optional(),
  output: section('output', {
    every: formula('The time between records.').optional(),
    times: list(formula('A time.')).describe('The times of the records, in place of every.').optional(),
    fields: list(fieldName, (value) => String(value).split(','))
      .describe('The fields to write, which may be derived ones. Default: all that are not derived.')
      .optional(),
    probes: named(probe, 'Places at which the fields are written after each step.'),
    integrals: namedFormulas('Formulas of the fields, whose integrals join the diagnostics.'),
    profiles: namedFormulas(
      'Formulas of the fields, whose means over all axes but the last are in each record.',
    ),
    statistics: section('output.statistics', {
      every: formula('The length of each interval.'),
      profiles: namedFormulas('Formulas of the fields, with mean, dev, var and flux.'),
    })
      .describe('Profiles that are averaged in time, over intervals of their own.')
      .optional(),
  })
    .describe('What to write. The start and the end are always written.')
    .optional(),
});

export type CaseSpec = z.output<typeof caseSchema>;
export type TableSpec = z.output<typeof table>;
export type AxisSpec = z.output<typeof axis>;
type SideName = z.output<typeof sideType>;
export type SideSpec = z.output<typeof side>;
export type StateSpec = z.output<typeof exactState>;

/** The JSON Schema that editors use. */
export function caseJsonSchema(): object {
  const schema = z.toJSONSchema(caseSchema, { io: 'input', target: 'draft-7', unrepresentable: 'any' });
  return { title: 'An allmach case', ...schema };
}
