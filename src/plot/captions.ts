import type { CaseDefinition } from '../case/definition.js';
import { cellsPerAxis } from '../grid/grid.js';
import type { Result } from '../store/result.js';
import type { ConvergenceRow } from '../study/results.js';
import { typesetNumber, typesetUnit } from './draw/text.js';

/** Something drawn, as words for each of its aspects, such as { eps: 'ε = 0.1', cells: '100×100 cells' }. */
export interface Described {
  traits: Record<string, string>;
  /** The user's name for it, which stands for every trait of its folder. */
  label?: string;
  /** Tells it from others with the same traits. */
  folder: string;
}

export function equation(name: string, value: number | string, unit?: string): string {
  return `${name} = ${typeof value === 'number' ? typesetNumber(value, value < 1e4 ? 4 : 6) : value} ${typesetUnit(unit)}`.trimEnd();
}

/** A key of the case without its section, such as "wind" for "parameters.wind". */
export function shortKey(key: string): string {
  return key.replace(/^parameters\./, '');
}

/** What a study sets for one of its runs. */
export type Varied = Pick<ConvergenceRow, 'values' | 'dt'>;

export function memberTraits({
  eps,
  cells,
  dt,
  values,
}: Varied & Pick<ConvergenceRow, 'eps' | 'cells'>): Described['traits'] {
  const varied = Object.entries(values).map(([key, value]) =>
    key === 'scheme.name' ? ['scheme', value] : [key, equation(shortKey(key), value)],
  );
  const step = dt === undefined ? '' : equation('δt', dt);
  return {
    eps: equation('ε', eps),
    cells: `${cells.join('×')} cells`,
    dt: step,
    ...Object.fromEntries(varied),
  };
}

export function runTraits(result: Result, varied: Varied = { values: {} }): Described['traits'] {
  const scheme = (result.settings.scheme as CaseDefinition['scheme'])?.name ?? '';
  return {
    name: result.name,
    scheme,
    ...memberTraits({ ...varied, eps: result.eps, cells: cellsPerAxis(result.grid) }),
  };
}

/** Splits the traits of several curves into a subtitle of those they share, and a label each of the rest. */
export function captions(items: Described[]): { subtitle: string; labels: string[] } {
  const keys = [...new Set(items.flatMap((item) => Object.keys(item.traits)))];
  const shared = keys.filter((key) => items.every((item) => item.traits[key] === items[0].traits[key]));
  const words = (item: Described, among: string[]): string[] =>
    among.flatMap((key) => item.traits[key] || []);
  const differing = keys.filter((key) => !shared.includes(key));
  const labels = items.map((item) => {
    // Curves from the same folder still need what tells them apart.
    const siblings = items.filter((other) => other.label === item.label);
    const own = differing.filter((key) => siblings.some((other) => other.traits[key] !== item.traits[key]));
    return (item.label === undefined ? words(item, differing) : [item.label, ...words(item, own)]).join(', ');
  });
  const ambiguous = new Set(labels).size < labels.length;
  return {
    subtitle: words(items[0], shared).join(', '),
    labels: labels.map((label, i) =>
      ambiguous ? [items[i].folder, label].filter(Boolean).join(', ') : label,
    ),
  };
}
