// What `--overlay` lays over the curves, once it is known to fit them.
import { InputError } from '../errors.js';
import type { LineChart, Series } from './draw/line-chart.js';
import type { Chart } from './figure.js';
import type { Source } from './sources.js';

export interface Overlay {
  /** As the flag has it. */
  name: string;
  /** The curves that it adds to a chart. */
  seriesFor(chart: LineChart): Series[];
  /** Why it has none for a chart; undefined if it has. */
  misfit(chart: LineChart): string | undefined;
  /** What the user should know of how it was read. */
  remarks?(): string[];
}

/** The figures bring its curves along, since they know what they show. */
function exactOverlay(sources: Source[]): Overlay {
  const runs = sources.flatMap((source) => source.runs);
  if (!runs.some(({ exact }) => exact))
    throw new InputError(
      `--overlay exact needs a case with "exact", which ${sources.map(({ dir }) => dir).join(', ')} lacks.`,
    );
  return {
    name: 'exact',
    seriesFor: () => [],
    misfit: ({ series, x, y }) =>
      series.some(({ role }) => role === 'exact')
        ? undefined
        : `the exact solution gives no ${y.key ?? y.label} against ${x.key}`,
  };
}

export async function openOverlays(names: string[], sources: Source[]): Promise<Overlay[]> {
  const overlays = [];
  for (const name of names)
    overlays.push(
      name === 'exact' ? exactOverlay(sources) : (await import('./table-overlay.js')).tableOverlay(name),
    );
  return overlays;
}

/** Throws an InputError if an overlay fits no chart. Returns a warning for each that it leaves out. */
export function checkOverlays(charts: LineChart[], overlays: Overlay[]): string[] {
  return overlays.flatMap(({ name, misfit }) => {
    if (charts.length === 0)
      throw new InputError(
        '--overlay is drawn on a profile or a history. Ask for one with --slice, --line or --history.',
      );
    const causes = charts.flatMap((chart) => misfit(chart) ?? []);
    if (causes.length === charts.length) throw new InputError(`--overlay ${name}: ${causes[0]}.`);
    return causes.map((cause) => `--overlay ${name}: ${cause}.`);
  });
}

/** Solutions that agree to this share of their size would be drawn as one line. */
const ALIKE = 1e-12;

function alike(a: Series, b: Series): boolean {
  const isClose = (value: number, i: number): boolean => Math.abs(value - b.y[i]) <= ALIKE * Math.abs(value);
  return a.role === b.role && a.y.length === b.y.length && Array.from(a.y).every(isClose);
}

export function withOverlays(chart: Chart, overlays: Overlay[]): Chart {
  if (chart.kind === 'map') return chart;
  const [own, all] = [undefined, 'exact'].map((role) => chart.series.filter((one) => one.role === role));
  const exact = all.filter((one, i) => !all.slice(0, i).some((earlier) => alike(one, earlier)));
  const added = [
    ...exact.map((one) => ({ ...one, label: exact.length > 1 ? `exact, ${one.label}` : 'exact' })),
    ...overlays.flatMap(({ seriesFor }) => seriesFor(chart)),
  ];
  if (added.length === 0) return chart;
  return { ...chart, series: [...own.map((one) => ({ ...one, label: one.label || 'allmach' })), ...added] };
}
