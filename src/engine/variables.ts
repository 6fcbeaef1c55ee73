import { EDDY_VISCOSITY, hasEddyViscosity } from '../case/fields.js';
import { highFaceKey, namedArrays, tracerKey } from '../grid/flow.js';
import type { Variable } from '../mesh/layout.js';
import type { Address } from '../parallel/heap.js';
import type { Engine } from './engine.js';

/** All that the next step depends on, and the eddy viscosity, by the names in checkpoints. */
export function variablesOf({ model, state, scheme }: Engine): Record<string, Variable> {
  const { rho, q, u, tracers } = state;
  const extras = Object.fromEntries(
    tracers.map((tracer, index) => [tracerKey(model.tracers![index].name), tracer]),
  );
  if (hasEddyViscosity(model)) extras[tracerKey(EDDY_VISCOSITY)] = scheme.eddyViscosity!.values;
  return { ...namedArrays({ rho, q, velocity: u, extras }), ...scheme.kept };
}

/** Where those lie. The faces of an open high side come first, as they overlap the velocity's other faces. */
export function addressesOf(engine: Engine): Record<string, Address> {
  const { model, layout, state } = engine;
  return Object.fromEntries([
    ...state.u.flatMap(({ address }, axis) =>
      model.grid[axis].open?.[1] ? [[highFaceKey(axis), address + 8 * layout.strides[axis]]] : [],
    ),
    ...Object.entries(variablesOf(engine)).map(([name, { address }]) => [name, address]),
  ]);
}
