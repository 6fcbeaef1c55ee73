// A run keeps the defaults and the built-in case that it began with, whichever release goes on with it. So a release
// that changes either starts a new edition, and what it replaces is written down here. A new key needs no entry.
import type { CaseDocument } from './document.js';
import type { SchemeName } from './problem.js';
import type { CaseSpec } from './schema.js';

export const EDITION = 3;
/** That of release 1.0.0, whose files name none. */
export const FIRST_EDITION = 1;

interface FormerEdition {
  /** By case and dotted key: what the built-in cases said, where they now may say something else. */
  builtIn: Record<string, Record<string, unknown>>;
  /** Those that give other numbers now. Their former steps are not kept. */
  changedSchemes: SchemeName[];
  /** Fills in what the case leaves unsaid, where the default now may be another. */
  complete(spec: CaseSpec, document: CaseDocument): CaseSpec;
}

const STAGED: SchemeName[] = ['second-order', 'high-resolution'];
const SECOND_ORDER = { scheme: { name: 'second-order' } };
const VORTEX_P2 = '2*q + eps^2*q^2';

export const FORMER_EDITIONS: Partial<Record<number, FormerEdition>> = {
  [FIRST_EDITION]: {
    builtIn: {
      bubble: SECOND_ORDER,
      'bubble-3d': SECOND_ORDER,
      'gravity-wave': SECOND_ORDER,
      'smooth-vortex': SECOND_ORDER,
      vortex: { 'initial.p2': VORTEX_P2, 'exact.p2': VORTEX_P2 },
    },
    changedSchemes: STAGED,
    complete(spec, document) {
      if (document.file === 'vortex' && Number(spec.gamma) !== 2)
        document.warn(
          'gamma',
          'this run began with a vortex that is exact only at gamma = 2, so its errors are wrong',
        );
      const name = spec.scheme?.name ?? 'first-order';
      const cfl = name === 'second-order' && spec.time.dt === undefined ? 0.45 : undefined;
      return { ...spec, scheme: { ...spec.scheme, name }, time: { cfl, ...spec.time } };
    },
  },
  // That of 1.1.0. See also `readsPlainly`.
  2: { builtIn: {}, changedSchemes: STAGED, complete: (spec) => spec },
};
