// At a low Mach number the first step takes out whatever divergence the initial velocity has, and moves mass as it does.
import { hasSide } from '../case/physics.js';
import { hasGravity } from '../case/problem.js';
import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { type Measures, acousticSpeed } from '../scheme/survey.js';
import type { Engine } from './engine.js';

const LOW_MACH = 0.2;
/** Of the velocity's norm. The sampling error of a smooth flow stays far below it, even on a coarse grid. */
const FAR = 0.05;

/** What a projection leaves below this share of the kinetic energy is round-off. */
const AT_REST = 1e-24;

/** Of the velocity's norm: a smaller change is within the error of any grid. */
const SLIGHT = 1e-4;

/** Gives a warning if the flow is so fast that its divergence belongs to it. */
export function projectVelocity({ projection, scheme, state, loops }: Engine, measures: Measures): string[] {
  const { kinetic, maxMach } = measures;
  const share = maxMach < LOW_MACH ? 0 : Math.sqrt(projection!.estimate(measures) / kinetic);
  if (!projection!.apply(measures))
    throw new InputError(
      'initial.project: the projection did not converge. Check the density for extreme contrasts, and that an inflow has an outflow.',
    );
  if (scheme.survey().kinetic <= AT_REST * kinetic) {
    if (loops.team.rank === 0) for (const u of state.u) u.values().fill(0);
    loops.complete(state.u);
  }
  if (!(share > SLIGHT)) return [];
  return [
    `initial.project: at a Mach number of ${formatNumber(maxMach, 2)} the flow is too fast for the projection to be harmless. ` +
      `It changes the velocity by about ${formatNumber(100 * Math.min(1, share), 2)}%, and so fast a flow may really compress the gas. ` +
      'Leave the key out unless that is meant.',
  ];
}

/** A warning if the velocity is far from free of divergence, unless the case shows that this is meant. */
export function divergenceWarning(
  { model, gas, projection }: Engine,
  measures: Measures,
): string | undefined {
  const { kinetic, mass, maxMach } = measures;
  const resolvesSound = model.eps > 0 && model.time.acousticCfl !== undefined;
  if (model.project !== undefined || !projection || resolvesSound || !(maxMach < LOW_MACH)) return undefined;
  // Heat expands the gas, and without an outflow what comes in compresses it.
  const { physics } = model;
  if (physics?.forcing.theta ?? (hasSide(physics, 'inflow') && !hasSide(physics, 'outflow')))
    return undefined;
  const divergent = projection.estimate(measures);
  // In a sound wave the pressure varies to match.
  const isSound = !hasGravity(model) && acousticSpeed(gas, measures) > Math.sqrt(divergent / mass);
  if (isSound || !(divergent > FAR ** 2 * kinetic)) return undefined;
  const percent = formatNumber(100 * Math.min(1, Math.sqrt(divergent / kinetic)), 2);
  return (
    `The initial velocity is far from free of divergence: about ${percent}% of it compresses the gas or blows into a wall. ` +
    'At this Mach number the first steps remove that part, and can leave a false density and pressure. ' +
    'Set initial.project to true to remove it first, or to false if it is meant.'
  );
}

/** An inflow takes its pressure from inside, and an outflow holds its own. */
export function supersonicWarning({ model }: Engine, { maxMach }: Measures): string | undefined {
  if (!(maxMach > 1 && (hasSide(model.physics, 'inflow') || hasSide(model.physics, 'outflow'))))
    return undefined;
  return (
    `The Mach number reaches ${formatNumber(maxMach, 3)}, but inflows and outflows are made for subsonic flow. ` +
    'If the gas crosses one faster than sound, the results may be wrong. An open side takes it.'
  );
}
