import { flatten, sameSetting } from '../case/resolved.js';
import { isBefore } from '../case/times.js';

type Settings = Record<string, unknown>;

const LONGEST_VALUE = 40;

/** These change no number that a run has made. */
const UNBINDING = /^(description|units|time\.end|output\.times|tables\.[^.]+\.(source|outside))$/;

/** What must agree for one run to go on from another. Output times do only up to the earlier end. */
function identity(settings: Map<string, unknown>, sharedEnd: number): Map<string, unknown> {
  const times = ((settings.get('output.times') ?? []) as number[]).filter((time) =>
    isBefore(time, sharedEnd),
  );
  const kept = [...settings].filter(([key]) => !UNBINDING.test(key));
  if (times.length > 0) kept.push(['output.times', times]);
  return new Map(kept);
}

/**
 * The keys in which two resolved cases differ, each with its values where those are short. A key that is `unsaid` here
 * and missing there does not count: the release that stored that case did not write it.
 */
export function differences(there: Settings, here: Settings, unsaid: readonly string[] = []): string[] {
  const both = [there, here].map((settings) => new Map(flatten(settings)));
  const sharedEnd = Math.min(...both.map((settings) => Number(settings.get('time.end'))));
  const [old, wanted] = both.map((settings) => identity(settings, sharedEnd));
  const keys = [...new Set([...old.keys(), ...[...wanted.keys()].filter((key) => !unsaid.includes(key))])];
  return keys
    .filter((key) => !sameSetting(old.get(key), wanted.get(key)))
    .map((key) => {
      const [was, is] = [old, wanted].map((settings) => JSON.stringify(settings.get(key)) ?? 'not set');
      return was.length + is.length > LONGEST_VALUE ? key : `${key} (${was} there, ${is} here)`;
    });
}
