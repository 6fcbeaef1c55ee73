// `initial.variables`: a field as a formula of a file's own variables.
import type { StateRequest } from '../../case/stored-state.js';
import { lineEvaluator } from '../../case/formula/evaluate.js';
import { constantValue, type Expression, fieldsOf, usesVariable } from '../../case/formula/expression.js';
import { lacksAxis } from '../../case/lacking.js';
import type { Formula, Scope } from '../../case/scope.js';
import type { Entries } from '../../grid/flow.js';
import { AXIS_NAMES, centres, faceAxis, product } from '../../grid/grid.js';
import { Batches, perBatch } from './batches.js';
import type { LaidArray, Layout } from './layout.js';
import { type IndexRange, rearranged, stridesOf, type Variable } from './variable.js';

/** Where in a file a field comes from: one variable, or an `expression` of some. */
export interface Recipe {
  variables: Variable[];
  expression?: Expression;
  /** Of the case, for messages. */
  key: string;
}

export function recipeOf(scope: Scope, key: string, formula: Formula, all: Variable[]): Recipe {
  // A name that no formula could spell still stands alone.
  const alone = all.find(({ name }) => name === String(formula).trim());
  if (alone) return { variables: [alone], key };
  const expression = scope.ofVariables(
    key,
    formula,
    all.map(({ name }) => name),
  );
  const variables = fieldsOf(expression).map((field) => all.find(({ name }) => field === `file:${name}`)!);
  if (variables.length > 0) return { variables, expression, key };
  const what = constantValue(expression) === undefined ? 'formula' : 'value';
  throw scope.document.error(
    key,
    `names no variable of the file. Any other ${what} belongs beside initial.file`,
  );
}

/** A variable with the dimensions of another, along those of which that it lacks it is constant. */
function broadcast(variable: Variable, like: Variable): Variable | undefined {
  if (`${variable.shape}` === `${like.shape}` && variable.dimensions.every((name) => !name))
    return { ...variable, dimensions: like.dimensions };
  const places = variable.dimensions.map((name, own) =>
    variable.shape[own] === 1
      ? undefined
      : like.dimensions.findIndex(
          (other, i) => name && other === name && like.shape[i] === variable.shape[own],
        ),
  );
  if (places.includes(-1)) return undefined;
  return {
    ...variable,
    shape: like.shape,
    dimensions: like.dimensions,
    read(ranges) {
      const own = places.map((place): IndexRange => (place === undefined ? [0, 1] : ranges[place]));
      const strides = stridesOf(own.map(([from, to]) => to - from));
      const sizes = ranges.map(([from, to]) => to - from);
      const steps = sizes.map((_, index) => strides[places.indexOf(index)] ?? 0);
      return rearranged(variable.read(own), sizes.reverse(), steps.reverse());
    },
  };
}

/** Gives the field, and the arrays that it was worked out from. */
export function followRecipe(
  { variables, expression, key }: Recipe,
  field: string,
  layout: Layout,
  { scope: { document }, setting: { grid } }: StateRequest,
  t: number,
): { array: LaidArray; inputs: Entries[] } {
  if (!expression) {
    const array = layout.read(variables[0], field);
    return { array, inputs: [array.values] };
  }
  const absent = AXIS_NAMES.slice(grid.length).find((axis) => usesVariable(expression, axis));
  if (absent) throw document.error(key, `the formula uses ${absent}, but ${lacksAxis(grid.length, absent)}`);
  const largest = variables.reduce((most, one) => (product(one.shape) > product(most.shape) ? one : most));
  const describe = ({ name, shape, dimensions }: Variable): string =>
    `${name}(${shape.map((size, i) => (dimensions[i] ? `${dimensions[i]} = ${size}` : size)).join(', ')})`;
  const arrays = variables.map((variable) => {
    const spread = variable === largest ? variable : broadcast(variable, largest);
    if (!spread)
      throw document.error(key, `${describe(variable)} and ${describe(largest)} lie at different places`);
    return layout.read(spread, field, false);
  });

  const [{ shape, axes }] = arrays;
  const [x, ys = [0], zs = [0]] = grid.map(
    (line, axis) =>
      axes?.[axis].points ??
      (axis === faceAxis(field) ? line.edges.slice(0, shape.at(-1 - axis)) : centres(line)),
  );
  const evaluate = lineEvaluator(expression, x.length);
  function workOut(first: number, end: number): Float64Array {
    const values = new Float64Array(end - first);
    for (let firstCell = first; firstCell < end; firstCell += x.length) {
      const row = firstCell / x.length;
      const [y, z] = [ys[row % ys.length], zs[Math.floor(row / ys.length)]];
      const fields = Object.fromEntries(
        variables.map(({ name }, i) => [
          `file:${name}`,
          arrays[i].values.subarray(firstCell, firstCell + x.length),
        ]),
      );
      values.set(
        evaluate({ x: x as Float64Array, y, z, t, fields, firstCell }).subarray(0, x.length),
        firstCell - first,
      );
    }
    return values;
  }
  const values = layout.inBatches
    ? new Batches(product(shape), perBatch(x.length) * x.length, workOut)
    : workOut(0, product(shape));
  const roundOff = Math.max(...arrays.map(({ roundOff = 0 }) => roundOff)) || undefined;
  const gap = arrays.find(({ gap }) => gap)?.gap;
  return { array: { values, shape, axes, roundOff, gap }, inputs: arrays.map(({ values }) => values) };
}
