import { type Model, type SchemeName, hasGravity } from '../case/problem.js';
import { type Address, Heap } from '../parallel/heap.js';
import { type Mesh, planField, planMesh } from '../parallel/mesh.js';
import { type SumTables, planSums } from '../parallel/team.js';
import { planFirstOrder } from '../scheme/first-order.js';
import { type GasTables, planGasTables } from '../scheme/gas-tables.js';
import { planRusanov } from '../scheme/rusanov.js';
import type { SchemePlan } from '../scheme/scheme.js';
import { planSecondOrder } from '../scheme/second-order.js';
import { SURVEY_SLOTS } from '../scheme/survey.js';

const SCHEMES: Record<SchemeName, (heap: Heap, mesh: Mesh) => SchemePlan> = {
  'first-order': planFirstOrder,
  'second-order': planSecondOrder,
  rusanov: planRusanov,
};

/** Where everything lies in the shared memory. */
export interface Plan {
  heap: Heap;
  mesh: Mesh;
  sums: SumTables;
  gasTables: GasTables;
  /** The field −g·x, if there is gravity. */
  potential?: Address;
  scheme: SchemePlan;
}

export function planRun(model: Model, threads: number): Plan {
  const heap = new Heap();
  const mesh = planMesh(heap, model.grid, threads);
  return {
    heap,
    mesh,
    sums: planSums(heap, mesh.rows, SURVEY_SLOTS),
    gasTables: planGasTables(heap, model.gamma),
    potential: hasGravity(model) ? planField(heap, mesh) : undefined,
    scheme: SCHEMES[model.scheme.name](heap, mesh),
  };
}
