import { CaseDocument } from '../../src/case/document.js';
import { Scope } from '../../src/case/scope.js';

export const expressionOf = (text, fields = ['u', 'theta']) =>
  new Scope(new CaseDocument()).expression('', text, fields);

/** Unit axes, each given by its cells. A negative number makes it periodic. */
export const gridOf = (...cells) =>
  cells.map((count) => ({
    edges: Float64Array.from({ length: Math.abs(count) + 1 }, (_, i) => i / Math.abs(count)),
    periodic: count < 0,
  }));

export function seeded(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}
