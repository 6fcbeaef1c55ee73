import type { Overrides } from '../../case/definition.js';
import type { CaseSource } from '../../case/open-case.js';
import { loadProblem } from '../../initial/load-problem.js';
import type { Ranks } from '../../parallel/ranks.js';
import type { RunSummary } from '../../store/summary.js';
import { OVERRIDE_KEYS } from '../options.js';
import { runCase } from '../run.js';
import type { RunOptions } from '../types.js';
import { Leader } from './leader.js';
import { type CaseLoader, type RankSettings, RankWork } from './rank-work.js';

export interface RankHooks extends Pick<RankSettings, 'onFatal'> {
  /** Another rank's signal has aborted, for this reason. */
  onStop(reason: unknown): void;
}

/** Every rank calls it. Only the first gets a summary or an error. */
export async function runOnRanks(
  ranks: Ranks,
  source: string,
  options: RunOptions,
  { onFatal, onStop }: RankHooks,
): Promise<RunSummary | undefined> {
  if (ranks.own.count === 1) return runCase(source, options, true);
  if (ranks.own.index > 0) {
    const overrides: Overrides = Object.fromEntries(OVERRIDE_KEYS.map((key) => [key, options[key]]));
    const load: CaseLoader = (edition, tables) =>
      loadProblem(tables ? ({ kept: source, tables } as CaseSource) : source, overrides, edition, ranks.own);
    return void (await new RankWork(ranks, { ...options, onFatal }, load).follow());
  }
  const leader = new Leader(new RankWork(ranks, { ...options, onFatal }), onStop);
  try {
    return await runCase(source, options, false, leader);
  } finally {
    await leader.dismiss();
  }
}
