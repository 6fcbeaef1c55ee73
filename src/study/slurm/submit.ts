import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, RunError } from '../../errors.js';
import { formatCount } from '../../format.js';
import { makeFolder, writeAtomically, writing } from '../../store/files.js';
import { identityOf, type Member } from '../member.js';
import { listTasks, NoAnswerError, slurmCommand } from './commands.js';
import { belongsTo, type StudyQueue } from './queue.js';
import { argumentsOf, valueIn } from './sbatch-options.js';
import { MAX_TASKS, type ArrayScript, type ScriptWriter } from './script.js';
import { readSubmissions, SLURM_FOLDER, writeSubmissions, type Submission } from './submissions.js';

/** Refusals that a smaller array may escape. Newer versions of Slurm also say which limit it is. */
const TOO_MANY = /job submit limit|Invalid job array specification/i;
const SUBMIT_LIMIT = /MaxSubmit/i;
const OTHER_LIMIT = /error: (QOS|Assoc)(?!\w*Submit)\w+/i;

type Accepted = Required<Pick<Submission, 'job'>> & Pick<Submission, 'cluster'>;

/** Calls sbatch. If that gives no job number, the job may be in the queue all the same. */
async function sbatch(script: ArrayScript, path: string, submission: Submission): Promise<Accepted> {
  let trouble: Error;
  try {
    const reply = await slurmCommand('sbatch', ['--parsable', ...argumentsOf(script.directives), path]);
    const [, job, cluster] = /^(\d+)(?:;(\S+))?$/m.exec(reply) ?? [];
    if (job) return { job, cluster };
    trouble = new NoAnswerError(`sbatch gave no job number. ${reply.trim()}`);
  } catch (error) {
    trouble = error as Error;
  }
  if (TOO_MANY.test(trouble.message)) throw trouble;
  const listing = await listTasks(submission.user, submission.cluster).catch(() => []);
  const found = listing.find((task) => belongsTo(task, submission));
  if (!found) throw trouble;
  return { job: found.job, cluster: found.cluster };
}

/** Returns the job's number. */
async function submitArray(
  dir: string,
  script: ArrayScript,
  { frozen, dependency }: ScriptWriter,
): Promise<string> {
  const { name, members, directives } = script;
  const [scriptPath, casePath] = ['sh', 'yaml'].map((end) => join(dir, SLURM_FOLDER, `${name}.${end}`));
  const earlier = readSubmissions(dir);
  const submission: Submission = {
    name,
    cluster:
      valueIn(directives, 'clusters', 'M') ?? process.env.SLURM_CLUSTERS ?? process.env.SBATCH_CLUSTERS,
    dependency,
    user: process.getuid!(),
    members: members.map((member) => basename(member.dir)),
    sample: { ...identityOf(members[0]), settings: members[0].problem.resolved },
  };
  writeSubmissions(dir, [...earlier, submission]);
  writeAtomically(scriptPath, script.text);
  if (frozen.text) writeAtomically(casePath, frozen.text);
  const accepted = await sbatch(script, scriptPath, submission).catch((error: Error) => {
    if (error instanceof NoAnswerError)
      throw new RunError(`${error.message}\nIt is safe to repeat the command, without any --overwrite.`);
    writeSubmissions(dir, earlier);
    for (const path of [scriptPath, casePath]) rmSync(path, { force: true });
    if (!/Memory specification/i.test(error.message)) throw error;
    throw new RunError(
      `${error.message}\nSet a task's memory with --sbatch=--mem=SIZE; 0 is all of a node's.`,
    );
  });
  writeSubmissions(dir, [...earlier, { ...submission, ...accepted }]);
  return accepted.job;
}

/** Submits as many of `members` as the cluster takes, in their order, and returns those. Hold the folder's lock. */
export async function submit(
  dir: string,
  members: Member[],
  writer: ScriptWriter,
  queue: StudyQueue,
  onNote?: (text: string) => void,
): Promise<Member[]> {
  if (members.length === 0) return [];
  const folder = join(dir, SLURM_FOLDER);
  const namesOf = (submissions: Submission[]): string => submissions.map(({ name }) => name).join();
  if (namesOf(readSubmissions(dir)) !== namesOf(queue.submissions))
    throw new InputError(`Another command has just submitted the tasks of ${dir}.`);
  writing(folder, () => makeFolder(folder));
  const earlier = new Set(
    queue.submissions.flatMap((submission) => (submission.job ? submission.members : [])),
  );
  const jobs = [...new Set(queue.waiting().map(({ listed }) => listed.job))];
  const isHeldAlike = queue.waiting().some(({ submission }) => submission.dependency === writer.dependency);
  if (writer.hasAlternatives && jobs.length > 0 && !isHeldAlike) {
    onNote?.(
      'Slurm cannot join a dependency with "?" to the wait for earlier tasks, so nothing is added until those end.',
    );
    return [];
  }
  let taken = 0;
  for (let size = MAX_TASKS; size > 0 && taken < members.length;) {
    const share = members.slice(taken, taken + size);
    try {
      jobs.push(await submitArray(dir, writer.script(share, jobs), writer));
    } catch (error) {
      const { message } = error as Error;
      const mayBeFull = TOO_MANY.test(message) && !OTHER_LIMIT.test(message);
      const isFull = SUBMIT_LIMIT.test(message) || (mayBeFull && jobs.length > 0);
      if (!isFull && !(mayBeFull && share.length > 1)) throw error;
      size = Math.floor(share.length / 2);
      continue;
    }
    taken += share.length;
    const again = share.filter((member) => earlier.has(basename(member.dir))).length;
    const repeats = again > 0 ? ` (${again} of them not for the first time)` : '';
    onNote?.(
      `Submitted job ${jobs.at(-1)} with ${formatCount(share.length, 'task')}${repeats}. Logs go to ${folder}.`,
    );
  }
  return members.slice(0, taken);
}
