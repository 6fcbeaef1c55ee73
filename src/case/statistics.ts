// `output.statistics`. Each formula is split into means over levels, which kernels take, and what is then made of those.
import { AXIS_NAMES, VELOCITY_NAMES } from '../grid/grid.js';
import { fieldIn, verticalAxis } from './fields.js';
import { type Expression, FormulaError, type TermTable } from './formula/expression.js';
import type { FieldFormula, Model } from './problem.js';
import type { Dialect } from './scope.js';

export const STATISTICS = 'statistics';
export const statisticPath = (name: string): string => `${STATISTICS}/${name}`;
/** Beside the height, the coordinates of that group: each interval's end and its start. */
export const INTERVAL_NAMES = ['time', 'start'] as const;

export const FLUX_KINDS = ['flux', 'resolved_flux', 'subgrid_flux', 'conserved_flux'] as const;
export type FluxKind = (typeof FLUX_KINDS)[number];

/** Its expression is one of means, or else of fluxes, and of the height and t. */
export interface Statistic extends FieldFormula {
  /** Fluxes lie on the faces between the levels. */
  onFaces: boolean;
}

export interface Statistics {
  every: number;
  /** What is averaged over each level: formulas of place, time, the fields and the means before them. */
  means: Expression[];
  /** The quantities whose fluxes are asked for. */
  fluxes: string[];
  profiles: Statistic[];
}

// No field can have such names.
export const meanVariable = (index: number): string => `mean:${index}`;
export const fluxVariable = (kind: FluxKind, of: string): string => `${kind}:${of}`;

/** The place among the means of one that a variable stands for, or −1. */
export const meanIndex = (variable: string): number => Number(/^mean:(\d+)$/.exec(variable)?.[1] ?? -1);

export function fluxIn(variable: string): { kind: FluxKind; of: string } | undefined {
  const [kind, of] = variable.split(':') as [FluxKind, string];
  return of && FLUX_KINDS.includes(kind) ? { kind, of } : undefined;
}

const variablesOf = (expression: Expression): string[] =>
  expression.flatMap((term) => (term.kind === 'variable' ? term.name : []));

/** Gathers the means and the fluxes of a case's statistics while their formulas are parsed. */
export class StatisticParts implements Dialect {
  readonly means: Expression[] = [];
  readonly fluxes: string[] = [];
  private readonly keys: string[] = [];
  private readonly height: string;

  constructor(private readonly model: Model) {
    this.height = AXIS_NAMES[model.grid.length - 1];
  }

  readonly functions: Dialect['functions'] = new Map([
    ['mean', (table, f) => this.mean(table, f)],
    ['dev', (table, f) => this.dev(table, f)],
    ['var', (table, f) => this.mean(table, table.call('*', this.dev(table, f), this.dev(table, f)))],
    ...FLUX_KINDS.map((kind) => [kind, (table: TermTable, f: number) => this.flux(kind, table, f)] as const),
  ]);

  /** A plain formula stands for its mean. */
  readonly whole = (table: TermTable, f: number): number => this.mean(table, f);

  /** `theta_anomaly` is `dev(theta)`, if the levels are those of gravity. */
  readonly field = (table: TermTable, name: string): number => {
    const { formula, needs } = fieldIn(this.model, name);
    if (!formula || !name.endsWith('_anomaly')) return table.variable(name);
    if (verticalAxis(this.model.gravity) !== this.model.grid.length - 1)
      throw new FormulaError(`in a statistic, ${name} needs gravity along ${this.height}`);
    return this.dev(table, table.variable(needs[0]));
  };

  /** The terms of a formula and of all the means under it, to see what it uses. */
  withMeans(expression: Expression): Expression {
    const under = new Set([expression]);
    for (const part of under)
      for (const index of variablesOf(part).map(meanIndex)) if (index >= 0) under.add(this.means[index]);
    return [...under].flat();
  }

  private mean(table: TermTable, f: number): number {
    const expression = table.extract(f);
    const variables = variablesOf(expression);
    const others = variables.filter((name) => !fluxIn(name) && name !== 't' && name !== this.height);
    if (others.length > 0 && variables.some(fluxIn))
      throw new FormulaError(
        `a flux lies on the faces between the levels, so it goes only with other fluxes, ${this.height} and t`,
      );
    if (others.every((name) => meanIndex(name) >= 0)) return f;
    return table.variable(meanVariable(this.indexOf(expression)));
  }

  private indexOf(expression: Expression): number {
    const key = JSON.stringify(expression, (name, value) => (name === 'data' ? value.id : value));
    if (!this.keys.includes(key)) this.means[this.keys.push(key) - 1] = expression;
    return this.keys.indexOf(key);
  }

  private dev(table: TermTable, f: number): number {
    if (variablesOf(table.extract(f)).some(fluxIn))
      throw new FormulaError('a flux is a mean over its level already, and has no dev or var');
    return table.call('-', f, this.mean(table, f));
  }

  private flux(kind: FluxKind, table: TermTable, f: number): number {
    const { grid, tracers = [], scheme } = this.model;
    const known = ['theta', ...VELOCITY_NAMES.slice(0, grid.length), ...tracers.map(({ name }) => name)];
    const term = table.extract(f).at(-1)!;
    if (term.kind !== 'variable' || !known.includes(term.name))
      throw new FormulaError(
        `${kind} takes θ, a velocity component or a tracer, by its name alone: ${known.join(', ')}. ` +
          `For anything else write mean(dev(${VELOCITY_NAMES[grid.length - 1]})*dev(…))`,
      );
    if (scheme.name === 'first-order' || scheme.name === 'rusanov')
      throw new FormulaError(
        `${kind} needs the scheme second-order or high-resolution, but the case has ${scheme.name}`,
      );
    if (!this.fluxes.includes(term.name)) this.fluxes.push(term.name);
    return table.variable(fluxVariable(kind, term.name));
  }
}
