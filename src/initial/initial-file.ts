import { digestOfValues } from '../case/resolved.js';
import type { StateRequest, StoredField, StoredState } from '../case/stored-state.js';
import { sameTime } from '../case/times.js';
import { formatNumber } from '../format.js';
import { whole } from '../grid/filed.js';
import { faceAxis, type Grid } from '../grid/grid.js';
import { type Rank, partitionOf } from '../grid/partition.js';
import { slabOnGrid } from './files/batches.js';
import { Choice, FILE_KEY, isStateField } from './files/choose-fields.js';
import { Conversions } from './files/conversions.js';
import { Coordinates, type FileAxis } from './files/coordinates.js';
import { followRecipe } from './files/file-formula.js';
import { Layout } from './files/layout.js';
import { locate, withDataFile } from './files/open-file.js';
import { readValues } from './files/stored-values.js';
import { type DataFile, textOf, type Variable } from './files/variable.js';
import { regridCells } from './regrid/cells.js';
import { fillGaps, fillVelocity } from './regrid/gaps.js';
import { regridVelocity } from './regrid/remap.js';
import { onGrid } from './sample-gas.js';
import { intoPotentialTemperature } from './temperature.js';

/** Reads the fields of `initial.file`, which is relative to `folder`: a user's arrays, or the last record of a run. */
export async function readInitialFile(
  request: StateRequest,
  folder: string,
  rank?: Rank,
): Promise<StoredState> {
  const file = locate(request.scope.document, FILE_KEY, folder, request.spec.initial.file!);
  return withDataFile(file, (data) => readState(data, request, rank));
}

/** The one grid on which the file has its fields in cells. */
function sharedGrid(
  axesByField: Map<string, FileAxis[]>,
  { document, key, name }: Coordinates['origin'],
): Grid {
  const grids = [...axesByField].map(([field, axes]) => ({ field, edges: axes.map(({ edges }) => edges) }));
  const odd = grids.find(({ edges }) => `${edges}` !== `${grids[0].edges}`);
  if (odd) throw document.error(key, `${name} has ${grids[0].field} and ${odd.field} on different grids`);
  return grids[0].edges.map((edges) => ({ edges, periodic: false }));
}

function readState(data: DataFile, request: StateRequest, rank?: Rank): StoredState {
  const {
    scope: { document },
    spec,
    setting: { grid, gravity },
    plainly,
  } = request;
  const file = spec.initial.file!;
  const choice = new Choice(data, request);
  const conversions = new Conversions(document, FILE_KEY, file, plainly);
  const isField = (variable: Variable): boolean =>
    isStateField(variable.name) || Object.hasOwn(spec.tracers ?? {}, variable.name);
  const others = data.variables.filter((variable) => !isField(variable));
  const coordinates = new Coordinates(
    others,
    grid,
    gravity,
    { document, key: FILE_KEY, name: file },
    conversions,
  );
  const partition = partitionOf(grid, rank);
  const isInSlabs = partition && !spec.initial.regrid && !choice.isTemperature;
  if (partition && !isInSlabs)
    document.note(
      FILE_KEY,
      `every rank reads all of ${file}, to convert it. See "Initial files" in docs/mpi.md`,
    );
  const layout = new Layout(coordinates, conversions, Boolean(spec.initial.regrid), isInSlabs);
  function lastOf(variable: Variable | undefined, role: string): number | undefined {
    if (!variable) return undefined;
    const { values } = readValues(variable, coordinates.originOf(variable.name));
    conversions.apply(values, variable.name, textOf(variable, 'units'), role);
    return values.at(-1) ?? NaN;
  }

  const clock =
    coordinates.all.find(({ direction }) => direction === 'time')?.coordinate ?? choice.find('time');
  const time = request.start === undefined || choice.isSolution ? lastOf(clock, 't') : undefined;
  const start = request.start ?? time;
  if (start === undefined || !Number.isFinite(start))
    throw document.error('time.start', `${file} tells no time`);
  if (time !== undefined && !sameTime(time, start)) {
    const [there, here] = [time, start].map((value) => formatNumber(value, 12));
    document.note(
      FILE_KEY,
      `${file} ends at t = ${there}, and this run calls that t = ${here}. "time.start: file" keeps its clock`,
    );
  }

  const fields = new Map<string, StoredField>();
  const offGrid = new Map<string, FileAxis[]>();
  for (const [name, recipe] of choice.recipes) {
    const { array, inputs } = followRecipe(recipe, name, layout, request, start);
    const { axes, ...field } = array;
    const isTemperature = name === 'theta' && choice.isTemperature;
    // The same numbers are another case as a temperature.
    const sources = [
      ...inputs,
      ...(axes ?? []).flatMap(({ stored }) => stored),
      new Float64Array(Number(isTemperature)),
    ];
    const digest = recipe.expression || axes || isTemperature ? digestOfValues(...sources) : undefined;
    if (isInSlabs) {
      const own = slabOnGrid(
        field,
        grid,
        name,
        { document, key: FILE_KEY, name: `"${name}" in ${file}` },
        partition,
      );
      fields.set(name, { ...field, ...own, digest: digest ?? own.digest });
      continue;
    }
    if (axes && faceAxis(name) < 0) offGrid.set(name, axes);
    const faces = (): Float64Array =>
      spec.bodies ? fillVelocity(whole(field.values), field.shape.toReversed()) : whole(field.values);
    const moved = axes && faceAxis(name) >= 0 ? regridVelocity(faces(), axes, grid, faceAxis(name)) : {};
    fields.set(name, { ...field, ...moved, digest, offGrid: offGrid.has(name) });
  }
  const fileGrid = offGrid.size > 0 ? sharedGrid(offGrid, coordinates.origin) : undefined;

  const p0Name = choice.isSolution ? 'p_mean' : 'p0';
  const p0 = lastOf(choice.find(p0Name), 'p0');
  if (p0 !== undefined && !(p0 > 0 && p0 < Infinity))
    throw document.error(FILE_KEY, `${coordinates.originOf(p0Name).name} must be positive, but is ${p0}`);
  conversions.report();

  return {
    ...{ file, fields, p0, time, settings: data.settings },
    adapt(initial, model) {
      const inCells = [...fields.keys()].filter((name) => faceAxis(name) < 0);
      const hasBodies = Boolean(model.cut ?? data.settings?.bodies);
      const gaps = hasBodies ? fillGaps(initial, model, inCells, fileGrid, coordinates.origin) : undefined;
      if (choice.isTemperature) {
        const formula = intoPotentialTemperature(
          initial,
          onGrid(model, offGrid.has('theta') ? fileGrid! : grid),
        );
        document.note(FILE_KEY, `the temperature in ${file} gives ${formula}`);
      }
      if (fileGrid) regridCells(initial, model, fileGrid, [...offGrid.keys()], coordinates.origin, gaps);
    },
  };
}
