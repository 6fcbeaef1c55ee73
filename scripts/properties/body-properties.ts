// What must hold whatever the bodies' shapes are.
import { atMost, type Finding, largest, within } from '../faults/findings.js';
import { type Finished, finished } from '../faults/outcome.js';
import type { Experiment, PROPERTIES } from './properties.js';
import { bodyCase, bodyRecipes, RANGES } from './shapes.js';

/** What some tens of steps, with solves that end at 1e-13, make of the last digit. */
const ROUND_OFF = 1e-11;

/** Random shapes may leave no gas, block a side or close off a pocket. */
const RIGHTLY_REFUSED = /^bodies: they (fill|block|cut|close off)/;

const unlessRefused = (
  cases: Experiment['cases'],
  judge: (...runs: Finished[]) => Finding[],
): Experiment => ({
  cases,
  judge: (outcomes) =>
    RIGHTLY_REFUSED.test(outcomes[0].error ?? '') ? [] : judge(...outcomes.map(finished)),
});

/** The values of each record where there is gas. A NaN that the first record lacks stays. */
const inGas = ({ records }: Finished, name: string): Float64Array[] =>
  records[name].map((values) => values.filter((_, entry) => !Number.isNaN(records[name][0][entry])));

function budget({ history }: Finished, total: string, carried: string): Finding {
  const fluxes = Object.entries(history).filter(([name]) => name.startsWith(`${carried}_flux_`));
  let brought = 0;
  const gaps = history[total].map((value, step) => {
    for (const [, flux] of step > 0 ? fluxes : []) brought += history.dt[step] * flux[step];
    return value - history[total][0] - brought;
  });
  return atMost(`gap in the budget of ${total}`, largest(gaps) / history.mass[0], ROUND_OFF);
}

const budgets = bodyRecipes.map((recipe) =>
  unlessRefused([bodyCase(recipe)], (run) => [
    budget(run, 'mass', 'mass'),
    budget(run, 'rho_theta_total', 'rho_theta'),
    budget(run, 'c_total', 'c'),
  ]),
);

const bounds = bodyRecipes.map((recipe) =>
  unlessRefused([bodyCase(recipe)], (run) =>
    Object.entries(RANGES).map(([name, [low, high]]) => within(name, inGas(run, name), low, high)),
  ),
);

const uniform = bodyRecipes.map((recipe) =>
  unlessRefused([bodyCase(recipe, { isUniform: true })], (run) => [
    within('theta', inGas(run, 'theta'), 1.25, 1.25),
    within('c', inGas(run, 'c'), 0.5, 0.5),
  ]),
);

/** The flow speeds up between bodies, but to no more than this times the speed without them. */
const MOST_SPEED_UP = 12;

/** In the narrower room between bodies, modes decay faster, and so many more steps may follow them. */
const FASTER_DECAY = 2.5;

const steps = bodyRecipes.map((recipe) =>
  unlessRefused([bodyCase(recipe), bodyCase(recipe, { hasBodies: false })], (run, empty) => {
    const fastest = (own: Finished): number =>
      largest(['u', 'v'].flatMap((name) => inGas(own, name).map(largest)));
    const speedUp = Math.max(1, fastest(run) / fastest(empty));
    // Each record may cost a step of its own.
    const { diffusion = 0 } = empty.summary.step_limits ?? {};
    const explained = 1.5 * speedUp * empty.summary.steps + FASTER_DECAY * diffusion + run.times.length;
    return [
      atMost('speed over that without bodies', speedUp, MOST_SPEED_UP),
      atMost('steps', run.summary.steps, explained),
    ];
  }),
);

export const BODY_PROPERTIES: typeof PROPERTIES = {
  'body-budgets': { claim: 'among bodies, the budgets of mass, ρθ and tracers close', experiments: budgets },
  'body-bounds': { claim: 'among bodies, θ and tracers keep their bounds', experiments: bounds },
  'body-uniform': { claim: 'among bodies, a uniform θ stays uniform', experiments: uniform },
  'body-steps': {
    claim: "among bodies, the step is no shorter than the flow's speed explains",
    experiments: steps,
  },
};
