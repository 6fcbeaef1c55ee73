// Shows the observers of each step the state where it lies, between two steps.
import { EDDY_VISCOSITY, fieldIn } from '../case/fields.js';
import { observersOf } from '../case/observers.js';
import { gasVolume } from '../case/problem.js';
import { backgroundRows, combine, type Snapshot } from '../case/snapshot.js';
import { tracerKey } from '../grid/flow.js';
import { faceAxis } from '../grid/grid.js';
import { levelRows, type Rows } from '../grid/rows.js';
import type { Variable } from '../mesh/layout.js';
import type { Measures } from '../scheme/survey.js';
import { BorrowedRows, ownRows } from './borrowed-rows.js';
import type { Engine } from './engine.js';
import { planIntegrals } from './integrals.js';
import { variablesOf } from './variables.js';
import { surveyPressure } from './watch-kernels.js';

/** Every thread calls it. It gives the first thread each observer's value by its path. */
export type Watcher = (time: number, measures: Measures) => [path: string, value: number][];

/** Undefined for a case that watches no step, which so pays nothing. */
export function planWatcher(engine: Engine): Watcher | undefined {
  const { model, layout, mesh, loops, gas, state, scheme } = engine;
  const { grid, eps, gamma, gravity, cut, physics, tracers, watch } = model;
  const observers = watch ? observersOf(watch).filter((observer) => observer.schedule === 'step') : [];
  if (observers.length === 0) return undefined;

  const needs = observers.flatMap(({ fields }) => fields.flatMap((name) => fieldIn(model, name).needs));
  const pressure = needs.includes('p2')
    ? loops.bind(surveyPressure, { mesh, gas, q: state.q, pi: layout.variable() })
    : undefined;
  let meanPi = 0;
  const borrowed = layout.slab && new BorrowedRows(layout);
  const rowsIn = (variable: Variable): Rows => borrowed?.rowsIn(variable) ?? ownRows(variable);

  function rows(name: string): Rows {
    if (faceAxis(name) >= 0) return rowsIn(state.u[faceAxis(name)]);
    const [rho, q, reference] = [rowsIn(state.rho), rowsIn(state.q), levelRows(grid, () => gas.reference)];
    if (name === 'rho') return rho;
    if (name === 'rho_theta') return combine(snapshot, 'reference + eps^2*q', { reference, q });
    if (name === 'theta') return combine(snapshot, '(reference + eps^2*q)/rho', { reference, q, rho });
    if (name !== 'p2') return rowsIn(variablesOf(engine)[tracerKey(name)]);
    const own = rowsIn(pressure!.args.pi as Variable);
    return combine(snapshot, 'own - mean', { own, mean: levelRows(grid, () => meanPi) });
  }
  const background = (): ReturnType<typeof backgroundRows> => backgroundRows(grid, watch!.background!);
  const snapshot: Snapshot = {
    grid,
    eps,
    gamma,
    gravity,
    cut,
    physics,
    tracers,
    time: 0,
    pMean: 0,
    rows,
    background,
  };
  snapshot.overRanks = borrowed?.overRanks;
  const integrands = observers.flatMap((observer) => ('integrand' in observer ? [observer.integrand] : []));
  const integrate = planIntegrals(engine, snapshot, integrands, pressure?.args.pi);
  let looks: ((() => number) | undefined)[] | undefined;

  return (time, measures) => {
    looks ??= observers.map((observer) => ('prepare' in observer ? observer.prepare(snapshot) : undefined));
    if (needs.includes(EDDY_VISCOSITY)) scheme.eddyViscosity?.form(time);
    if (pressure) {
      // The pressure that a record would have.
      meanPi = pressure.run({ q: scheme.recordedQ?.(time, measures) ?? state.q }).total / gasVolume(model);
      snapshot.pMean = gas.referencePressure + eps * eps * meanPi;
    }
    snapshot.time = time;
    const integrals = integrate(meanPi);
    const lookAll = (): number[] => looks!.map((look) => look?.() ?? 0);
    const seen = borrowed ? borrowed.lookWith(lookAll) : loops.team.rank === 0 ? lookAll() : [];
    const values = looks.map((look, index): [string, number] => [
      observers[index].path,
      look ? (seen[index] ?? 0) : integrals.shift()!,
    ]);
    // No thread may change the state while another still looks at it.
    loops.team.barrier();
    return values;
  };
}
