import { constantValue } from './formula/expression.js';
import { rhoThetaOfPressure } from './gas.js';
import { fluxKey, hasSide, surfacesOf } from './physics.js';
import type { Model, StateSource } from './problem.js';

/** At ε = 0, a gas that starts uniform stays so unless heat or a side changes it. */
export function uniformGas(model: Model, { fields, p0 }: StateSource): Model['uniform'] {
  const { eps, physics } = model;
  const [rho, theta] = [fields.rho, fields.theta].map((field) =>
    Array.isArray(field?.data) ? constantValue(field.data) : undefined,
  );
  const rhoTheta = fields.p2 ? rhoThetaOfPressure(model, p0) : rho! * theta!;
  const gas = { rho: rho ?? rhoTheta / theta!, theta: theta ?? rhoTheta / rho! };
  const isKept =
    !physics?.forcing.theta &&
    (!hasSide(physics, 'inflow') || hasSide(physics, 'outflow')) &&
    surfacesOf(physics).every(
      ({ values }) =>
        !values.theta_flux &&
        !values[fluxKey('theta')] &&
        (!values.theta || constantValue(values.theta.expression) === gas.theta),
    );
  return eps === 0 && isKept && gas.rho > 0 && gas.theta > 0 ? gas : undefined;
}
