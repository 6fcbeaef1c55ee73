import { suggestion } from '../case/suggest.js';
import { InputError } from '../errors.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { fieldUnit } from '../store/units.js';
import { captions, equation } from './captions.js';
import { exactSeries, probeGauge } from './exact-histories.js';
import { type FigureRequest, type PlannedFigure, still } from './figure.js';
import { timeAxis } from './history-figures.js';
import { fieldCaption, spelledAs } from './quantities.js';
import { inSiUnits, type Run } from './sources.js';

/** Fields against time: a chart a field, with a curve for each probe of each run. Default: all but ρθ. */
export function probeFigures(
  runs: Run[],
  names: string[],
  { fields, exact }: FigureRequest,
): PlannedFigure[] {
  const unitOf = (name: string): string | undefined => (inSiUnits(runs) ? fieldUnit(name) : undefined);
  const curves = runs.flatMap((run) =>
    names.map((asked) => {
      const { probes, path } = run.result;
      const known = probes.map(({ name }) => name);
      const probe = probes[known.indexOf(spelledAs(asked, known))];
      if (!probe) {
        const advice = known.length > 0 ? suggestion(asked, known) : 'Its case has no output.probes.';
        throw new InputError(`${path} has no probe "${asked}". ${advice}`);
      }
      const place = probe.position.map((at, axis) => equation(AXIS_NAMES[axis], at, unitOf('x')));
      return { ...run, probe, traits: { ...run.traits, probe: `${probe.name} (${place.join(', ')})` } };
    }),
  );
  if (curves.length === 0) return [];
  const { subtitle, labels } = captions(curves);
  const [first] = curves;
  const common = first.probe.fields.filter((field) =>
    curves.every(({ probe }) => probe.fields.includes(field)),
  );
  const chosen =
    fields?.map((field) => spelledAs(field, common)) ?? common.filter((field) => field !== 'rho_theta');
  return chosen.map((field) => {
    const series = curves.map(({ result, probe }, i) => ({
      label: labels[i],
      x: result.probe(probe.name, 'time'),
      y: result.probe(probe.name, field),
    }));
    const [title, label] = fieldCaption(field, first.result);
    const x = timeAxis(runs);
    const y = { label, key: field, unit: unitOf(field) };
    const stem = names.length === 1 ? `probe-${first.probe.name}` : 'probes';
    const truth = exact
      ? exactSeries(curves.map((curve) => ({ ...curve, gauge: probeGauge(field, curve.probe.position) })))
      : [];
    return still(`${stem}-${field}`, { kind: 'lines', title, subtitle, x, y, series: [...series, ...truth] });
  });
}
