import { gasAbout, rhoThetaOfQ } from '../case/gas.js';
import type { Model, StateSource } from '../case/problem.js';
import { formatNumber } from '../format.js';
import { sampleGas, sharedCopy } from './sample-gas.js';

/** θ is the temperature at this pressure: 1000 hPa, or 1 in a gas without units, whose κ is 1. */
function referencePressure({ pressureConstant }: Model): number {
  return pressureConstant === 1 ? 1 : 1e5;
}

/** Replaces the temperature that stands in `fields.theta` by θ, and says by which formula. */
export function intoPotentialTemperature(initial: StateSource, model: Model): string {
  const { gamma, pressureConstant } = model;
  const { theta: given, rho } = initial.fields;
  // Only ρ is right if that is given, and otherwise only ρθ.
  const flow = sampleGas(model, initial);
  const gas = gasAbout(model, flow.reference);
  const [reference, power] = [referencePressure(model), (gamma - 1) / gamma];
  // T = θ (p/p_ref)^power, where p = κ (ρθ)^γ.
  const scale = (pressureConstant / reference) ** power;
  const theta = (given!.data as Float64Array).map((temperature, cell) =>
    rho
      ? (temperature / (scale * flow.rho[cell] ** (gamma - 1))) ** (1 / gamma)
      : temperature / (scale * rhoThetaOfQ(gas, flow.q[cell]) ** (gamma - 1)),
  );
  initial.fields.theta = { ...given!, data: sharedCopy(theta) };
  return `theta = T (${formatNumber(reference)}/p)^${formatNumber(power, 4)}`;
}
