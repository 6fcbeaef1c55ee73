'use stencil';
// What bodies' smooth surfaces exchange with the gas: the values that they hold, by diffusion, and the fluxes that they give.
import { constantValue } from '../case/formula/expression.js';
import { type Body, fluxKey } from '../case/physics.js';
import type { Place, Stored } from '../compile/stencil.js';
import { WallField, once, writeEntries } from '../formulas/wall-field.js';
import { type WallEntry, wallCells } from '../grid/cut.js';
import { VELOCITY_NAMES, faceAxis } from '../grid/grid.js';
import { geometric } from '../mesh/cut-cells.js';
import { wallLinks } from '../mesh/cut-links.js';
import { type Graded, type Metrics, valueOf } from '../mesh/metrics.js';
import { isLinked, step } from '../mesh/operators.js';
import type { NearWalls } from '../mesh/plain.js';
import { coefficient } from './coefficient.js';
import type { Contact, Flow, Host, Term } from './term.js';

type Value = { value: Graded };

export interface Surfaces extends NearWalls {
  /** In each cell that a body acts on, its number plus 1. */
  owner: Stored;
  /** Of the wall in a cell, over the cell's volume. */
  area?: Stored;
  /** By quantity: the links to the walls that hold it, and their values unless those are 0. */
  held: Record<string, { link: Stored; wall?: Value }>;
  /** By quantity: fluxes of it, and of ρ times it. */
  kinematic: Record<string, Value>;
  conserved: Record<string, Value>;
}

/** 1 in a whole cell with a closed face along the axis. The velocity falls to 0 there, even if the gas slips. */
export function isFacing(mesh: Metrics, axis: number, cell: Place): number {
  return mesh[0].cut!.fraction(cell) < 1 ? 0 : 1 - isLinked(mesh, axis, axis, step(cell, axis, 1));
}

/** For the stress 2 μ ∂u/∂n in such cells. */
function facingLink({ mesh }: Flow, normal: number, at: Place): number {
  const { perWidth, perDistance } = mesh[normal];
  return [step(at, normal, -1), at].reduce(
    (sum, cell) =>
      sum + 2 * isFacing(mesh, normal, cell) * valueOf(perWidth, cell) * valueOf(perDistance, at),
    0,
  );
}

function plan({ model, layout, loops, boundaries, setUp, leastWidth }: Host, diffusing: string[]): Surfaces {
  const [{ grid }, cut, { bodies }] = [model, model.cut!, model.physics!];
  const cells = once(() => wallCells(grid, cut, () => true));
  const owned: (() => WallEntry[])[] = [];
  function field(
    key: string,
    chosen: Body[],
    entries: () => WallEntry[],
    moment: 'solved' | 'weighted',
  ): Value {
    const formulas = bodies.map((body) => (chosen.includes(body) ? body.values[key] : undefined));
    const isAlone = (entries === cells ? bodies : chosen).length === 1;
    return boundaries.watch(
      key,
      moment,
      new WallField(loops, layout, key, formulas, entries, leastWidth, isAlone),
    ).own;
  }

  const held = diffusing.flatMap((name) => {
    const holding = bodies.filter(({ type, values }) => type !== 'rough' && Object.hasOwn(values, name));
    if (holding.length === 0) return [];
    const normal = faceAxis(name);
    const entries = once(() => wallLinks(grid, cut, normal, (body) => holding.includes(bodies[body])));
    const link = geometric(layout, undefined, 1);
    setUp.push(() => writeEntries(loops, link, entries(), (entry) => entry.link));
    const before = ({ at }: WallEntry): Place => at.with(normal, (at[normal] || layout.cells[normal]) - 1);
    owned.push(entries, () =>
      normal < 0 ? [] : entries().map((entry) => ({ ...entry, at: before(entry) })),
    );
    const isStill =
      normal >= 0 && holding.every(({ values }) => constantValue(values[name].expression) === 0);
    return [
      [
        name,
        {
          link,
          wall: isStill ? undefined : field(name, holding, entries, normal < 0 ? 'solved' : 'weighted'),
        },
      ],
    ];
  });
  const fluxes = (names: string[], keyOf: (name: string) => string): Record<string, Value> =>
    Object.fromEntries(
      names.flatMap((name) => {
        const giving = bodies.filter(({ values }) => Object.hasOwn(values, keyOf(name)));
        return giving.length > 0 ? [[name, field(keyOf(name), giving, cells, 'weighted')]] : [];
      }),
    );
  const kinematic = fluxes(['theta', ...(model.tracers ?? []).map(({ name }) => name)], fluxKey);
  const conserved = fluxes(['theta'], () => 'theta_flux');

  const owner = geometric(layout, undefined, 1);
  setUp.push(() =>
    writeEntries(
      loops,
      owner,
      [...owned, cells].flatMap((list) => list()),
      ({ surface }) => surface + 1,
    ),
  );
  const area =
    Object.keys({ ...kinematic, ...conserved }).length > 0 ? geometric(layout, undefined, 1) : undefined;
  if (area) setUp.push(() => writeEntries(loops, area, cells(), (piece) => piece.area));
  return { isNearWalls: true, owner, area, held: Object.fromEntries(held), kinematic, conserved };
}

export const bodies: Term<Surfaces> = {
  plan(host, planned) {
    if (!host.model.cut) return undefined;
    const diffusing = Object.values(planned).flatMap((term) => Object.keys(term!.diffusions ?? {}));
    const data = plan(host, diffusing);
    const acted = [data.held, data.kinematic, data.conserved].flatMap((own) => Object.keys(own));
    return {
      data,
      scalars: acted,
      drives: acted.includes('theta') || VELOCITY_NAMES.some((name) => data.held[name]?.wall),
    };
  },

  contacts({ area, held, kinematic, conserved }, flow, of, at): Contact[] {
    const [{ mesh, rho, diffusions }, normal] = [flow, faceAxis(of)];
    const own = (values: Record<string, Value>): number => (values[of] ? valueOf(values[of].value, at) : 0);
    const gives = kinematic[of] ?? conserved[of];
    const given = gives ? area!(at) * ((kinematic[of] ? rho(at) * own(kinematic) : 0) + own(conserved)) : 0;
    if (!held[of] && !(normal >= 0 && diffusions[of]))
      return gives ? [{ on: 'bodies', grip: 0, drawn: 0, given }] : [];
    const [link, wall] = [held[of] ? held[of].link(at) : 0, held[of]?.wall];
    const k = coefficient(mesh, diffusions[of].diffusivity, rho, normal < 0 ? [] : [normal], at);
    const grip = k * (normal < 0 ? link : link > 0 ? link : facingLink(flow, normal, at));
    return [{ on: 'bodies', grip, drawn: wall ? k * link * valueOf(wall.value, at) : 0, given }];
  },
};
