import { InputError } from '../errors.js';
import { formatNumber } from '../format.js';
import { AXIS_NAMES } from '../grid/grid.js';
import { captions, type Described, equation } from './captions.js';
import { extent } from './draw/axis.js';
import type { FigureRequest, PlannedFigure, Slice } from './figure.js';
import { findQuantity, type Quantity } from './quantities.js';
import { cut, type Samples } from './samples.js';
import { middleSlice, recordsAt, sliceFor, spread } from './selection.js';
import type { Run } from './sources.js';

/** One field of one run, at one time and on one slice. */
interface View extends Described {
  run: Run;
  quantity: Quantity;
  record: number;
  slice: Slice;
}

const MAX_PROFILE_TIMES = 5;

function freeAxes({ run, slice }: Pick<View, 'run' | 'slice'>): number[] {
  return [...run.result.grid.keys()].filter((axis) => !slice.has(axis));
}

function sliceSuffix(slice: Slice): string {
  return [...slice].map(([axis, coordinate]) => `-${AXIS_NAMES[axis]}${formatNumber(coordinate)}`).join('');
}

async function samplesOf({ quantity, record, slice }: View): Promise<Samples> {
  const whole = await quantity.samples(record);
  return [...slice].reduce((samples, [axis, coordinate]) => cut(samples, axis, coordinate), whole);
}

function viewsOf(run: Run, field: string, { times, slice: asked }: FigureRequest, alone: boolean): View[] {
  const { result } = run;
  const quantity = findQuantity(result, field);
  const given = sliceFor(result, asked ?? new Map());
  const slices =
    result.grid.length - given.size === 3 ? [2, 1, 0].map((axis) => middleSlice(result, [axis])) : [given];
  const evolving = !times && alone && freeAxes({ run, slice: given }).length === 1;
  const records = evolving
    ? spread(recordsAt(result, ['all']), MAX_PROFILE_TIMES)
    : recordsAt(result, times ?? ['last']);
  return slices.flatMap((slice) =>
    records.map((record) => {
      const place = [...slice].map(([axis, coordinate]) => equation(AXIS_NAMES[axis], coordinate)).join(', ');
      const traits = { ...run.traits, place, time: equation('t', result.times[record]) };
      return { ...run, traits, run, quantity, record, slice };
    }),
  );
}

function profile(views: View[], name: string): PlannedFigure {
  const { title, symbol } = views[0].quantity;
  const axisNames = new Set(views.map((view) => AXIS_NAMES[freeAxes(view)[0]]));
  const range = extent(views.map((view) => view.run.result.grid[freeAxes(view)[0]].edges));
  const x = { label: [...axisNames].join(', '), range };
  return {
    name,
    async content() {
      const { subtitle, labels } = captions(views);
      const series = [];
      for (const [i, view] of views.entries()) {
        const { axes, values } = await samplesOf(view);
        series.push({ label: labels[i], x: axes[0].points, y: values });
      }
      return { kind: 'lines', title, subtitle, x, y: { label: symbol }, series };
    },
  };
}

function map(view: View, name: string): PlannedFigure {
  const { title, symbol } = view.quantity;
  const subtitle = [view.label, captions([view]).subtitle].filter(Boolean).join(': ');
  return {
    name,
    async content() {
      const { axes, values } = await samplesOf(view);
      const [x, y] = axes.map(({ axis, edges }) => ({ label: AXIS_NAMES[axis], edges }));
      return { kind: 'map', title, subtitle, x, y, values, label: symbol };
    },
  };
}

/** A field's figures: one chart that overlays all that is 1D, and a colour map for each of the rest. */
export function fieldFigures(runs: Run[], field: string, request: FigureRequest): PlannedFigure[] {
  const dimensions = Math.max(...runs.map(({ result }) => result.grid.length));
  for (const axis of request.slice?.keys() ?? []) {
    if (axis >= dimensions)
      throw new InputError(`--slice names ${AXIS_NAMES[axis]}, which a ${dimensions}D run lacks.`);
  }
  const timeSuffix = ({ run, record }: View): string =>
    request.times ? `-t${formatNumber(run.result.times[record])}` : '';
  const views = runs.flatMap((run) => viewsOf(run, field, request, runs.length === 1));
  const lines = views.filter((view) => freeAxes(view).length === 1);
  const maps = views
    .filter((view) => freeAxes(view).length === 2)
    .map((view) =>
      map(
        view,
        `${field}${runs.length > 1 ? `-${view.folder}` : ''}${sliceSuffix(view.slice)}${timeSuffix(view)}`,
      ),
    );
  if (lines.length === 0) return maps;
  const when = new Set(lines.map(timeSuffix)).size === 1 ? timeSuffix(lines[0]) : '';
  return [profile(lines, `${field}${sliceSuffix(request.slice ?? new Map())}${when}`), ...maps];
}
