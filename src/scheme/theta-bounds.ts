import { Clipping } from '../../workers/kernels/slots.js';
import { findCell, viewField } from '../parallel/mesh.js';
import { rhoThetaOfQ } from '../case/gas.js';
import type { Context, State, Trouble } from './scheme.js';

/** A step that would need more clipping than this share of a cell's mass has gone wrong, and is redone. */
const MOST_CLIPPING = 0.05;

/**
 * Holds χ = 1/θ within its initial range. The limited slopes nearly do so alone, but the pressure solve's residual
 * and the midpoint rule each leave a small excess. That is clipped, and its mass is shared among the cells with room.
 */
export class ThetaBounds {
  least = 0;
  most = Infinity;

  constructor(private readonly context: Context) {}

  measure(state: State): void {
    const { team, mesh } = this.context;
    const chi = this.chiOf(state);
    team.openSums();
    for (let row = team.firstRow; row < team.endRow; row++) {
      let [least, most] = [Infinity, 0];
      for (let at = row * mesh.pitch, end = at + mesh.cells[0]; at < end; at++) {
        least = Math.min(least, chi(at));
        most = Math.max(most, chi(at));
      }
      team.report(0, row, least);
      team.report(1, row, most);
    }
    team.barrier();
    [this.least, this.most] = [team.min(0), team.max(1)];
  }

  enforce(state: State): Trouble | undefined {
    const { team, kernels } = this.context;
    const { least, most } = this;
    team.enter('bounds');
    team.openSums();
    kernels.surveyClipping(team.firstRow, team.endRow, state.rho, state.q, least, most);
    team.barrier();
    if (team.max(Clipping.MaxExcess) > MOST_CLIPPING) return this.locateExcess(state);
    const removed = team.sum(Clipping.MassRemoved);
    const [goal, room] =
      removed > 0 ? [most, team.sum(Clipping.RoomAbove)] : [least, team.sum(Clipping.RoomBelow)];
    const part = room > 0 ? Math.min(1, Math.abs(removed) / room) : 0;
    kernels.clipDensity(team.firstRow, team.endRow, state.rho, state.q, least, most, goal, part);
    team.barrier();
  }

  scalars(): Record<string, number> {
    return { least_chi: this.least, most_chi: this.most };
  }

  restore(scalars: Record<string, number>): void {
    [this.least, this.most] = [scalars.least_chi, scalars.most_chi];
  }

  private locateExcess(state: State): Trouble {
    const chi = this.chiOf(state);
    const cell = findCell(this.context.mesh, (at) => Math.max(chi(at) / this.most, this.least / chi(at)));
    this.context.team.barrier();
    return { what: 'θ left its initial bounds', cell };
  }

  private chiOf(state: State): (at: number) => number {
    const { team, mesh, gas } = this.context;
    const [rho, q] = [state.rho, state.q].map((field) => viewField(team.buffer, mesh, field));
    return (at) => rho[at] / rhoThetaOfQ(gas, q[at]);
  }
}
