// Makes variables whose ghosts follow the case's sides, and moves those through time.
import { constantValue } from '../../case/formula/expression.js';
import type { Gas } from '../../case/gas.js';
import { type KeyedFormula, isOpen, surfacesOf, variesInTime } from '../../case/physics.js';
import type { Model } from '../../case/problem.js';
import { SideField } from '../../formulas/side-field.js';
import { tracerKey } from '../../grid/flow.js';
import { VELOCITY_NAMES, faceAxis } from '../../grid/grid.js';
import type { Given, Rule } from '../../mesh/ghosts.js';
import type { Layout, Variable, VariableKind } from '../../mesh/layout.js';
import type { Loops } from '../../mesh/loops.js';
import type { Range } from '../faces.js';
import type { Behaviour, Content, Keeper, Moment, Outside, Roles, Site } from './kind.js';
import { KINDS } from './kinds.js';

/** The roles in which all kinds of side are alike. */
const COMMON = {
  /** ρ, q and all else whose ghosts only keep a stencil from seeing a difference. */
  cell: 'even',
  zero: 'zero',
  givenFlux: 'given, or zero',
  outside: 'given, or nearest',
} satisfies Record<string, Behaviour>;

export type Role = keyof Roles | keyof typeof COMMON;
type Options = Content & Pick<VariableKind, 'layers' | 'host'>;

/** Values on a wall or a side that follow the time. */
type Moving = Pick<SideField, 'moveTo' | 'least' | 'most' | 'sweepRate'> & { given?: Given };

export class Boundaries {
  readonly sides: (Site & { keeper?: Keeper })[];
  readonly varyInTime: boolean;
  /** Only if some side asks for it. */
  outside?: Outside;
  private readonly fields = new Map<string, { key: string; moment: Moment; field: Moving }>();

  constructor(
    private readonly loops: Loops,
    private readonly layout: Layout,
    private readonly model: Model,
    private readonly gas: Gas,
    /** The layers of ghosts to fill where no face values are taken from a variable. */
    private readonly nearLayers: number,
  ) {
    this.sides = model.grid.flatMap(({ periodic }, axis) =>
      (periodic ? [] : [0, 1]).map((end) => ({
        type: 'wall',
        values: {},
        ...model.physics?.sides[axis][end],
        axis,
        end,
      })),
    );
    this.varyInTime = surfacesOf(model.physics).some(({ values }) =>
      Object.values(values).some(variesInTime),
    );
    for (const site of this.sides) {
      const given = (content: Content): Given => this.given(site, content);
      site.keeper = KINDS[site.type].plan?.(site, {
        model,
        layout,
        team: loops.team,
        gas,
        given,
        outside: () => this.outside!,
      });
    }
    if (!this.isVented) return;
    const beyond = (key: string): Variable =>
      this.cells('outside', { key, moment: 'carrier', inverse: key === 'theta' });
    this.outside = {
      pi: beyond('p2'),
      rho: beyond('rho'),
      ...(this.sides.some(({ type }) => KINDS[type].feeds && KINDS[type].cross) && {
        chi: beyond('theta'),
        u: this.velocity('outside', 'outside', 'carrier'),
        tracers: (model.tracers ?? []).map(({ name }) => beyond(name)),
      }),
    };
  }

  /** Whether the pressure acts through some side. */
  get isVented(): boolean {
    return this.sides.some(({ type }) => KINDS[type].cross);
  }

  /** Whether some side can raise the energy. */
  get drives(): boolean {
    const moves = ([key, { expression }]: [string, KeyedFormula]): boolean =>
      faceAxis(key) >= 0 && constantValue(expression) !== 0;
    return this.sides.some((side) => isOpen(side) || Object.entries(side.values).some(moves));
  }

  /** The variables of the initial state that checkpoints hold, by their names there. */
  get held(): Record<string, Variable> {
    if (!this.outside) return {};
    const { pi, rho, u = [], tracers = [] } = this.outside;
    const names = [
      'pi',
      'rho',
      ...VELOCITY_NAMES.slice(0, u.length),
      ...(this.model.tracers ?? []).map(({ name }) => tracerKey(name)),
    ];
    return Object.fromEntries(
      [pi, rho, ...u, ...tracers].map((variable, index) => [`held_${names[index]}`, variable]),
    );
  }

