// Formulas of a result's fields, which also see its case's parameters and definitions.
import { bindResolvedNames } from '../case/build-names.js';
import { CaseDocument } from '../case/document.js';
import { fieldsOf, usesVariable } from '../case/formula/expression.js';
import { lacksAxis } from '../case/lacking.js';
import type { CaseSpec } from '../case/schema.js';
import { Scope } from '../case/scope.js';
import { formulaRows, type Snapshot } from '../case/snapshot.js';
import { patchedRows, patchOf } from '../case/surface/near-bodies.js';
import { AXIS_NAMES, cellCount, cellsPerAxis, faceAxis, VELOCITY_NAMES } from '../grid/grid.js';
import { masked } from '../grid/masks.js';
import { centred, rowsOfSlabs, slabsOfRows } from '../grid/rows.js';
import type { Result } from '../store/result.js';
import { storedCut, storedWalls } from '../store/stored-walls.js';
import type { Samples } from './samples.js';

export interface Formula {
  /** The fields that it names. */
  fields: string[];
  /** The axes whose coordinates it names. */
  axes: number[];
  warnings: string[];
  /** Its value in each cell, from the samples of those fields. */
  values(time: number, inputs: Samples[]): Float64Array;
}

/** In a formula, such a name is not the field. */
export function isOwnName({ settings }: Result, name: string): boolean {
  return [settings.parameters, settings.define, settings.tables].some((names) =>
    Object.hasOwn(Object(names), name),
  );
}

/** Throws an InputError that starts with `label`. */
export function parseFormula(result: Result, label: string, text: string, known: string[]): Formula {
  const { grid, settings } = result;
  const document = new CaseDocument();
  const scope = new Scope(document);
  bindResolvedNames(scope, settings as CaseSpec);
  const earlier = document.warnings.length;
  const expression = scope.expression(label, text, known);
  const axes = [0, 1, 2].filter((axis) => usesVariable(expression, AXIS_NAMES[axis]));
  const absent = AXIS_NAMES[axes.find((axis) => axis >= grid.length)!];
  if (absent)
    throw document.error(label, `the formula uses ${absent}, but ${lacksAxis(grid.length, absent)}`);
  const fields = fieldsOf(expression);
  const [cells, cut] = [cellsPerAxis(grid), storedCut(result)];
  function values(time: number, inputs: Samples[]): Float64Array {
    const inCells = inputs.map(({ axes, values }, i) => {
      const counts = axes.map(({ points }) => points.length);
      const rows = rowsOfSlabs(counts, (first, end) => values.subarray(first, end));
      const faces = counts.findIndex((count, axis) => count > cells[axis]);
      if (faces < 0) return [fields[i], rows];
      // An error does not have the values that the surfaces hold.
      const patch =
        cut &&
        patchOf(
          faceAxis(fields[i]) < 0 ? { grid, cut } : { grid, ...storedWalls(result) },
          VELOCITY_NAMES[faces],
        );
      return [
        fields[i],
        patchedRows({ grid, cut, time, rows: () => rows }, centred(grid, rows, faces), patch),
      ];
    });
    const rows = formulaRows({ grid, time } as Snapshot, expression, Object.fromEntries(inCells));
    return masked(grid, cut, -1, slabsOfRows(cells, rows))(0, cellCount(grid));
  }
  return { fields, axes, warnings: document.warnings.slice(earlier), values };
}
