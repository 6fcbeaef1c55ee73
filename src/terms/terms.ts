'use stencil';
// The list of terms, and the sums over it. Those fold away while a kernel is traced.
import type { Place } from '../compile/stencil.js';
import { faceAxis } from '../grid/grid.js';
import { type Flux, dualDivergence, inGas } from '../mesh/operators.js';
import { bodies } from './bodies.js';
import { coriolis } from './coriolis.js';
import { diffusion } from './diffusion.js';
import { forcing } from './forcing.js';
import { gravity } from './gravity.js';
import { rough } from './rough.js';
import { shocks } from './shocks.js';
import { smagorinsky } from './smagorinsky.js';
import type { Contact, Flow, Host, Planned, Term } from './term.js';
import { viscosity } from './viscosity.js';
import { wallFlux } from './wall-flux.js';

const TERMS: Record<string, Term> = {
  gravity,
  coriolis,
  forcing,
  rough,
  turbulence: smagorinsky,
  viscosity,
  diffusion,
  wallFlux,
  bodies,
  shocks,
};

/** The data of the terms that a case has, by their names in the list. Far from walls some have none. */
export type TermData = Partial<Record<string, object>>;

export function planTerms(host: Host): Record<string, Planned<object>> {
  const planned: Record<string, Planned<object>> = {};
  for (const [name, term] of Object.entries(TERMS)) {
    const own = term.plan(host, planned);
    if (own) planned[name] = own;
  }
  return planned;
}

function sum(terms: TermData, part: (term: Term, data: object) => number | undefined): number {
  return Object.entries(terms).reduce(
    (all, [name, data]) => all + ((data && part(TERMS[name], data)) ?? 0),
    0,
  );
}

export function contactsOf(terms: TermData, flow: Flow, of: string, at: Place): Contact[] {
  return Object.entries(terms).flatMap(
    ([name, data]) => (data && TERMS[name].contacts?.(data, flow, of, at)) ?? [],
  );
}

export function hasSources(terms: TermData): boolean {
  return Object.keys(terms).some((name) => TERMS[name].source);
}

export function sourceOf(terms: TermData, flow: Flow, of: string, at: Place): number {
  return inGas(
    flow.mesh,
    faceAxis(of),
    at,
    sum(terms, (term, data) => term.source?.(data, flow, of, at)),
  );
}

/** Of all terms, or of those that do or do not mix. */
export function fluxOf(terms: TermData, flow: Flow, of: string, mixing?: boolean): Flux {
  return (axis: number, at: Place): number =>
    sum(terms, (term, data) => (mixing === !term.mixes ? 0 : term.flux?.(data, flow, of, axis, at)));
}

/** What those fluxes add to ρφ in unit time. */
export function inflowOf(terms: TermData, flow: Flow, of: string, at: Place, mixing?: boolean): number {
  return -dualDivergence(flow.mesh, faceAxis(of), fluxOf(terms, flow, of, mixing), at);
}