  cells(role: Role = 'cell', options: Options = {}): Variable {
    return this.variable(() => role, options);
  }

  pressure(moment?: Moment): Variable {
    return this.cells('pressure', { key: 'p2', moment });
  }

  /** One variable an axis, on that axis's faces. `across` is its role at the sides of the other axes. */
  faces(along: Role, across: Role = 'cell', options?: (axis: number) => Options): Variable[] {
    return this.layout.cells.map((_, face) =>
      this.variable((axis) => (axis === face ? along : across), options?.(face) ?? {}, face),
    );
  }

  velocity(along: Role = 'normalVelocity', across?: Role, moment?: Moment): Variable[] {
    return this.faces(along, across, (axis) => ({ key: VELOCITY_NAMES[axis], moment }));
  }

  /** One variable an axis, in cells. */
  cellVectors(along: Role, across: Role): Variable[] {
    return this.layout.cells.map((_, own) => this.variable((axis) => (axis === own ? along : across), {}));
  }

  /** Ghosts that are filled from now on get the values of these times. Bad values throw an InputError. */
  moveTo(times: Partial<Record<Moment, number>>): void {
    for (const { moment, field } of this.fields.values()) if (moment in times) field.moveTo(times[moment]!);
    for (const { keeper } of this.sides) keeper?.moveTo();
  }

  /** Has a term's values for `key` move with the sides' own, and count among them. */
  watch<Field extends Moving>(key: string, moment: Moment, field: Field): Field {
    this.fields.set(`${this.fields.size}`, { key, moment, field });
    return field;
  }

  /** Of the sides' latest values for a key. */
  rangeOf(key: string): Range {
    const range = { least: Infinity, most: -Infinity };
    for (const own of this.fields.values())
      if (own.key === key)
        Object.assign(range, {
          least: Math.min(range.least, own.field.least),
          most: Math.max(range.most, own.field.most),
        });
    return range;
  }

  /** The largest |u|/width that a side prescribes at the state's time. */
  get sweepRate(): number {
    return Math.max(0, ...[...this.fields.values()].map(({ field }) => field.sweepRate));
  }

  private variable(
    roleAt: (axis: number) => Role,
    { layers, host, ...content }: Options,
    face?: number,
  ): Variable {
    // In 1D no axis has the role across, which any other number gives.
    const isWide = [...this.layout.cells.keys(), -1].some((axis) => roleAt(axis).startsWith('carried'));
    const sides = this.layout.cells.map((_, axis) =>
      this.sides.filter((site) => site.axis === axis).map((site) => this.rule(site, roleAt(axis), content)),
    );
    return this.layout.variable({
      face,
      sides,
      host,
      layers: isWide ? undefined : (layers ?? this.nearLayers),
    });
  }

  private rule(site: Boundaries['sides'][0], role: Role, content: Content): Rule {
    const behaviour: Behaviour = { ...COMMON, ...KINDS[site.type].roles }[role];
    const own = site.keeper?.rule(role, content);
    if (own || !behaviour.startsWith('given')) return own ?? (behaviour as Rule);
    return Object.hasOwn(site.values, content.key!)
      ? this.given(site, content)
      : (behaviour.split(' ').at(-1) as Rule);
  }

  private given(site: Site, { key = '', moment = 'solved', inverse = false }: Content): Given {
    const { axis, end, type, values } = site;
    const name = [axis, end, key, moment, inverse].join();
    if (!this.fields.has(name)) {
      const [form, mayLeave] = [inverse ? 'inverse' : 'plain', Boolean(KINDS[type].cross)] as const;
      const field = new SideField(
        this.loops,
        this.layout,
        this.model.grid,
        [axis, end],
        key,
        values[key],
        this.gas,
        form,
        mayLeave,
      );
      this.fields.set(name, { key, moment, field });
    }
    return this.fields.get(name)!.field.given!;
  }
}
