// The statistics of one step: kernels take the means over the levels, and the formulas are then made of those.
import { EDDY_VISCOSITY, fieldIn, inPrimitives } from '../case/fields.js';
import { lineEvaluator } from '../case/formula/evaluate.js';
import { type Expression, fieldsOf } from '../case/formula/expression.js';
import { placesOf } from '../case/formula/lattice.js';
import { gasVolume } from '../case/problem.js';
import { type Statistics, meanIndex, meanVariable } from '../case/statistics.js';
import { KernelFormula } from '../formulas/kernel-formula.js';
import { withAxes } from '../formulas/parts.js';
import { centres } from '../grid/grid.js';
import type { Measures } from '../scheme/survey.js';
import type { Engine } from './engine.js';
import { sourcesOf } from './integrals.js';
import { levelIntegrals, surveyPressure } from './watch-kernels.js';

/** Of one kernel. Each may bring 64 of the 1,024 arguments that a kernel can have. */
const MOST_FORMULAS = 8;

const ONE: Expression = [{ kind: 'number', value: 1 }];

/** The means by their places in the list, in groups. Each needs only those of the groups before it. */
function groupsOf(means: Expression[]): number[][] {
  const depths: number[] = [];
  for (const mean of means)
    depths.push(Math.max(0, ...fieldsOf(mean).map((name) => (depths[meanIndex(name)] ?? -1) + 1)));
  const groups: number[][] = [];
  for (const index of [...means.keys()].sort((a, b) => depths[a] - depths[b])) {
    const last = groups.at(-1);
    if (last && last.length < MOST_FORMULAS && depths[last[0]] === depths[index]) last.push(index);
    else groups.push([index]);
  }
  return groups;
}

/** Gives what takes the means of the state, by their variables. */
function planMeans(
  engine: Engine,
  { means, profiles }: Statistics,
): (time: number, measures: Measures) => Record<string, Float64Array> {
  const { model, layout, mesh, loops, gas, state, scheme } = engine;
  const { grid, eps } = model;
  const compile = (mean: Expression): KernelFormula =>
    new KernelFormula(loops, layout, placesOf(grid), inPrimitives(model, mean));
  const formulas = means.map(compile);
  const needs = profiles.flatMap(({ fields }) => fields.flatMap((name) => fieldIn(model, name).needs));
  const pressure = needs.includes('p2')
    ? loops.bind(surveyPressure, { mesh, gas, q: state.q, pi: layout.variable() })
    : undefined;
  const { sources, moveTo } = sourcesOf(
    engine,
    new Set(formulas.flatMap(({ fields }) => fields)),
    pressure?.args.pi,
  );
  const tables = means.map((_, index) => {
    return (sources.arrays[meanVariable(index)] = layout.table(grid.length - 1, () => 0));
  });
  const integrate = (group: KernelFormula[]): (() => Float64Array[]) =>
    levelIntegrals(engine, { sources, formulas: group.map(({ compiled }) => compiled) }, group.length);
  const groups = groupsOf(means).map((group) => ({
    group,
    sum: integrate(group.map((index) => formulas[index])),
  }));
  const measure = integrate([compile(ONE)]);
  let volumes: Float64Array | undefined;
  const found: Record<string, Float64Array> = {};

  return (time, measures) => {
    const levels = (volumes ??= measure()[0]);
    if (needs.includes(EDDY_VISCOSITY)) scheme.eddyViscosity?.form(time);
    if (pressure) {
      // The pressure that a record would have.
      const { total } = pressure.run({ q: scheme.recordedQ?.(time, measures) ?? state.q });
      sources.means.pi = total / gasVolume(model);
      sources.means.p = gas.referencePressure + eps * eps * sources.means.pi;
    }
    for (const formula of formulas) formula.moveTo(time);
    moveTo(time);
    for (const { group, sum } of groups) {
      sum().forEach((mean, position) => {
        for (let level = 0; level < mean.length; level++) mean[level] /= levels[level];
        found[meanVariable(group[position])] = mean;
        // All threads write the same bits, so none need wait for another.
        new Float64Array(layout.heap.buffer, tables[group[position]].address, mean.length).set(mean);
      });
    }
    return found;
  };
}

/** All threads call the result together, after a step. It gives each profile, in an array that the next call reuses. */
export function planProfiles(
  engine: Engine,
  statistics: Statistics,
): (time: number, measures: Measures) => Float64Array[] {
  const vertical = engine.model.grid.at(-1)!;
  const takeMeans = statistics.means.length > 0 ? planMeans(engine, statistics) : undefined;
  const formulas = statistics.profiles.map(({ expression, onFaces }) => {
    const x = onFaces ? vertical.edges : centres(vertical);
    return {
      x,
      evaluate: lineEvaluator(
        withAxes(expression, () => 'x'),
        x.length,
      ),
    };
  });
  return (t, measures) => {
    const fields = { ...takeMeans?.(t, measures), ...engine.scheme.levelFluxes?.() };
    return formulas.map(({ x, evaluate }) => evaluate({ x, y: 0, z: 0, t, fields }));
  };
}
