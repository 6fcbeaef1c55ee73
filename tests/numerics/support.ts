import { sampleFlow } from '../../src/initial/sample.js';
import { Simulation } from '../../src/engine/simulation.js';
import { recordFields } from '../../src/store/fields.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { Crew } from '../../src/parallel/crew.js';
import { exactErrors } from '../../src/run/norms.js';

// Made on first use: a file that ended while the crew was loading would leave a broken module to all later ones.
let inline;

export const SECOND = { scheme: 'second-order' };
export const STAGED = ['second-order', 'high-resolution'];
export const axis = (cells, rest = {}) => ({ from: 0, to: 1, cells, ...rest });
export const wall = (cells, rest = {}) => axis(cells, { boundary: 'wall', ...rest });

export const most = (values) => values.reduce((a, b) => Math.max(a, b));
export const least = (values) => values.reduce((a, b) => Math.min(a, b));
export const range = (values) => most(values) - least(values);
export const largest = (values) => most(values.map(Math.abs));
export const distance = (a, b) => largest(a.map((value, i) => value - b[i]));

/** Steps a case to its end without writing files. A failure is thrown. */
export async function simulate(
  source,
  overrides = {},
  { crew = (inline ??= Crew.inline()), steps = Infinity, stops = [], backend = 'wasm' } = {},
) {
  const problem = await loadProblem(source, overrides);
  const simulation = await Simulation.start(problem, crew, { backend });
  const start = recordFields(problem, simulation.flow());
  const history = Object.fromEntries(
    Object.entries(simulation.initial.diagnostics).map(([name, values]) => [name, [...values]]),
  );
  const warnings = [];
  const landings = [...stops, problem.time.end];
  const records = [];
  for (const [index, until] of landings.entries()) {
    while (simulation.tally.time < until && simulation.tally.steps < steps && !simulation.tally.steady) {
      const leg = await simulation.advance({ until, beyond: landings[index + 1], maxSteps: steps });
      if (leg.failure) throw new Error(leg.failure);
      warnings.push(...leg.warnings);
      for (const name in history) history[name].push(...leg.diagnostics[name]);
    }
    if (stops.length > 0) records.push(recordFields(problem, simulation.flow()));
  }
  const flow = simulation.flow();
  const end = recordFields(problem, flow);
  return {
    ...simulation.tally,
    history,
    warnings,
    startWarnings: simulation.initial.warnings,
    records,
    initial: (name) => start.field(name),
    field: (name) => end.field(name),
    errors: () => exactErrors(problem, flow, sampleFlow(problem, 'exact', simulation.tally.time)),
  };
}
