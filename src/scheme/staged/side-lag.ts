'use stencil';
// An early stage has the sides' values at its end, as its implicit share σ of the diffusion needs. The rest acts on X,
// and needs them at X's time: a value that moves would otherwise be off by O(δt), and the whole field with it.
import { variesInTime } from '../../case/physics.js';
import { type Field, type Stored, kernel } from '../../compile/stencil.js';
import { faceAxis } from '../../grid/grid.js';
import { dualDivergence } from '../../mesh/operators.js';
import type { Context } from '../../terms/context.js';
import { inertia } from './fields.js';
import { type Solving, implicitShare, stiffFlux } from './stiff.js';

/** `lagging` is φ_X, with the sides' values at X's time. */
type Lagging = Solving & { lagging: Stored };

const lag = kernel('lag sides', (args: Lagging, at) => ({
  set: [
    [args.lagging, args.stiff.phi(at)],
    [args.stiff.share, 1 - implicitShare(args, args.stiff, at)],
  ],
}));

const addLag = kernel('add lag', (args: Lagging, at) => {
  const [{ mesh, rule, stiff, value, lagging }, normal] = [args, faceAxis(args.stiff.name)];
  const change: Field = (at) => lagging(at) - stiff.phi(at);
  const flux = stiffFlux(args, { ...stiff, change });
  const loss = dualDivergence(mesh, normal, (axis, at) => (axis === normal ? 0 : flux(axis, at)), at);
  return { set: [[value, value(at) - (rule.tau * loss) / inertia(args, stiff.name, at)]] };
});

/** Gives what mends φ* before the stiff solve, if the stage needs that. */
export function planSideLag({ loops, boundaries }: Context, args: Solving): (() => void) | undefined {
  const [{ name: key }, [host]] = [args.stiff, args.scratch];
  const moves = boundaries.sides.some(
    ({ type, values }) => type !== 'rough' && Object.hasOwn(values, key) && variesInTime(values[key]),
  );
  if (args.known || !moves) return undefined;
  const options = { key, host, moment: 'carrier' } as const;
  const lagging =
    faceAxis(key) < 0
      ? boundaries.cells('diffusing', options)
      : boundaries.faces('innerNormalVelocity', 'diffusing', () => options)[faceAxis(key)];
  const passes = [lag, addLag].map((each) => loops.bind(each, { ...args, lagging }));
  return () => passes.forEach((pass) => pass.run());
}
