import type { CaseDefinition } from '../case/definition.js';
import { backgroundDistance } from './background-distance.js';
import { runStudy, type Outcomes } from './run-study.js';
import { readHistoryFigures } from './history.js';
import { MemberPool } from './member-pool.js';
import type { Member } from './member.js';
import { checkStudyOptions, type SweepOptions } from './options.js';
import { describeMember, type Outcome } from './outcome.js';
import { listPoints, planStudy } from './plan.js';
import type { SweepMember, SweepResult } from './results.js';
import { shownErrors } from './shown-errors.js';
import { addRates } from './sweep-rates.js';

async function measure(member: Member, outcome: Outcome): Promise<SweepMember> {
  const { hydrostatic } = member.problem.initial;
  const row: SweepMember = {
    ...describeMember(member, outcome),
    kinetic_energy_kept: null,
    rho_theta_deviation: null,
    rho_theta_deviation_rate: null,
    ...(hydrostatic && { background_distance: null, background_distance_rate: null }),
  };
  if (outcome.status !== 'done') return row;
  Object.assign(row, outcome.history ?? (await readHistoryFigures(member.dir)));
  if (hydrostatic) row.background_distance = await backgroundDistance(member);
  if (member.recipe.limit && row.eps === 0) row.limit = { rho: 0, theta: 0, u: 0 };
  return row;
}

async function gatherMembers(outcomes: Outcomes): Promise<Pick<SweepResult, 'warnings' | 'members'>> {
  const rows = new Map<Member, SweepMember>();
  for (const [member, outcome] of outcomes) rows.set(member, await measure(member, outcome));
  return { warnings: await addRates(rows), members: [...rows.values()] };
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
        ...(await gatherMembers(outcomes)),
      }),
    });
  } finally {
    await pool?.close();
  }
}
