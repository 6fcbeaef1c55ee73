import { InputError } from '../errors.js';
import { describeCell } from '../grid/grid.js';
import { constantValue } from '../case/formula/expression.js';
import { gasAbout, qOfPi, rhoThetaOfPressure, rhoThetaOfQ } from '../case/gas.js';
import type { FieldSource, StateSource } from '../case/problem.js';
import {
  checkedField,
  describeValue,
  type GaussLine,
  type LineField,
  POINTS_IN_PIECE,
  RowMeans,
} from './quadrature.js';
import type { Sampling } from './sampling.js';

/** Fills ρ and q from a state that gives `p2`, and returns Θ̄. No digits are lost at any ε. */
export function sampleFromP2(sampling: Sampling, { fields, p0 }: StateSource): number {
  const { model } = sampling;
  const gas = gasAbout(model, rhoThetaOfPressure(model, p0));
  const p2Of = checkedField(fields.p2!, 'finite');
  const densityOf = density(fields);
  const [q, rhoTheta] = [new Float64Array(POINTS_IN_PIECE), new Float64Array(POINTS_IN_PIECE)];
  fillMeans(sampling, (line) => {
    const p2 = p2Of(line);
    for (let i = 0, count = line.x.length; i < count; i++) {
      q[i] = qOfPi(gas, p2[i]);
      rhoTheta[i] = rhoThetaOfQ(gas, q[i]);
      if (!(rhoTheta[i] > 0 && rhoTheta[i] < Infinity)) {
        const found = describeValue(p0 + model.eps ** 2 * p2[i], line, i);
        throw new InputError(
          `${fields.p2!.label}: the pressure p0 + eps² p2 must be positive and finite, but is ${found}.`,
        );
      }
    }
    return [densityOf(line, rhoTheta), q];
  });
  return gas.reference;
}

/** Fills ρ and q from a state that gives ρθ in full, as `p`, `rho_theta`, or `rho` and `theta`. Returns Θ̄. */
export function sampleFromRhoTheta(sampling: Sampling, { fields }: StateSource): number {
  const { rho, theta, p, rho_theta } = fields;
  const pressure = p ?? rho_theta;
  const sources = pressure ? [pressure] : rho && theta ? [rho, theta] : [];
  const [first, second] = sources.map((source) => checkedField(source, 'positive'));
  const densityOf = density(fields);
  const rhoTheta = new Float64Array(POINTS_IN_PIECE).fill(1);
  fillMeans(sampling, (line) => {
    const [a, b] = [first?.(line), second?.(line)];
    for (let i = 0, count = a ? line.x.length : 0; i < count; i++) {
      rhoTheta[i] = p ? rhoThetaOfPressure(sampling.model, a[i]) : b ? a[i] * b[i] : a[i];
    }
    return [b ? a : densityOf(line, rhoTheta), rhoTheta];
  });
  return splitRhoTheta(sampling, sources);
}

function fillMeans(sampling: Sampling, integrand: (line: GaussLine) => Float64Array[]): void {
  const { model, time, flow } = sampling;
  const means = new RowMeans(model.grid, time);
  sampling.eachRow((row, offset) => means.fill(row, integrand, [flow.rho, flow.q], offset));
}

/** ρ as given, or ρθ/θ. An exact solution that gives neither gets θ = 1. */
function density({
  rho,
  theta,
}: StateSource['fields']): (line: GaussLine, rhoTheta: Float64Array) => Float64Array {
  if (rho) return checkedField(rho, 'positive');
  if (!theta) return (_, rhoTheta) => rhoTheta;
  const thetaOf: LineField = checkedField(theta, 'positive');
  const values = new Float64Array(POINTS_IN_PIECE);
  return (line, rhoTheta) => {
    const theta = thetaOf(line);
    for (let i = 0, count = line.x.length; i < count; i++) values[i] = rhoTheta[i] / theta[i];
    return values;
  };
}

/** Turns the means of ρθ, which `flow.q` holds, into Θ̄ + ε² q. A variation within round-off is dropped. */
function splitRhoTheta(sampling: Sampling, sources: FieldSource[]): number {
  const { model, flow, cellsInRow } = sampling;
  const { q } = flow;
  const first = q[0];
  const roundOff = Math.max(Number.EPSILON, ...sources.map((source) => source.roundOff ?? 0));
  const noise = (2 * roundOff + 8 * Number.EPSILON) * first;
  const uniform = !sampling.anywhere((position) => !(Math.abs(q[position] - first) <= noise));
  const reference = uniform ? first : first + sampling.volumeMean((position) => q[position] - first);
  warnOfLostDigits(sampling, sources, { first, roundOff, uniform });

  const epsSquared = model.eps * model.eps;
  sampling.eachRow((row, offset) => {
    for (let i = 0; i < cellsInRow; i++) {
      const value = q[offset + i];
      const place = (): string => describeCell(model.grid, row * cellsInRow + i);
      if (epsSquared === 0 && Math.abs(value - first) > noise) {
        throw new InputError(
          `${sources.at(-1)!.label}: at eps = ${model.eps} rho*theta must be uniform, but it is ${first} at ` +
            `${describeCell(model.grid, 0)} and ${value} at ${place()}. Give the pressure as p2.`,
        );
      }
      q[offset + i] = uniform || epsSquared === 0 ? 0 : (value - reference) / epsSquared;
      const stored = reference + epsSquared * q[offset + i];
      if (!(stored > 0 && stored < Infinity)) {
        throw new InputError(
          `${sources.at(-1)!.label}: rho*theta = ${value} at ${place()} is too far from its mean, ${reference}, to be stored.`,
        );
      }
    }
  });
  return reference;
}

/** Warns if the variation of ρθ, which is all that moves the fluid, has kept under 40% of its digits. */
function warnOfLostDigits(
  sampling: Sampling,
  sources: FieldSource[],
  { first, roundOff, uniform }: { first: number; roundOff: number; uniform: boolean },
): void {
  const { eps } = sampling.model;
  const { q } = sampling.flow;
  const faint = roundOff ** 0.6;
  const varying = sources.findLast(({ data }) => !Array.isArray(data) || constantValue(data) === undefined);
  if (!varying || eps === 0 || (uniform && eps * eps > faint)) return;
  if (sampling.anywhere((position) => Math.abs(q[position] - first) > faint * first)) return;
  const spread = Math.sqrt(sampling.volumeMean((position) => (q[position] / first - 1) ** 2));
  const digits = Math.max(1, Math.round(Math.log10(spread / roundOff)));
  const loss = uniform
    ? 'is uniform to round-off, so any variation of order eps² has lost all its digits'
    : `varies so little that the variation keeps only about ${digits} of its digits`;
  sampling.warnings.push(
    `${varying.label}: at eps = ${eps} the pressure ${loss}. Give it as p2, with p = p0 + eps² p2.`,
  );
}
