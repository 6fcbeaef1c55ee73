// The explicit reference: forward Euler with Rusanov's flux, on ρ, Θ and the momentum in cells.
import { AXIS_NAMES } from '../grid/grid.js';
import type { Address, Heap } from '../parallel/heap.js';
import { type Mesh, componentsOf, planField, planVector } from '../parallel/mesh.js';
import {
  type Context,
  type Memory,
  type Scheme,
  type SchemePlan,
  type State,
  type StepOutcome,
  planState,
} from './scheme.js';

const NO_AXIS = -1;

interface Fields {
  state: State;
  momentum: Address;
  next: { rho: Address; q: Address; momentum: Address };
  cellVelocity: Address;
  sound: Address;
}

export function planRusanov(heap: Heap, mesh: Mesh): SchemePlan {
  const fields = {
    state: planState(heap, mesh),
    momentum: planVector(heap, mesh),
    next: { rho: planField(heap, mesh), q: planField(heap, mesh), momentum: planVector(heap, mesh) },
    cellVelocity: planVector(heap, mesh),
    sound: planField(heap, mesh),
  };
  return {
    state: fields.state,
    kept: namedMomentum(mesh, fields.momentum),
    create: (context) => new Rusanov(context, fields),
  };
}

function namedMomentum(mesh: Mesh, momentum: Address): Record<string, Address> {
  return Object.fromEntries(
    componentsOf(mesh, momentum).map((field, axis) => [`momentum_${AXIS_NAMES[axis]}`, field]),
  );
}

class Rusanov implements Scheme {
  readonly canRedo = false;
  readonly cfl = { usual: 0.9, stable: 1 };
  readonly state: State;
  /** The largest Σ (|u| + c)/width. */
  private fastest = 0;

  constructor(
    private readonly context: Context,
    private readonly fields: Fields,
  ) {
    this.state = fields.state;
  }

  step(_time: number, dt: number): StepOutcome {
    const { team, kernels, mesh, gas } = this.context;
    const { firstRow, endRow } = team;
    const { state, fields } = this;
    const { next } = fields;

    // ∂t ρ + div(ρ u) = 0,   ∂t q + div((Θ̄/ε² + q) u) = 0,   ∂t m + div(m ⊗ u) + ∇π = 0
    team.enter('fluxes');
    kernels.rusanovUpdate(firstRow, endRow, next.rho, state.rho, 0, NO_AXIS, dt);
    kernels.rusanovUpdate(firstRow, endRow, next.q, state.q, gas.reference / gas.eps ** 2, NO_AXIS, dt);
    const momentum = componentsOf(mesh, fields.momentum);
    componentsOf(mesh, next.momentum).forEach((out, axis) =>
      kernels.rusanovUpdate(firstRow, endRow, out, momentum[axis], 0, axis, dt),
    );
    team.barrier();

    fields.next = { rho: state.rho, q: state.q, momentum: fields.momentum };
    fields.momentum = next.momentum;
    Object.assign(state, { rho: next.rho, q: next.q });
    kernels.settlePressure(firstRow, endRow, state.q, state.pi, 0);
    this.formWaveSpeeds();
    kernels.velocityOnFaces(firstRow, endRow, state.velocity, fields.cellVelocity);
    team.barrier();
    return { newtonIterations: 0, linearIterations: 0 };
  }

  private formWaveSpeeds(): void {
    const { team, kernels } = this.context;
    const { cellVelocity, sound, momentum } = this.fields;
    team.openSums();
    kernels.formWaveSpeeds(
      team.firstRow,
      team.endRow,
      cellVelocity,
      sound,
      this.state.rho,
      momentum,
      this.state.pi,
    );
    team.barrier();
    this.fastest = team.max();
  }

  /** The momentum and the kinetic energy that this scheme keeps are those in cells. */
  survey(): void {
    const { team, kernels } = this.context;
    kernels.surveyCellMotion(team.firstRow, team.endRow, this.fields.momentum, this.fields.cellVelocity);
  }

  stepRate(): number {
    return this.fastest;
  }

  begin(scalars?: Record<string, number>): void {
    const { team, kernels } = this.context;
    if (!scalars)
      kernels.momentumFromFaces(
        team.firstRow,
        team.endRow,
        this.fields.momentum,
        this.state.rho,
        this.state.velocity,
      );
    this.formWaveSpeeds();
  }

  memory(): Memory {
    return { fields: namedMomentum(this.context.mesh, this.fields.momentum), scalars: {} };
  }
}
