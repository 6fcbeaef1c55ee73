'use stencil';
// The list of terms, and the sums over it. Those fold away while a kernel is traced.
import type { Place } from '../compile/stencil.js';
import { faceAxis } from '../grid/grid.js';
import { type Flux, dualDivergence } from '../mesh/operators.js';
import { coriolis } from './coriolis.js';
import { diffusion } from './diffusion.js';
import { forcing } from './forcing.js';
import { gravity } from './gravity.js';
import { shocks } from './shocks.js';
import type { Flow, Host, Planned, Term } from './term.js';
import { viscosity } from './viscosity.js';
import { wallHeat } from './wall-heat.js';

const TERMS: Record<string, Term> = { gravity, coriolis, forcing, viscosity, diffusion, wallHeat, shocks };

/** The data of the terms that a case has, by their names in the list. */
export type TermData = Record<string, object>;

export function planTerms(host: Host): Record<string, Planned<object>> {
  const planned = Object.entries(TERMS).map(([name, term]) => [name, term.plan(host)] as const);
  return Object.fromEntries(planned.flatMap(([name, own]) => (own ? [[name, own]] : [])));
}

function sum(terms: TermData, part: (term: Term, data: object) => number | undefined): number {
  return Object.entries(terms).reduce((all, [name, data]) => all + (part(TERMS[name], data) ?? 0), 0);
}

export function hasSources(terms: TermData): boolean {
  return Object.keys(terms).some((name) => TERMS[name].source);
}

export function sourceOf(terms: TermData, flow: Flow, of: string, at: Place): number {
  return sum(terms, (term, data) => term.source?.(data, flow, of, at));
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
