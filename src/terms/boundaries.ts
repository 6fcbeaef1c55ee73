// What each quantity does at each kind of side.
import { indicesOf, placesOnSide } from '../case/formula/lattice.js';
import type { Gas } from '../case/gas.js';
import { type Side, type SideType, variesInTime } from '../case/physics.js';
import type { Model } from '../case/problem.js';
import { sideEvaluator } from '../case/side-values.js';
import { VELOCITY_NAMES, faceAxis, product } from '../grid/grid.js';
import type { Change, Given, Rule } from '../mesh/ghosts.js';
import type { Layout, Variable } from '../mesh/layout.js';
import { exactWidths } from '../mesh/metrics.js';
import { leastOf, mostOf } from '../parallel/team.js';

/** `given` is the side's value, and where it has none the rule after it. `changing` follows the nearest entry's change. */
type Behaviour = (Rule & string) | 'changing' | 'given' | 'given, or even' | 'given, or zero';

/** At a wall, a no-slip wall, an inflow and an outflow. */
const ROLES = {
  /** ρ, q and all else of which only the nearest ghost is read. */
  cell: ['even', 'even', 'even', 'even'],
  pressure: ['even', 'even', 'even', 'given'],
  /** What face values are taken from. */
  carried: ['slope', 'slope', 'given', 'nearest'],
  /** The same for θ along gravity, where a flat ghost would mix the air beside an outflow, and so drive waves. */
  carriedLayers: ['slope', 'slope', 'given', 'slope'],
  carriedPressure: ['slope', 'slope', 'nearest', 'slope'],
  /** What a diffusive flux is taken from. */
  diffusing: ['given, or even', 'given', 'given', 'even'],
  flux: ['zero', 'zero', 'own', 'own'],
  givenFlux: ['given, or zero', 'given, or zero', 'zero', 'zero'],
  normalVelocity: ['odd', 'odd', 'given', 'own'],
  predictedNormalVelocity: ['odd', 'odd', 'given', 'changing'],
  diffusingNormalVelocity: ['odd', 'odd', 'given', 'nearest'],
} satisfies Record<string, Behaviour[]>;
const TYPES: SideType[] = ['wall', 'no-slip', 'inflow', 'outflow'];

export type Role = keyof typeof ROLES;

/** Which time of a stage a variable belongs to: that of X, of the stage's end, or of their implicit mean. */
export type Moment = 'carrier' | 'solved' | 'weighted';

/** A variable's entry for a value on the low or the high side. */
const FORMS = {
  plain: (value: number) => value,
  inverse: (value: number) => 1 / value,
  inward: (value: number, end: number) => (end ? -value : value),
};

/** What a variable holds, as far as the sides need to know. */
export interface Content {
  /** The key of its value on a side. */
  key?: string;
  moment?: Moment;
  form?: keyof typeof FORMS;
  /** For `changing`: the variable from which it has changed. */
  from?: Variable;
}

interface Prescribed {
  key: string;
  moment: Moment;
  update(time: number): void;
  /** The least and the greatest of its latest values. */
  extremes: number[];
  /** The largest |value|/width along the axis of the key, if that is a velocity. */
  rate: number;
}

/** Makes variables whose ghosts follow the case's sides. Each thread works out the sides' values for itself. */
export class Boundaries {
  /** The low and the high side of each axis. */
  readonly sides: Side[][];
  readonly varyInTime: boolean;
  /** By axis and end: what holds back the velocity on an outflow. */
  readonly drags: Change['drag'][][];
  /** The initial state, whose pressure an outflow without `p2` holds. */
  readonly held?: { pi: Variable; rho: Variable };
  private readonly prescribed: Prescribed[] = [];
  private readonly givens = new Map<string, Given>();

  constructor(
    private readonly layout: Layout,
    private readonly model: Model,
    private readonly gas: Gas,
    /** The layers of ghosts to fill where no face values are taken from a variable. */
    private readonly nearLayers: number,
  ) {
    const wall: Side = { type: 'wall', values: {} };
    this.sides = model.grid.map(({ periodic }, axis) =>
      periodic ? [] : (model.physics?.sides[axis] ?? [wall, wall]),
    );
    this.drags = this.sides.map((both) => both.map(() => ({ brake: 0, kept: 1 })));
    this.varyInTime = this.sides.flat().some(({ values }) => Object.values(values).some(variesInTime));
    if (this.sides.flat().some(({ type, values }) => type === 'outflow' && !values.p2))
      this.held = { pi: this.cells(), rho: this.cells() };
  }

  cells(role: Role = 'cell', content: Content = {}): Variable {
    return this.variable(() => role, content);
  }

  /** 1/θ of X */
  chi(): Variable {
    const content: Content = { key: 'theta', moment: 'carrier', form: 'inverse' };
    return this.variable((axis) => (this.model.gravity[axis] ? 'carriedLayers' : 'carried'), content);
  }

  pressure(): Variable {
    return this.cells('pressure', { key: 'p2' });
  }

  /** One variable an axis, on that axis's faces. `across` is its role at the sides of the other axes. */
  faces(along: Role, across: Role = 'cell', content?: (axis: number) => Content): Variable[] {
    return this.layout.cells.map((_, face) =>
      this.variable((axis) => (axis === face ? along : across), content?.(face) ?? {}, face),
    );
  }

