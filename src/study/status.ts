// Where a study stands. Its tables are written only at its start and its end, so its members' folders are asked.
import { join } from 'node:path';
import { product } from '../grid/grid.js';
import { occupancy, runStatus, type RunStatus } from '../run/status.js';
import { describeOwner } from '../store/claims.js';
import { isFolder, namesIn } from '../store/files.js';
import { membersOf, type StudyMember, type StudyResult } from './results.js';

export interface MemberStatus extends Omit<RunStatus, 'kind' | 'status'> {
  status: RunStatus['status'] | 'pending';
}

export interface StudyStanding {
  kind: StudyResult['kind'];
  dir: string;
  status: MemberStatus['status'];
  owner?: string;
  case: string;
  /** How many members have each status. */
  counts: Partial<Record<MemberStatus['status'], number>>;
  /** With as many members at a time as are running now, or else one. */
  seconds_left: number | null;
  members: MemberStatus[];
}

const UNKNOWN = {
  case: null,
  time: null,
  end: null,
  steps: null,
  checkpoint_time: null,
  pace: null,
  seconds_left: null,
};

async function memberStatus({ dir, status, error }: StudyMember): Promise<MemberStatus> {
  const own = await runStatus(dir);
  // A member that failed before it could write a summary is known only to the study.
  const failed = status === 'failed' && (!own || own.status === 'killed');
  return { dir, status: 'pending', ...UNKNOWN, ...own, ...(failed && { status, error, seconds_left: null }) };
}

/** A study that is repeated with more values lists its new members only when it ends. */
async function unlistedMembers(dir: string, listed: StudyMember[]): Promise<MemberStatus[]> {
  const known = new Set(listed.map(({ dir }) => dir));
  const folders = namesIn(dir)
    .map((name) => join(dir, name))
    .filter((path) => !known.has(path) && isFolder(path));
  const found = await Promise.all(folders.map(runStatus));
  return found.flatMap((run) => (run?.status === 'running' || run?.status === 'killed' ? run : []));
}

/** A member without a pace is judged by the one nearest in size that has one: work grows as cells times steps. */
function secondsLeft(members: MemberStatus[], listed: StudyMember[]): number | null {
  const works = listed.map(({ cells }) => product(cells) * Math.max(...cells));
  const timed = works.flatMap((work, index) => {
    const { pace, end } = members[index];
    return pace && end ? { work, seconds: end / pace } : [];
  });
  const guess = (work: number): number => {
    const distance = (other: { work: number }): number => Math.abs(Math.log(other.work / work));
    const [nearest] = timed.toSorted((a, b) => distance(a) - distance(b));
    return nearest ? (nearest.seconds * work) / nearest.work : NaN;
  };
  const lefts = members.map(({ status, seconds_left }, index) =>
    status === 'failed' ? 0 : (seconds_left ?? guess(works[index])),
  );
  const running = lefts.filter((_, index) => members[index].status === 'running');
  const total = lefts.reduce((sum, left) => sum + left, 0);
  return Number.isNaN(total) ? null : Math.max(total / Math.max(1, running.length), ...running);
}

export async function studyStatus(study: StudyResult): Promise<StudyStanding> {
  const { kind, dir, name } = study;
  const listed = membersOf(study);
  const [{ claims, live }, own, others] = await Promise.all([
    occupancy(dir),
    Promise.all(listed.map(memberStatus)),
    unlistedMembers(dir, listed),
  ]);
  const members = [...own, ...others];
  const counts: StudyStanding['counts'] = {};
  for (const { status } of members) counts[status] = (counts[status] ?? 0) + 1;
  const killed = claims.length > 0 || (counts.killed && study.status === 'pending');
  return {
    kind,
    dir,
    status: live || counts.running ? 'running' : killed ? 'killed' : study.status,
    ...(live && { owner: describeOwner(live) }),
    case: name,
    counts,
    seconds_left: secondsLeft(members, listed),
    members,
  };
}
