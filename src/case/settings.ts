import { buildLimiter } from './limiter.js';
import type { Model, SchemeName, TimeSettings } from './problem.js';
import type { CaseSpec } from './schema.js';
import { NOT_NEGATIVE, POSITIVE, type Range, type Scope } from './scope.js';

const DEFAULT_TOLERANCE: Record<SchemeName, number> = {
  'first-order': 1e-5,
  'second-order': 1e-3,
  'high-resolution': 1e-3,
  rusanov: 1e-5,
};
/** The least η for which the first-order scheme is proved stable. */
const PROVEN_ETA = 1.5;
const FRACTION: Range = [(value) => value > 0 && value < 1, 'between 0 and 1'];

/** `demanding` is a key of the case that only a scheme of second order can serve. */
export function buildScheme(
  scope: Scope,
  { scheme = {}, time }: CaseSpec,
  eps: number,
  demanding?: string,
): Model['scheme'] {
  const { document } = scope;
  const isLimited = scheme.limiter !== undefined;
  const { name = isLimited ? 'second-order' : demanding ? 'high-resolution' : 'first-order' } = scheme;
  const cause = isLimited ? 'scheme.limiter' : demanding;
  if (cause && !scheme.name)
    document.notes.push(`The case has ${cause} and names no scheme, so it gets ${name}.`);
  if (isLimited && name !== 'second-order')
    throw document.error('scheme.limiter', `needs the scheme second-order, but the scheme is ${name}`);
  if (demanding && (name === 'first-order' || name === 'rusanov'))
    throw document.error(
      demanding,
      `needs the scheme high-resolution or second-order, but the scheme is ${name}`,
    );
  const eta = scope.optionalNumber('scheme.eta', scheme.eta, POSITIVE) ?? PROVEN_ETA;
  const tolerance =
    scope.optionalNumber('scheme.tolerance', scheme.tolerance, FRACTION) ?? DEFAULT_TOLERANCE[name];
  if (name === 'rusanov' && eps === 0) {
    throw document.error(
      'eps',
      'rusanov needs a positive eps, because its time step follows the speed of sound',
    );
  }
  if (name === 'first-order') {
    if (eta < PROVEN_ETA) document.warn('scheme.eta', `below ${PROVEN_ETA} the energy is not proved to fall`);
    return { name, eta, tolerance };
  }
  const ignored = `${name} ignores this key, which belongs to first-order`;
  if (scheme.eta !== undefined) document.warn('scheme.eta', ignored);
  if (time.rule !== undefined) document.warn('time.rule', ignored);
  return {
    name,
    eta: PROVEN_ETA,
    tolerance,
    ...(isLimited && { limiter: buildLimiter(scope, scheme.limiter!) }),
  };
}

/** Undefined if it is left to `initial.file`. */
export function givenStart(scope: Scope, { time: { start = 0 }, initial }: CaseSpec): number | undefined {
  if (!/^\s*file\s*$/i.test(String(start)) || scope.knowsAny([String(start)]))
    return scope.number('time.start', start);
  if (initial.file === undefined) throw scope.document.error('time.start', '"file" needs initial.file');
  return undefined;
}

export function buildEnd(scope: Scope, { end }: CaseSpec['time'], start: number): number {
  const afterStart: Range = [
    (value) => value >= start,
    `at least the start, ${start}, since both are on one clock`,
  ];
  return scope.number('time.end', end, start === 0 ? NOT_NEGATIVE : afterStart);
}

export function buildTime(
  scope: Scope,
  time: CaseSpec['time'],
  scheme: SchemeName,
  start: number,
): TimeSettings {
  const dt = scope.optionalNumber('time.dt', time.dt, POSITIVE);
  const unlessFixed = (name: 'cfl' | 'acoustic_cfl'): number | undefined => {
    const value = scope.optionalNumber(`time.${name}`, time[name], POSITIVE);
    if (dt === undefined || value === undefined) return value;
    scope.document.warn(`time.${name}`, 'ignored, because dt fixes the step');
    return undefined;
  };
  return {
    ...(start !== 0 && { start }),
    end: buildEnd(scope, time, start),
    dt,
    maxDt: scope.optionalNumber('time.max_dt', time.max_dt, POSITIVE),
    cfl: unlessFixed('cfl'),
    rule: (scheme === 'first-order' && time.rule) || 'flux',
    acousticCfl: unlessFixed('acoustic_cfl'),
    steady: scope.optionalNumber('time.steady', time.steady, POSITIVE),
  };
}

export function buildGravity(scope: Scope, listed: CaseSpec['gravity'], dimensions: number): number[] {
  const gravity =
    listed?.map((component, axis) => scope.number(`gravity.${axis}`, component)) ?? Array(dimensions).fill(0);
  if (gravity.length !== dimensions) {
    const example = [...Array(dimensions - 1).fill(0), -9.81].join(', ');
    throw scope.document.error(
      'gravity',
      `needs one component for each axis of the grid, such as [${example}], but has ${gravity.length}`,
    );
  }
  return gravity;
}
