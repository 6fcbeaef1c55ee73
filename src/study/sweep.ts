import type { CaseDefinition } from '../case/definition.js';

import { runStudy, type Outcomes } from './run-study.js';
import { readHistoryFigures } from './history.js';
import { MemberPool } from './member-pool.js';
import type { Member } from './member.js';
import { checkStudyOptions, type SweepOptions } from './options.js';
import { describeMember, type Outcome } from './outcome.js';
import { listPoints, planStudy } from './plan.js';
import { mapValues, rateOf } from './rates.js';
import { seriesKey, type SweepMember, type SweepResult } from './results.js';
import { shownErrors } from './shown-errors.js';

async function measure(member: Member, outcome: Outcome): Promise<SweepMember> {
  const row: SweepMember = {
    ...describeMember(member, outcome),
    kinetic_energy_kept: null,
    rho_theta_deviation: null,
    rho_theta_deviation_rate: null,
  };
  if (outcome.status !== 'done') return row;
  Object.assign(row, outcome.history ?? (await readHistoryFigures(member.dir)));
  if (member.recipe.limit && row.eps === 0) row.limit = { rho: 0, theta: 0, u: 0 };
  return row;
}

/** Each member's rates come from the one with the next larger ε, and otherwise the same values. */
function addRates(members: SweepMember[]): void {
  const latest = new Map<string, SweepMember>();
  for (const member of members.filter(({ status }) => status === 'done').sort((a, b) => b.eps - a.eps)) {
    const larger = latest.get(seriesKey(member, 'eps'));
    latest.set(seriesKey(member, 'eps'), member);
    const ratio = member.eps / (larger?.eps ?? NaN);
    member.rho_theta_deviation_rate = rateOf(member.rho_theta_deviation, larger?.rho_theta_deviation, ratio);
    if (member.limit) {
      member.limit_rates = mapValues(member.limit, (distance, field) =>
        rateOf(distance, larger?.limit?.[field], ratio),
      );
    }
  }
}

async function gatherMembers(outcomes: Outcomes): Promise<SweepMember[]> {
  const members = [];
  for (const [member, outcome] of outcomes) members.push(await measure(member, outcome));
  addRates(members);
  return members;
}

/**
 * Runs a case for every combination of the listed values, or resumes that. Rejects with an InputError, before
 * anything is written, if any member is bad. A member that fails later only gets the status `failed`.
 */
export async function sweep(
  source: string | CaseDefinition,
  options: SweepOptions = {},
): Promise<SweepResult> {
  checkStudyOptions(options, 'limit');
  const pool = MemberPool.early(listPoints('sweep', options).length, options);
  try {
    const plan = await planStudy('sweep', source, options);
    const shown = shownErrors(plan, options, 'exact');
    return await runStudy<SweepResult>({
      plan,
      options,
      pool,
      gather: async (header, outcomes) => ({
        kind: 'sweep',
        ...header,
        ...shown,
        members: await gatherMembers(outcomes),
      }),
    });
  } finally {
    await pool?.close();
  }
}
