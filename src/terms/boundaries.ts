// What each quantity does at each kind of side.
import type { Model } from '../case/problem.js';
import type { Rule } from '../mesh/ghosts.js';
import type { Layout, Variable } from '../mesh/layout.js';

const RULES = {
  /** ρ, q and all else in cells that only the nearest ghost of is read. */
  cell: 'even',
  pressure: 'even',
  /** A quantity from which face values are taken. */
  carried: 'slope',
  flux: 'zero',
  normalVelocity: 'odd',
  tangentialVelocity: 'even',
  carriedVelocity: 'slope',
} satisfies Record<string, Rule>;

export type Role = keyof typeof RULES;

/** Makes variables whose ghosts follow the case's sides. */
export class Boundaries {
  readonly outflows: boolean[][];

  constructor(
    private readonly layout: Layout,
    { grid }: Model,
  ) {
    this.outflows = grid.map(() => [false, false]);
  }

  cells(role: Role = 'cell'): Variable {
    return this.variable(() => role);
  }

  /** One variable an axis, on that axis's faces. `across` is its role at the sides of the other axes. */
  faces(along: Role, across: Role = 'cell'): Variable[] {
    return this.layout.cells.map((_, face) =>
      this.variable((axis) => (axis === face ? along : across), face),
    );
  }

  /** One variable an axis, in cells. */
  cellVectors(along: Role, across: Role): Variable[] {
    return this.layout.cells.map((_, own) => this.variable((axis) => (axis === own ? along : across)));
  }

  private variable(roleAt: (axis: number) => Role, face?: number): Variable {
    const roles = this.layout.cells.map((_, axis) => roleAt(axis));
    // In 1D no axis has the role across, which any other number gives.
    const wide = [...roles, roleAt(-1)].some((role) => role.startsWith('carried'));
    const sides = roles.map((role) => [RULES[role], RULES[role]]);
    return this.layout.variable({ face, sides, layers: wide ? undefined : 2 });
  }
}
