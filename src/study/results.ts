import type { ByField, OutputField } from '../case/problem.js';
import type { RunSummary } from '../store/summary.js';

export type StudyStatus = 'done' | 'stopped' | 'failed' | 'pending';

export const NORM_NAMES = ['l1', 'l2', 'max'] as const;
export type NormName = (typeof NORM_NAMES)[number];

/** A figure for each field and norm. */
export type ByFieldAndNorm<T> = ByField<Record<NormName, T>>;

/** What keeps an error from falling further. */
export type Floor = 'round-off' | 'tolerance';

/** One run of a study, with the keys of its own summary once it has started. */
export interface StudyMember extends Partial<Omit<RunSummary, 'status'>> {
  /** The run's folder, as an absolute path. */
  dir: string;
  eps: number;
  cells: number[];
  /** The fixed time step, in a study that refines it. */
  dt?: number;
  /** The time of its initial data, unless that is 0. */
  start?: number;
  /** Its value for each key of `vary`. */
  values: Record<string, number | string>;
  status: StudyStatus;
  /** The log of its Slurm task, if that failed. */
  log?: string;
  /** Why orders or rates are null, by their figures' columns in CSV, such as `u_l1` or `limit_rho`. */
  floors?: Record<string, Floor>;
}

/** What tells a member from the others. */
export type Identity = Pick<StudyMember, 'dir' | 'eps' | 'cells' | 'dt' | 'values'>;

/** ρ and θ in L∞(0, T; L^γ), and the velocity as a vector in L²(0, T; L²). */
export type LimitFigures<T> = Record<'rho' | 'theta' | 'u', T>;

/** A figure is null where it is undefined, and in a member that is not done. */
export interface SweepMember extends StudyMember {
  /** The last kinetic energy over the first. */
  kinetic_energy_kept: number | null;
  /** ‖ρθ − Θ̄‖ in L∞(0, T; L^γ). */
  rho_theta_deviation: number | null;
  /** Its rate in ε, from the member with the next larger ε and otherwise the same values. */
  rho_theta_deviation_rate: number | null;
  /** In an atmosphere: the greatest ‖ρθ − ρθ of the background‖ in L^γ among the records, and its rate. */
  background_distance?: number | null;
  background_distance_rate?: number | null;
  /** With `limit`: the distance to the ε = 0 run on the same time steps. */
  limit?: LimitFigures<number>;
  limit_rates?: LimitFigures<number | null>;
}

/** `errors` and `orders` are empty until the run and its reference are done; `successive` leaves the finest run none. */
export interface ConvergenceRow extends StudyMember {
  errors: ByFieldAndNorm<number>;
  /** The cap on its step, where the study sets one. */
  max_dt?: number;
  /** From the next coarser run with the same other values; null on the coarsest, and where an error is at a floor. */
  orders: ByFieldAndNorm<number | null>;
}

export interface StudyHeader {
  format_version: number;
  allmach_version: string;
  /** The case's name. */
  name: string;
  description: string;
  /** The study's folder, as an absolute path. */
  dir: string;
  /** `stopped` if a signal cut it short; otherwise `failed` or `pending` if any member is, and else `done`. */
  status: StudyStatus;
  /** The errors that the tables show, if the options chose some. The members hold them all. */
  table_fields?: OutputField[];
  table_norms?: NormName[];
  /** The key whose values the tables put side by side. */
  table_columns?: string;
  /** Of orders or rates that stall. */
  warnings?: string[];
  /** Only from a dry run under Slurm: what would be submitted. Empty if nothing is missing. */
  slurm_script?: string;
}

/** The content of `sweep.json`. */
export interface SweepResult extends StudyHeader {
  kind: 'sweep';
  members: SweepMember[];
}

/** What the steps of a series of grids are scaled from. */
export interface StepBase extends Pick<Identity, 'eps' | 'values'> {
  /** The coarsest grid that the series had at first. */
  cells: number[];
  /** The cap on it, which is its longest step; null where the CFL number binds, so that there are no caps. */
  dt: number | null;
}

/** The content of `converge.json`. */
export interface ConvergenceResult extends StudyHeader {
  kind: 'converge';
  /** What gets finer from row to row. Absent means `cells`. */
  refined?: 'cells' | 'dt';
  /** `exact`, `finest`, `successive`, or the absolute path of a result file. */
  reference: string;
  /** What made the result file, if that is the reference. */
  reference_run?: Pick<RunSummary, 'scheme' | 'eps' | 'cells'>;
  /** Of every series that the folder has had. Absent in a study that 1.1.0 or earlier began, which has no caps. */
  step_bases?: StepBase[];
  /** Rows that differ only in what is refined follow one another, from coarse to fine. */
  rows: ConvergenceRow[];
}

export type StudyResult = SweepResult | ConvergenceResult;

export function membersOf(study: StudyResult): (SweepMember | ConvergenceRow)[] {
  return study.kind === 'sweep' ? study.members : study.rows;
}

/** What changes along a series. */
export type Varying = 'eps' | 'cells' | 'dt';

export function varyingIn(study: StudyResult): Varying {
  return study.kind === 'sweep' ? 'eps' : (study.refined ?? 'cells');
}

/** Equal for members that differ in nothing but `except`. */
export function seriesKey({ eps, cells, dt, values }: Identity, except: Varying): string {
  return JSON.stringify({ eps, cells, dt, values, [except]: undefined });
}
