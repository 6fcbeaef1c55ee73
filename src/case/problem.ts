import type { Cut } from '../grid/cut.js';
import type { Filed } from '../grid/filed.js';
import { type Grid, domainVolume } from '../grid/grid.js';
import type { Expression } from './formula/expression.js';
import type { Physics, Tracer } from './physics.js';
import type { Statistics } from './statistics.js';

export const SCHEME_NAMES = ['first-order', 'second-order', 'high-resolution', 'rusanov'] as const;
export type SchemeName = (typeof SCHEME_NAMES)[number];

/** The fields of every flow, among which `output.fields` selects. */
export const OUTPUT_FIELDS = ['rho', 'theta', 'rho_theta', 'p2', 'u', 'v', 'w'] as const;
export type FlowField = (typeof OUTPUT_FIELDS)[number];
/** One of those, or a field in cells that the case has named. */
export type OutputField = FlowField | (string & {});
export type ByField<Value> = Partial<Record<FlowField, Value>> & Record<string, Value>;

/** The fields in which a case may state its initial data or its exact solution. */
export const PRESSURE_FIELDS = ['p', 'rho_theta', 'p2'] as const;
export const GAS_FIELDS = ['rho', 'theta', ...PRESSURE_FIELDS] as const;
export const STATE_FIELDS = [...GAS_FIELDS, 'u', 'v', 'w'] as const;
export type StateField = (typeof STATE_FIELDS)[number];

export interface TimeSettings {
  /** The time of the initial data. Default 0. */
  start?: number;
  end: number;
  /** A fixed step. */
  dt?: number;
  maxDt?: number;
  /** Replaces the scheme's own constant in its time-step rule. */
  cfl?: number;
  rule: 'flux' | 'sufficient';
  acousticCfl?: number;
  /** The run ends once no field changes faster than this share of its size per unit time. */
  steady?: number;
}

/** All that stepping depends on, as plain data that can pass between threads. */
export interface Model {
  eps: number;
  gamma: number;
  /** κ in p = κ (ρθ)^γ */
  pressureConstant: number;
  /** One component an axis; zeros without gravity. */
  gravity: number[];
  grid: Grid;
  time: TimeSettings;
  scheme: {
    name: SchemeName;
    eta: number;
    tolerance: number;
    /** φ, in the local field `r` alone: a face gets the upwind value plus φ/2 times the jump across it. */
    limiter?: Expression;
  };
  /** Whether to take the divergence out of the initial velocity. Left open, a large one is warned of. */
  project?: boolean;
  /** Set if the gas is the same everywhere and at all times. */
  uniform?: { rho: number; theta: number };
  physics?: Physics;
  /** What the bodies leave of the cells, if there are any. */
  cut?: Cut;
  tracers?: Tracer[];
  /** What to observe, if anything. It never changes the steps. */
  watch?: OutputSettings & { background?: Background };
}

const MODEL_KEYS =
  'eps gamma pressureConstant gravity grid time scheme project uniform physics cut tracers watch'.split(' ');

/** Leaves out what else `given` holds, which may be large or unable to pass between threads. */
export function modelOf(given: Model): Model {
  return Object.fromEntries(MODEL_KEYS.map((key) => [key, given[key as keyof Model]])) as unknown as Model;
}

export function gasVolume({ grid, cut }: Pick<Model, 'grid' | 'cut'>): number {
  return cut?.volume ?? domainVolume(grid);
}

export function hasGravity({ gravity }: Model): boolean {
  return gravity.some((g) => g !== 0);
}

export interface Probe {
  name: string;
  /** One coordinate an axis. */
  position: number[];
  /** All that the state holds, and the derived ones of `output.fields`. */
  fields: OutputField[];
}

/** A formula of place, time and the fields there. */
export interface FieldFormula {
  name: string;
  expression: Expression;
  /** As the case spells it. */
  text: string;
  /** The fields that it names. */
  fields: string[];
  /** How messages name it. */
  label: string;
}

export interface OutputSettings {
  every?: number;
  /** Increasing, without repeats, and strictly between the start and the end. Never given together with `every`. */
  times?: number[];
  /** In the order of the table of fields. */
  fields: OutputField[];
  probes: Probe[];
  integrals: FieldFormula[];
  profiles: FieldFormula[];
  statistics?: Statistics;
}

/** A field as code. Coordinates that the grid lacks are 0, and in initial data `t` is the start. */
export type FieldFunction = (x: number, y: number, z: number, t: number) => number;

export interface FieldSource {
  /** A formula, a function, or one value for each cell or low face. `valuesOnGrid` tells what may follow those. */
  data: Expression | FieldFunction | Float64Array;
  /** Set if `data` has only a rank's slab: the first finite value of the whole array, and its first positive one. */
  standIns?: number[];
  /** How messages name it, such as "drop.yaml, line 12: initial.rho". */
  label: string;
  /** The relative precision of values that were stored in less than float64. */
  roundOff?: number;
}

/** A state of the fluid as the case gives it. */
export interface StateSource {
  fields: Partial<Record<StateField, FieldSource>>;
  /** By name. An exact solution may leave some out. */
  tracers?: Record<string, FieldSource>;
  /** p = p0 + ε² p2 */
  p0: number;
  /** It gives the pressure, unless two `fields` fix the gas. Then it is only the background. */
  hydrostatic?: Hydrostatic;
  /** Of initial data, which are the same whenever they are asked for. */
  time?: number;
}

export function gasFieldsOf({ fields }: Pick<StateSource, 'fields'>): StateField[] {
  return GAS_FIELDS.filter((name) => fields[name]);
}

export interface Hydrostatic {
  theta: FieldSource;
  surfacePressure: number;
  label: string;
}

/** An atmosphere at rest, in memory that threads share, or in files that ranks share. */
export interface Background<Values = Float64Array | Filed> {
  pMean: number;
  /** `rho`, `theta` and `p2`. */
  fields: Record<string, Values>;
}

/** A checked case with its overrides applied. It survives structured cloning unless it holds functions. */
export interface Problem extends Model {
  /** The built-in name, the file's name without its extension, or "case". */
  name: string;
  description: string;
  output: OutputSettings;
  initial: StateSource;
  exact?: StateSource;
  warnings: string[];
  /** What a user should be told, but that casts no doubt on the numbers. */
  notes: string[];
  /** The case with all defaults, as JSON data. Arrays, functions and files appear as hashes of their content. */
  resolved: Record<string, unknown>;
  /** The dotted keys of `resolved` that the case leaves to their defaults. */
  unsaid: string[];
  /** Of those defaults: see editions.ts. */
  edition: number;
  /** `resolved` as YAML. `allmach run` accepts it, unless the initial data came from code or a file. */
  text: string;
}
