import { formatNumber } from '../format.js';
import { AXIS_NAMES, type Grid } from '../grid/grid.js';
import { childKey, type Tree } from './document.js';
import { ALL_FIELDS, EDDY_VISCOSITY, type Field, fieldTable, GAS_FRACTION, whyAbsent } from './fields.js';
import { fieldsOf, usesVariable } from './formula/expression.js';
import { lacksAxis, sliceAdvice } from './lacking.js';
import { whyNoProbe } from './probes.js';
import type { FieldFormula, Model, OutputSettings, TimeSettings } from './problem.js';
import { canonicalFormula } from './resolved.js';
import type { CaseSpec } from './schema.js';
import { MISSING } from './schema-parts.js';
import { type Formula, NOT_NEGATIVE, POSITIVE, type Scope } from './scope.js';
import {
  INTERVAL_NAMES,
  STATISTICS,
  StatisticParts,
  type Statistics,
  fluxIn,
  meanIndex,
} from './statistics.js';
import { spelling, suggestion } from './suggest.js';
import { isBefore, sameTime } from './times.js';

type OutputSpec = NonNullable<CaseSpec['output']>;

const MAX_RECORDS = 1_000_000;
/** What HDF5, NetCDF and `--set` all take as one name. */
const DATASET_NAME = /^[\p{L}\p{N}][\p{L}\p{N}_-]{0,59}$/u;
const ALL_NAMES = [...ALL_FIELDS.map(({ name }) => name), EDDY_VISCOSITY];
const SYMBOLS: Record<string, string> = { θ: 'theta', ρ: 'rho', '′': 'prime', "'": 'prime', '’': 'prime' };

export function buildOutput(
  scope: Scope,
  spec: OutputSpec = {},
  model: Model,
  hasBackground: boolean,
): OutputSettings {
  const { grid } = model;
  const known = fieldTable(model, hasBackground);
  const fields = chooseFields(scope, spec.fields, model, known);
  const probed = known.filter(({ name, derive }) => !derive || fields.includes(name)).map(({ name }) => name);
  const formulas = (kind: 'integrals' | 'profiles', taken: string[]): FieldFormula[] =>
    named(scope, kind, spec[kind], taken, (key, formula) => buildFormula(scope, key, formula, grid, known));
  return {
    ...buildSchedule(scope, spec, model.time),
    fields,
    probes: named(scope, 'probes', spec.probes, [], (key, place) => ({
      position: inGas(scope, key, positionOf(scope, key, place, grid), model),
      fields: probed,
    })),
    integrals: formulas('integrals', ['step', 'time']),
    profiles: formulas('profiles', ['time', ...AXIS_NAMES]),
    statistics: spec.statistics && buildStatistics(scope, spec.statistics, model, known),
  };
}

function buildStatistics(
  scope: Scope,
  spec: NonNullable<OutputSpec['statistics']>,
  model: Model,
  known: Field[],
): Statistics {
  if (model.tracers?.some(({ name }) => name === STATISTICS))
    throw scope.document.error(
      'output.statistics',
      `they are stored as "${STATISTICS}", which is the name of a tracer here. Rename the tracer`,
    );
  const parts = new StatisticParts(model);
  const taken = [...INTERVAL_NAMES, ...AXIS_NAMES.flatMap((name) => [name, `${name}_face`])];
  const profiles = named(scope, 'statistics.profiles', spec.profiles, taken, (key, formula) => {
    const built = buildFormula(scope, key, formula, model.grid, known, parts);
    return { ...built, onFaces: fieldsOf(built.expression).some(fluxIn) };
  });
  if (profiles.length === 0)
    throw scope.document.error('output.statistics.profiles', 'name at least one, such as { wind: u }');
  const every = buildInterval(scope, 'output.statistics.every', spec.every, model.time);
  return { every, profiles, means: parts.means, fluxes: parts.fluxes };
}

/** The section as the resolved case has it. What a case does not use is left out. */
export function resolvedOutput(output: OutputSettings): Tree {
  const { every, times, fields, probes, integrals, profiles, statistics } = output;
  const byName = <Item extends { name: string }>(items: Item[], value: (item: Item) => unknown): unknown =>
    items.length > 0 ? Object.fromEntries(items.map((item) => [item.name, value(item)])) : undefined;
  return {
    every,
    times,
    fields,
    probes: byName(probes, ({ position }) =>
      Object.fromEntries(position.map((coordinate, axis) => [AXIS_NAMES[axis], coordinate])),
    ),
    integrals: byName(integrals, ({ text }) => canonicalFormula(text)),
    profiles: byName(profiles, ({ text }) => canonicalFormula(text)),
    statistics: statistics && {
      every: statistics.every,
      profiles: byName(statistics.profiles, ({ text }) => canonicalFormula(text)),
    },
  };
}

function buildSchedule(
  scope: Scope,
  spec: OutputSpec,
  time: TimeSettings,
): Pick<OutputSettings, 'every' | 'times'> {
  if (spec.every !== undefined && spec.times)
    throw scope.document.error('output.times', 'give either every or times, not both');
  return {
    every: spec.every === undefined ? undefined : buildInterval(scope, 'output.every', spec.every, time),
    times: spec.times && innerTimes(scope, spec.times, time.start ?? 0, time.end),
  };
}