  velocity(along: Role = 'normalVelocity', across?: Role, moment?: Moment, from?: Variable[]): Variable[] {
    return this.faces(along, across, (axis) => ({ key: VELOCITY_NAMES[axis], moment, from: from?.[axis] }));
  }

  /** One variable an axis, in cells. */
  cellVectors(along: Role, across: Role): Variable[] {
    return this.layout.cells.map((_, own) => this.variable((axis) => (axis === own ? along : across), {}));
  }

  /** Ghosts that are filled from now on get the values of these times. Bad values throw an InputError. */
  moveTo(times: Partial<Record<Moment, number>>): void {
    for (const { moment, update } of this.prescribed) if (moment in times) update(times[moment]!);
  }

  /** The extremes of each side's latest values for a key. */
  extremesOf(key: string): number[] {
    return this.prescribed.flatMap((each) => (each.key === key ? each.extremes : []));
  }

  /** The largest |u|/width that a side prescribes at the state's time. */
  get sweepRate(): number {
    return Math.max(0, ...this.prescribed.map(({ rate }) => rate));
  }

  private variable(roleAt: (axis: number) => Role, content: Content, face?: number): Variable {
    const roles = this.layout.cells.map((_, axis) => roleAt(axis));
    // In 1D no axis has the role across, which any other number gives.
    const wide = [...roles, roleAt(-1)].some((role) => role.startsWith('carried'));
    const sides = this.sides.map((both, axis) =>
      both.map((_, end) => this.rule(roles[axis], content, axis, end)),
    );
    return this.layout.variable({ face, sides, layers: wide ? undefined : this.nearLayers });
  }

  private rule(role: Role, content: Content, axis: number, end: number): Rule {
    const side = this.sides[axis][end];
    const behaviour: Behaviour = ROLES[role][TYPES.indexOf(side.type)];
    if (behaviour === 'changing')
      return { changedFrom: { velocity: content.from!, drag: this.drags[axis][end] } };
    if (!behaviour.startsWith('given')) return behaviour as Rule;
    const isGiven = content.key! in side.values || side.type === 'outflow';
    if (!isGiven) return behaviour === 'given, or zero' ? 'zero' : 'even';
    const name = [axis, end, content.key, content.moment ?? 'solved', content.form].join();
    if (!this.givens.has(name)) this.givens.set(name, this.prescribe(content, axis, end));
    return this.givens.get(name)!;
  }

  private prescribe(
    { key = '', moment = 'solved', form = 'plain' }: Content,
    axis: number,
    end: number,
  ): Given {
    const { grid } = this.model;
    const { cells, periodic, layers } = this.layout;
    const side = this.sides[axis][end];
    const formula = side.values[key];
    const places = placesOnSide(grid, axis, end);
    const evaluate = formula
      ? sideEvaluator(grid, [axis, end], key, formula, this.gas)
      : () => this.pressureOn(axis, end);

    // Along the side, a ghost has the value of the nearest place or of its periodic image.
    const counts = cells.map((count, other) => (other === axis ? 1 : count + 2 * layers + 1));
    const padded = counts.map((count) => new Float64Array(count));
    const strides = [0, 1, 2].map((other) =>
      other === axis || other >= counts.length ? 0 : product(counts.slice(0, other)),
    );
    const values = new Float64Array(product(counts));
    const inside = (index: number, other: number): number => {
      const count = places[other].length;
      return periodic[other] ? ((index % count) + count) % count : Math.min(Math.max(index, 0), count - 1);
    };
    const sources = Int32Array.from(values, (_, entry) =>
      indicesOf(padded, entry).reduceRight(
        (point, index, other) => point * places[other].length + inside(index - layers, other),
        0,
      ),
    );
    const along = faceAxis(key);
    const perWidths =
      along < 0
        ? undefined
        : new Float64Array(product(places.map(({ length }) => length))).map(
            (_, point) =>
              1 / exactWidths(grid[along]).at(along === axis ? -end : indicesOf(places, point)[along])!,
          );

    let known: number | undefined;
    const own: Prescribed = {
      key,
      moment,
      extremes: [],
      rate: 0,
      update(time) {
        if (time === known || (known !== undefined && !(formula && variesInTime(formula)))) return;
        const latest = evaluate(time);
        own.extremes = [leastOf(latest), mostOf(latest)];
        sources.forEach((point, entry) => (values[entry] = FORMS[form](latest[point], end)));
        own.rate =
          perWidths?.reduce((most, per, point) => Math.max(most, per * Math.abs(latest[point])), 0) ?? 0;
        known = time;
      },
    };
    this.prescribed.push(own);
    return { values, strides, origin: layers * strides.reduce((sum, stride) => sum + stride) };
  }

  /** The held pressure of the cells beside a side, less the weight of their outer halves. */
  private pressureOn(axis: number, end: number): Float64Array {
    const places = placesOnSide(this.model.grid, axis, end);
    const last = end * (this.layout.cells[axis] - 1);
    const pull = (end - 0.5) * exactWidths(this.model.grid[axis])[last] * this.model.gravity[axis];
    return new Float64Array(product(places.map(({ length }) => length))).map((_, point) => {
      const cell = indicesOf(places, point).with(axis, last);
      return this.held!.pi(cell) + pull * this.held!.rho(cell);
    });
  }
}
