import type { SideType } from './physics.js';
import type { FieldFunction, OutputField, SchemeName } from './problem.js';

/** A number, or a formula as text. */
type Formula = number | string;

/**
 * Values on the grid, flat with x fastest or nested as [z][y][x]. Velocities are on faces: n + 1 along
 * their own axis, or n if that axis is periodic.
 */
type FieldArray = ArrayLike<number> | readonly FieldArray[];

/** Formulas for the velocity, `theta`, `rho`, `theta_flux`, `heat_flux`, `z0`, `z0h`, `p2` or a tracer, and `fluxes` by tracer. */
type SurfaceValues = Record<string, Formula | Record<string, Formula>>;

type SideDefinition = SideType | ({ type: SideType } & SurfaceValues);

type AxisDefinition = {
  boundary?: 'periodic' | SideDefinition | { low: SideDefinition; high: SideDefinition };
} & ({ from: Formula; to: Formula; cells: number; stretch?: string } | { edges: ArrayLike<number> });

/** Two of `rho`, `theta` and a pressure (`p`, `rho_theta` or `p2`) fix the gas. Velocities default to 0. */
interface StateDefinition<Field> {
  rho?: Field;
  theta?: Field;
  p?: Field;
  rho_theta?: Field;
  /** p = `p0` + ε² `p2`: the only form that keeps its digits at tiny ε. */
  p2?: Field;
  p0?: Formula;
  u?: Field;
  v?: Field;
  w?: Field;
}

/** Each of `value` and the axes is a list of numbers, or beside `file` the name of a column or a variable. */
interface TableDefinition extends Partial<Record<'x' | 'y' | 'z' | 't', string | ArrayLike<Formula>>> {
  file?: string;
  /** Along several axes, flat with x fastest or nested as [t][z][y][x]. */
  value: string | ArrayLike<Formula> | FieldArray;
  /** Keeps the end values where the grid or the run reaches beyond the table. */
  outside?: 'hold';
}

/** A case in code, with the keys of a case file. */
export interface CaseDefinition {
  description?: string;
  /** Puts units into `solution.h5` and on axes. It changes no number. */
  units?: 'SI';
  /** The reference Mach number; 0 is the incompressible limit. */
  eps: number;
  /** Default 1.4. */
  gamma?: number;
  /** κ in p = κ (ρθ)^γ; default 1. */
  pressure_constant?: Formula;
  /** One component an axis. */
  gravity?: readonly Formula[];
  /** ν, with μ = ρν; or μ itself. */
  viscosity?: Formula;
  dynamic_viscosity?: Formula;
  /** K, with k = ρK; or k itself. */
  diffusivity?: Formula;
  conductivity?: Formula;
  /** f about z, or about x, y and z. */
  coriolis?: Formula | readonly Formula[];
  /** The wind that a pressure gradient holds against the rotation, as formulas of height and time. */
  geostrophic?: { u?: Formula; v?: Formula };
  /** By default the constant is 0.23, and the Prandtl number 1/3. */
  turbulence?: 'smagorinsky' | { model?: 'smagorinsky'; constant?: Formula; prandtl?: Formula };
  /** `inside` is a condition on the place. The type is `wall` by default. */
  bodies?: Record<string, { inside: string; type?: 'wall' | 'no-slip' | 'rough' } & SurfaceValues>;
  tracers?: Record<string, { initial?: Formula | FieldFunction | FieldArray; diffusivity?: Formula }>;
  /** The rates of the velocity, `theta` and tracers, as formulas of place, time and the local fields. */
  forcing?: Record<string, Formula>;
  /** Numbers for the formulas. */
  parameters?: Record<string, Formula>;
  /** Values along x, y, z or t, linear in between, that any formula can use by name. */
  tables?: Record<string, TableDefinition>;
  grid: { x: AxisDefinition; y?: AxisDefinition; z?: AxisDefinition };
  /** Named formulas, each seeing those before it. */
  define?: Record<string, Formula>;
  initial: StateDefinition<Formula | FieldFunction | FieldArray> & {
    /** An HDF5 or NetCDF file that holds the fields. */
    file?: string;
    /** Fields and tracers as formulas of the file's own variables. */
    variables?: Record<string, Formula>;
    /** Whether to take a file on another grid, by its coordinates. */
    regrid?: boolean;
    /** Whether to take the divergence out of the velocity first. Left open, a large one is warned of. */
    project?: boolean;
    /** In place of a pressure: the balance of gravity with a background `theta`. */
    hydrostatic?: { theta: Formula | FieldFunction; p_surface: Formula };
  };
  /** The exact solution in x, y, z and t; `'initial'` marks a steady one. */
  exact?: 'initial' | StateDefinition<Formula | FieldFunction> | Record<string, Formula | FieldFunction>;
  time: {
    /** The time of the initial data, or `'file'` for the last time in `initial.file`. Default 0. */
    start?: Formula;
    end: Formula;
    /** A fixed step. */
    dt?: Formula;
    max_dt?: Formula;
    cfl?: number;
    rule?: 'flux' | 'sufficient';
    acoustic_cfl?: number;
    /** Ends the run once no field changes faster than this share of its size per unit time. */
    steady?: Formula;
  };
  scheme?: {
    name?: SchemeName;
    eta?: number;
    tolerance?: number;
    /** Of `second-order`: `koren`, `minmod`, `mc`, `van-leer`, `superbee`, or a formula in the ratio `r`. */
    limiter?: Formula;
  };
  /** The start and the end are always written. */
  output?: {
    every?: Formula;
    times?: readonly Formula[];
    /** Stored or derived. */
    fields?: readonly OutputField[];
    /** Places at which the fields are written after each step. */
    probes?: Record<string, { x: Formula; y?: Formula; z?: Formula }>;
    /** Formulas of the fields, whose integrals join the diagnostics. */
    integrals?: Record<string, Formula>;
    /** Formulas of the fields, whose means over all axes but the last are in each record. */
    profiles?: Record<string, Formula>;
    /** Profiles that are averaged over each interval of `every`. Their formulas also have `mean`, `dev`, `var` and `flux`. */
    statistics?: { every: Formula; profiles: Record<string, Formula> };
  };
}

/** Changes to a case. Each may be typed, or text as on the command line. */
export interface Overrides {
  eps?: number | string;
  end?: number | string;
  dt?: number | string;
  scheme?: SchemeName | (string & {});
  tolerance?: number | string;
  /** One number sets x, and the other axes keep their ratio to it; or one number an axis, such as "800x160". */
  cells?: number | readonly number[] | string;
  /** Any keys of the case, such as `{ 'parameters.wind': 0.1 }`. `null` removes a key. */
  set?: Record<string, unknown>;
}
