// A sweep's rates in ε. Each comes from the member with the next larger ε, and otherwise the same values.
import { floorsOf, readScales, type Scale, unitNorm } from './floors.js';
import { LIMIT_TOLERANCE } from './limit.js';
import type { Member } from './member.js';
import { rateOf } from './rates.js';
import { seriesKey, type SweepMember } from './results.js';
import { rateStalls } from './stalls.js';

/** A figure of a member that should fall with ε. */
interface Falling {
  /** Its column in CSV. */
  key: string;
  /** Undefined in a member that has no such figure. */
  of(row: SweepMember): number | null | undefined;
  setRate(row: SweepMember, rate: number | null): void;
  /** What it is judged by, with its norm of a field of ones. */
  scale(member: Member): Promise<Scale & { unit: number }>;
}

async function scaleOf(member: Member, field: string, unit: number): Promise<Scale & { unit: number }> {
  return { ...(await readScales(member, [field]))[field], unit };
}

const DEVIATION: Falling = {
  key: 'rho_theta_deviation',
  of: (row) => row.rho_theta_deviation,
  setRate: (row, rate) => (row.rho_theta_deviation_rate = rate),
  // The scheme holds it over ε², so it keeps its digits at any ε.
  scale: async (member) => {
    const { eps, gamma, scheme } = member.problem;
    return {
      size: eps ** 2,
      range: NaN,
      carried: false,
      tolerance: scheme.tolerance,
      unit: unitNorm(member, gamma),
    };
  },
};

const FALLING: Falling[] = [
  DEVIATION,
  {
    key: 'background_distance',
    of: (row) => row.background_distance,
    setRate: (row, rate) => (row.background_distance_rate = rate),
    scale: (member) => scaleOf(member, 'rho_theta', unitNorm(member, member.problem.gamma)),
  },
  ...(['rho', 'theta', 'u'] as const).map((field): Falling => ({
    key: `limit_${field}`,
    of: (row) => row.limit?.[field],
    setRate: (row, rate) =>
      (row.limit_rates = { rho: null, theta: null, u: null, ...row.limit_rates, [field]: rate }),
    async scale(member) {
      const { gamma, time } = member.problem;
      const unit =
        field === 'u'
          ? unitNorm(member, 2) * Math.sqrt(time.end - (time.start ?? 0))
          : unitNorm(member, gamma);
      return { ...(await scaleOf(member, field, unit)), tolerance: LIMIT_TOLERANCE };
    },
  })),
];

/** Sets a figure's rates along a series, and returns those of its members with ε > 0. */
async function addRatesOf(figure: Falling, series: [Member, SweepMember][]): Promise<(number | null)[]> {
  const having = series.filter(([, row]) => figure.of(row) !== undefined);
  for (const [, row] of having) figure.setRate(row, null);
  const known = having.filter(([, row]) => figure.of(row) !== null && row.eps > 0);
  const sized = [];
  for (const [i, [member, row]] of known.entries()) {
    const [value, larger] = [figure.of(row)!, known[i - 1]?.[1]];
    const scale = await figure.scale(member);
    const order = larger ? rateOf(value, figure.of(larger), row.eps / larger.eps) : null;
    sized.push({ ...scale, mean: value / scale.unit, order });
  }
  const floors = floorsOf(sized);
  return sized.map(({ order }, i) => {
    const [[, row], floor] = [known[i], floors[i]];
    if (floor) row.floors = { ...row.floors, [figure.key]: floor };
    else figure.setRate(row, order);
    return floor ? null : order;
  });
}

/** Fills in the rates and the floors of the rows that are done. Returns warnings of the rates that stall. */
export async function addRates(rows: Map<Member, SweepMember>): Promise<string[]> {
  const all = new Map<string, [Member, SweepMember][]>();
  for (const entry of [...rows]
    .filter(([, { status }]) => status === 'done')
    .sort(([, a], [, b]) => b.eps - a.eps)) {
    const key = seriesKey(entry[1], 'eps');
    if (!all.get(key)?.push(entry)) all.set(key, [entry]);
  }
  const warnings = [];
  for (const series of all.values()) {
    const rates: Record<string, (number | null)[]> = {};
    for (const figure of FALLING) rates[figure.key] = await addRatesOf(figure, series);
    const last = series.findLast(([, { eps }]) => eps > 0)?.[1];
    if (last?.background_distance !== undefined) delete rates[DEVIATION.key];
    if (last) warnings.push(...rateStalls(last, rates));
  }
  return warnings;
}
