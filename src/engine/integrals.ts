// The integrals of `output.integrals`, each a kernel.
import { inPrimitives, verticalAxis } from '../case/fields.js';
import type { Expression } from '../case/formula/expression.js';
import { placesOf } from '../case/formula/lattice.js';
import { primitiveOf } from '../case/primitives.js';
import type { Snapshot } from '../case/snapshot.js';
import type { Stored } from '../compile/stencil.js';
import { KernelFormula } from '../formulas/kernel-formula.js';
import { entriesOf } from '../grid/filed.js';
import { tracerKey } from '../grid/flow.js';
import { gasRows } from '../grid/masks.js';
import { levelMeans } from '../grid/rows.js';
import type { Engine } from './engine.js';
import { variablesOf } from './variables.js';
import { wallSources } from './wall-sources.js';
import { type Sources, integral } from './watch-kernels.js';

/**
 * What kernels read these variables from, after all threads have called `moveTo`. The caller keeps the `means` up to
 * date, and adds those of the levels.
 */
export function sourcesOf(
  engine: Engine,
  variables: Set<string>,
  pi?: Stored,
): { sources: Sources; moveTo(time: number): void } {
  const { model, layout, mesh, gas, state } = engine;
  const [{ watch }, held] = [model, variablesOf(engine)];
  const arrays: Sources['arrays'] = {};
  for (const variable of variables) {
    const primitive = primitiveOf(variable);
    if (Object.hasOwn(held, tracerKey(variable))) arrays[variable] = held[tracerKey(variable)];
    if (primitive.kind === 'resting') {
      const { address } = (arrays[variable] = layout.variable());
      layout.heap.onceWritable(() =>
        layout.unpack(entriesOf(watch!.background!.fields[primitive.field]), address),
      );
    }
  }
  const means = { pi: 0, p: 0, restingP: watch?.background?.pMean ?? 0 };
  const { moveTo, ...walls } = wallSources(engine, variables);
  return {
    sources: { mesh, gas, rho: state.rho, q: state.q, u: state.u, pi, means, arrays, ...walls },
    moveTo,
  };
}

/** All threads call the result together, with the mean of `pi`. It gives the integrals at the snapshot's time. */
export function planIntegrals(
  engine: Engine,
  snapshot: Snapshot,
  integrands: Expression[],
  pi?: Stored,
): (meanPi: number) => number[] {
  if (integrands.length === 0) return () => [];
  const { model, layout, loops } = engine;
  const { grid, gravity } = model;
  const { heap } = layout;
  const formulas = integrands.map(
    (integrand) => new KernelFormula(loops, layout, placesOf(grid), inPrimitives(model, integrand)),
  );

  const variables = new Set(formulas.flatMap(({ fields }) => fields));
  const { sources, moveTo } = sourcesOf(engine, variables, pi);
  const { arrays, means } = sources;
  /** Each fills the table of a field's means at each height. */
  const levellers: (() => void)[] = [];
  for (const variable of variables) {
    const primitive = primitiveOf(variable);
    if (primitive.kind === 'level') {
      const vertical = verticalAxis(gravity)!;
      const { address } = (arrays[variable] = layout.table(vertical, () => 0));
      const rows = snapshot.rows(primitive.field);
      levellers.push(() =>
        new Float64Array(heap.buffer, address, layout.cells[vertical]).set(
          levelMeans(grid, rows, vertical, gasRows(grid, model.cut), snapshot.overRanks),
        ),
      );
    }
  }
  const passes = formulas.map(({ compiled }) => loops.bind(integral, { sources, formula: compiled }));

  return (meanPi) => {
    const { team } = loops;
    [means.pi, means.p] = [meanPi, snapshot.pMean];
    for (const formula of formulas) formula.moveTo(snapshot.time);
    moveTo(snapshot.time);
    // Under MPI every thread takes part, and writes the same bits.
    levellers.forEach((level, index) => (layout.slab || index % team.size === team.rank) && level());
    if (levellers.length > 0) team.barrier();
    return passes.map((pass) => pass.run().total);
  };
}
