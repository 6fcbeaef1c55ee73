// One flow can be laid on the grid in several ways: its axes in any order, and each one mirrored or not.
export const AXES = ['x', 'y', 'z'] as const;
export const VELOCITIES = ['u', 'v', 'w'] as const;

/** For each axis of the flow, the grid's axis that it lies along, and −1 if it runs against it. */
export type View = { along: number; sign: number }[];

export const plainView = (dimensions: number): View =>
  Array.from({ length: dimensions }, (_, along) => ({ along, sign: 1 }));

/** −1 if the view turns a right hand into a left one, and so reverses a rotation. */
export function handedness(view: View): number {
  const swaps = view.flatMap(({ along }, i) => view.slice(i + 1).filter((later) => later.along < along));
  return view.reduce((product, { sign }) => product * sign, (-1) ** swaps.length);
}

/** The fields of a run in `view`, as the plain view has them. `cells` counts along the axes of the flow. */
export function seenPlainly(
  fields: Record<string, Float64Array>,
  view: View,
  cells: number[],
): Record<string, Float64Array> {
  function turned(name: string): Float64Array {
    const component = (VELOCITIES as readonly string[]).indexOf(name);
    const counts = cells.map((count, axis) => count + Number(axis === component));
    const strides = view.map(({ along }) =>
      counts.reduce((stride, count, axis) => (view[axis].along < along ? stride * count : stride), 1),
    );
    const values = fields[component < 0 ? name : VELOCITIES[view[component].along]];
    return values.map((_, entry) => {
      let source = 0;
      for (const [axis, count] of counts.entries()) {
        const index = entry % count;
        source += strides[axis] * (view[axis].sign > 0 ? index : count - 1 - index);
        entry = Math.floor(entry / count);
      }
      return (view[component]?.sign ?? 1) * values[source];
    });
  }
  return Object.fromEntries(Object.keys(fields).map((name) => [name, turned(name)]));
}
