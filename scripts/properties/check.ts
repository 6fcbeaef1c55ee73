import fc from 'fast-check';
import { stringify } from 'yaml';
import { violations } from '../faults/findings.js';
import { attempt } from '../faults/outcome.js';
import { BODY_PROPERTIES } from './body-properties.js';
import { PROPERTIES, type Experiment } from './properties.js';

export const ALL_PROPERTIES = { ...PROPERTIES, ...BODY_PROPERTIES };

async function faultsOf({ cases, judge }: Experiment): Promise<string[]> {
  try {
    const outcomes = [];
    for (const definition of cases) outcomes.push(await attempt(definition));
    return violations(judge(outcomes));
  } catch (error) {
    return [(error as Error).message];
  }
}

/** Tries a property on the case that a seed draws. If it fails, gives the case files, each headed by what is wrong. */
export async function check(name: string, seed: number, shrink: boolean): Promise<string[]> {
  const { claim, experiments } = ALL_PROPERTIES[name];
  // Different choices often make the same case, which shrinking need not run again.
  const known = new Map<string, string[]>();
  async function faults(experiment: Experiment): Promise<string[]> {
    const key = JSON.stringify(experiment.cases);
    if (!known.has(key)) known.set(key, await faultsOf(experiment));
    return known.get(key)!;
  }
  const property = fc.asyncProperty(experiments, async (drawn) => (await faults(drawn)).length === 0);
  const { counterexample } = await fc.check(property, {
    seed,
    numRuns: 1,
    unbiased: true,
    endOnFailure: !shrink,
  });
  if (!counterexample) return [];
  const [experiment] = counterexample;
  const heading = [`Not so, with seed ${seed}: ${claim}.`, ...(await faults(experiment))].join('\n');
  return experiment.cases.map((definition, index, { length }) => {
    const comment = `${heading}\nCase ${index + 1} of ${length}.`.replace(/^/gm, '# ');
    return `${comment}\n${stringify(definition, { aliasDuplicateObjects: false, lineWidth: 0 })}`;
  });
}
