// Lays out a run in the shared memory, and binds its kernels. It needs no memory, so the owner can do it too.
import { verticalAxis } from '../case/fields.js';
import type { Model, SchemeName } from '../case/problem.js';
import { cellsPerAxis, rowCount } from '../grid/grid.js';
import { type Rank, partitionOf } from '../grid/partition.js';
import { closeFaces, copy } from '../mesh/copy.js';
import { planCutCells, walledRows } from '../mesh/cut-cells.js';
import { Layout } from '../mesh/layout.js';
import { Loops } from '../mesh/loops.js';
import { exactWidths, metricsOf } from '../mesh/metrics.js';
import { Heap } from '../parallel/heap.js';
import { Team, leastOf } from '../parallel/team.js';
import { once } from '../formulas/wall-field.js';
import { firstOrder } from '../scheme/first-order.js';
import { type Projection, planProjection } from '../scheme/pressure/projection.js';
import { formPressure } from '../scheme/pressure/solve.js';
import { rusanov } from '../scheme/rusanov.js';
import type { Scheme } from '../scheme/scheme.js';
import { staged } from '../scheme/staged/step.js';
import { HIGH_RESOLUTION, SECOND_ORDER } from '../scheme/staged/tables.js';
import { type LinearSolver, conjugateGradients } from '../solver/conjugate-gradients.js';
import type { Context } from '../terms/context.js';
import { gasLaw } from '../terms/gas.js';
import { Boundaries } from '../terms/sides/boundaries.js';
import { KINDS } from '../terms/sides/kinds.js';
import { type Averages, planAverages } from './averages.js';
import { StepLimits } from './limits.js';
import { type Watcher, planWatcher } from './watch.js';

/** Each scheme, with the layers of ghosts that its widest stencil needs, and those that all others need. */
const SCHEMES: Record<
  SchemeName,
  [layers: number, nearLayers: number, create: (context: Context) => Scheme]
> = {
  'first-order': [2, 2, firstOrder],
  'second-order': [2, 1, (context) => staged(context, SECOND_ORDER)],
  'high-resolution': [3, 1, (context) => staged(context, HIGH_RESOLUTION)],
  rusanov: [2, 2, rusanov],
};

export interface Engine extends Context {
  heap: Heap;
  scheme: Scheme;
  limits: StepLimits;
  projection?: Projection;
  watcher?: Watcher;
  averages?: Averages;
  /** Fills π and all ghosts of a state at `time`. At the start the sides take hold of it first. */
  complete(time: number, isStart?: boolean): void;
}

export function buildEngine(model: Model, threads: number, rank?: Rank): Engine {
  const { grid } = model;
  const [layers, nearLayers, createScheme] = SCHEMES[model.scheme.name];
  const heap = new Heap();
  const team = new Team(heap, threads, rowCount(grid), partitionOf(grid, rank));
  const layout = new Layout(
    heap,
    cellsPerAxis(grid),
    grid.map(({ periodic }) => periodic),
    layers,
    undefined,
    undefined,
    team.partition && { ...team.partition, team },
  );
  const loops = new Loops(layout, team);
  const roughSides = (model.physics?.sides ?? []).flatMap((both, axis) =>
    both.flatMap(({ type }, end) => (type === 'rough' ? { axis, end } : [])),
  );
  if (model.cut ?? roughSides[0]) loops.walledRows = once(() => walledRows(layout, model.cut, roughSides));
  const cut = model.cut && planCutCells(loops, layout, grid, model.cut, verticalAxis(model.gravity));
  const gas = gasLaw(model, 1);
  const boundaries = new Boundaries(loops, layout, model, gas, nearLayers);
  const state = {
    rho: boundaries.cells(),
    q: boundaries.cells(),
    pi: boundaries.pressure(),
    u: boundaries.velocity(),
    tracers: (model.tracers ?? []).map(() => boundaries.cells('cell', { layers: 2 })),
  };
  const widths = grid.map(exactWidths);
  let linear: LinearSolver | undefined;
  const context: Context = {
    model,
    layout,
    mesh: metricsOf(
      layout,
      grid,
      boundaries.sides.map(({ axis, type }) => ({
        axis,
        type,
        vents: Boolean(KINDS[type].cross),
        feeds: Boolean(KINDS[type].feeds),
      })),
      cut?.cells,
    ),
    leastWidth: Math.min(...widths.map((along) => leastOf(along))),
    loops,
    boundaries,
    gas,
    state,
    linear: () =>
      (linear ??= conjugateGradients(
        loops,
        layout,
        widths,
        state.rho,
        boundaries.sides.length > 0 && Boolean(model.physics),
      )),
    setUp: cut ? [cut.write] : [],
    deviation: 0,
  };
  const scheme = createScheme(context);
  const pressure = loops.bind(formPressure, { gas, q: state.q, pi: state.pi });
  const closing = cut && loops.bind(closeFaces, { mesh: context.mesh, u: state.u });
  const { held, outside } = boundaries;
  const initial = [state.pi, state.rho, ...(outside?.u ? [...state.u, ...state.tracers] : [])];
  const holding = outside && loops.bind(copy, { from: initial, to: Object.values(held) });
  const ghosted = [
    state.rho,
    state.q,
    ...state.u,
    ...state.tracers,
    ...Object.values(scheme.kept),
    ...Object.values(outside ?? {}).flat(),
  ];
  Object.assign(scheme.kept, held);
  const engine = Object.assign(context, {
    heap,
    scheme,
    limits: new StepLimits(context, scheme),
    projection: linear || model.project ? planProjection(context) : undefined,
    complete(time: number, isStart = false): void {
      for (const work of context.setUp.splice(0)) work();
      if (isStart && holding) loops.chain(pressure, holding).run();
      boundaries.moveTo({ carrier: time, solved: time, weighted: time, first: time });
      if (isStart) closing?.run();
      loops.complete(ghosted);
      pressure.run();
    },
  });
  return Object.assign(engine, { watcher: planWatcher(engine), averages: planAverages(engine) });
}
