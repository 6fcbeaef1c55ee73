import type { FolderState } from '../store/folder-state.js';
import type { RunSummary } from '../store/summary.js';
import type { HistoryFigures } from './history.js';
import { readLimit, type LimitOutcome } from './limit-files.js';
import { identityOf, type Member } from './member.js';
import type { Identity, LimitFigures, StudyMember } from './results.js';

/** Where a member stands. */
export interface Outcome extends Omit<StudyMember, keyof Identity> {
  limit?: LimitFigures<number>;
  /** Found by the thread that ran the member, which spares the caller doing so for one member after another. */
  history?: HistoryFigures;
}

/** A member with a companion is done only when its distance to the limit is known too. */
export function withLimit(summary: RunSummary, limit: LimitOutcome | undefined): Outcome {
  if (!limit) return { ...summary, status: 'stopped' };
  return { ...summary, ...limit, status: 'error' in limit ? 'failed' : 'done' };
}

/** What a member's folder says of it. Work that has yet to be taken up is `pending`. */
export function outcomeIn(member: Member, state: FolderState): Outcome {
  if (state.kind === 'finished') {
    if (!member.companion) return state.summary;
    const limit = readLimit({ dir: member.dir, caseText: state.caseText });
    return limit ? withLimit(state.summary, limit) : { ...state.summary, status: 'pending' };
  }
  const summary = state.kind === 'resumable' ? state.summary : undefined;
  return summary && summary.status !== 'done' ? summary : { status: 'pending' };
}

export function describeMember(member: Member, outcome: Outcome): StudyMember {
  const identity = identityOf(member);
  const { start } = member.problem.time;
  const row = { ...identity, ...outcome, ...identity, ...(start && { start }) };
  delete row.history;
  return row;
}