function buildInterval(
  scope: Scope,
  key: string,
  formula: Formula,
  { start = 0, end }: TimeSettings,
): number {
  const { document } = scope;
  const every = scope.number(key, formula, POSITIVE);
  if ((end - start) / every > MAX_RECORDS)
    throw document.error(
      key,
      `${every} up to t = ${end} gives more than the limit of ${MAX_RECORDS} records`,
    );
  if (sameTime(start, start + every / 10))
    throw document.error(key, `${every} is lost in the round-off of a time as large as ${start}`);
  return every;
}

function innerTimes(scope: Scope, listed: (number | string)[], start: number, end: number): number[] {
  const { document } = scope;
  const times = listed.map((time, i) =>
    scope.number(`output.times.${i}`, time, start < 0 ? undefined : NOT_NEGATIVE),
  );
  const early = times.findIndex((time) => isBefore(time, start));
  if (early >= 0 && !document.flagOf('time.start'))
    document.warn(
      `output.times.${early}`,
      `${times[early]} is before the start, ${start}, and is not written`,
    );
  const late = times.findIndex((time) => isBefore(end, time));
  if (late >= 0 && !document.flagOf('time.end')) {
    document.warn(`output.times.${late}`, `${times[late]} is after the end, ${end}, and is not written`);
  }
  return [...new Set(times)]
    .filter((time) => isBefore(start, time) && isBefore(time, end))
    .sort((a, b) => a - b);
}

function chooseFields(
  { document }: Scope,
  listed: string[] | undefined,
  { grid, cut }: Model,
  known: Field[],
): string[] {
  if (!listed) return known.filter(({ derive }) => !derive).map(({ name }) => name);
  const names = known.map(({ name }) => name);
  const chosen = listed.map((written, index) => {
    const plain = spelling(written.replace(/[θρ′'’]/g, (symbol) => SYMBOLS[symbol]));
    const name = names.includes(written.trim())
      ? written.trim()
      : [...names, ...ALL_NAMES].find((name) => spelling(name) === plain);
    if (name && names.includes(name)) return name;
    // Every result with bodies has it.
    if (cut && written.trim() === GAS_FRACTION) return GAS_FRACTION;
    const unknown = `"${written.slice(0, 40)}" is not known. ${suggestion(written, names)}`;
    throw document.error(
      `output.fields.${index}`,
      name ? whyAbsent(grid, name) + sliceAdvice(grid.length, name) : unknown,
    );
  });
  return names.filter((name) => chosen.includes(name));
}

/** Builds the entries of a section whose keys become names in `solution.h5`. */
function named<Given, Built>(
  { document }: Scope,
  kind: string,
  section: Record<string, Given> = {},
  taken: string[],
  build: (key: string, given: Given) => Built,
): (Built & { name: string })[] {
  return Object.entries(section).map(([name, given]) => {
    const key = `output.${kind}.${name}`;
    if (!DATASET_NAME.test(name) || name !== name.normalize()) {
      throw document.error(
        key,
        'a name in solution.h5 has up to 60 letters, digits, _ and -, and starts with a letter or a digit',
      );
    }
    if (taken.includes(name)) throw document.error(key, `"${name}" is a coordinate. Choose another name`);
    return { name, ...build(key, given) };
  });
}

function positionOf(
  scope: Scope,
  key: string,
  place: NonNullable<OutputSpec['probes']>[string],
  grid: Grid,
): number[] {
  const { document } = scope;
  const extra = AXIS_NAMES.slice(grid.length).find((name) => place[name] !== undefined);
  if (extra) throw document.error(childKey(key, extra), lacksAxis(grid.length, extra));
  return grid.map(({ edges }, axis) => {
    const name = AXIS_NAMES[axis];
    if (place[name] === undefined) throw document.error(childKey(key, name), MISSING);
    const [from, to] = [edges[0], edges.at(-1)!];
    const roundOff = 4 * Number.EPSILON * Math.max(Math.abs(from), Math.abs(to));
    return scope.number(childKey(key, name), place[name], [
      (value) => value >= from - roundOff && value <= to + roundOff,
      `within the domain, from ${formatNumber(from, 15)} to ${formatNumber(to, 15)}`,
    ]);
  });
}

function inGas({ document }: Scope, key: string, position: number[], model: Model): number[] {
  const trouble = whyNoProbe(model, position);
  if (trouble) throw document.error(key, trouble);
  return position;
}

function buildFormula(
  scope: Scope,
  key: string,
  formula: Formula,
  grid: Grid,
  known: Field[],
  parts?: StatisticParts,
): Omit<FieldFormula, 'name'> {
  const { document } = scope;
  const names = known.map(({ name }) => name);
  // It also sees the fields of other cases, so that we can say why this one lacks them.
  const expression = scope.expression(
    key,
    formula,
    [
      ...new Set([
        ...names,
        ...ALL_NAMES.filter((name) => name !== EDDY_VISCOSITY || !scope.knowsAny([name])),
      ]),
    ],
    parts,
  );
  const whole = parts?.withMeans(expression) ?? expression;
  const fields = [...new Set(fieldsOf(whole))].filter((name) => meanIndex(name) < 0 && !fluxIn(name));
  const lacking = fields.find((name) => !names.includes(name));
  if (lacking) throw document.error(key, whyAbsent(grid, lacking) + sliceAdvice(grid.length, lacking));
  const absent = AXIS_NAMES.slice(grid.length).find((axis) => usesVariable(whole, axis));
  if (absent) throw document.error(key, `the formula uses ${absent}, but ${lacksAxis(grid.length, absent)}`);
  return { expression, text: String(formula), fields, label: document.label(key) };
}
