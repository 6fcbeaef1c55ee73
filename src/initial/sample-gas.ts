import { gasFieldsOf, type Model, type StateSource } from '../case/problem.js';
import { InputError } from '../errors.js';
import type { Flow } from '../grid/flow.js';
import { cellCount, type Grid } from '../grid/grid.js';
import { sampleAlone, type Sampled } from './sample.js';

/** The gas of a state, without its velocity and tracers, on a model's grid. That may be a file's. */
export function sampleGas(model: Model, state: StateSource): Flow & Sampled {
  const fields = Object.fromEntries(gasFieldsOf(state).map((name) => [name, state.fields[name]!]));
  const isBalanced = gasFieldsOf(state).length < 2;
  const used = [...Object.values(fields), ...(isBalanced ? [state.hydrostatic!.theta] : [])];
  const misfit = used.find(
    ({ data }) => data instanceof Float64Array && data.length !== cellCount(model.grid),
  );
  if (misfit)
    throw new InputError(`${misfit.label}: beside initial.regrid, give this as a formula or a function.`);
  return sampleAlone({ ...model, tracers: undefined }, { ...state, fields, tracers: undefined });
}

/** The model on a file's grid, where all cells count as gas. */
export function onGrid(model: Model, grid: Grid): Model {
  return grid === model.grid ? model : { ...model, grid, cut: undefined };
}

/** In memory that threads share, so that passing it on costs nothing. */
export function sharedCopy(values: Float64Array): Float64Array {
  const copy = new Float64Array(new SharedArrayBuffer(values.byteLength));
  copy.set(values);
  return copy;
}
