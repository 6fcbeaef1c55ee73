// A plane or a quadratic through weighted points, as the share that each point's value has in the result.

export interface Datum {
  /** From the place of the fit, in cells. */
  offset: number[];
  weight: number;
}

/** A term is left out if the others explain all but this share of its square. */
const DEPENDENT = 1e-7;

/** 1, then the coordinates, then their products. */
function termsAt(offset: number[], degree: number): number[] {
  const terms = [1];
  if (degree > 0) terms.push(...offset);
  if (degree > 1) offset.forEach((a, axis) => terms.push(...offset.slice(axis).map((b) => a * b)));
  return terms;
}

/**
 * The shares for one coefficient: 0 is the value at the place, and 1 + axis the slope. Terms that the points do not
 * determine count as 0.
 */
export function sharesOf(data: Datum[], degree: number, coefficient: number): Float64Array {
  const rows = data.map(({ offset }) => termsAt(offset, degree));
  const size = rows[0]?.length ?? 0;
  // The normal equations, with a unit vector as their last column.
  const matrix = Array.from({ length: size }, (_, i) =>
    new Float64Array(size + 1).with(size, Number(i === coefficient)),
  );
  rows.forEach((row, k) => {
    for (let i = 0; i < size; i++)
      for (let j = i; j < size; j++) matrix[i][j] += data[k].weight * row[i] * row[j];
  });
  const squares = matrix.map((row, i) => row[i]);
  for (let i = 0; i < size; i++) {
    if (!(matrix[i][i] > DEPENDENT * squares[i])) matrix[i].fill(0)[i] = 1;
    for (let k = i + 1; k < size; k++)
      for (let j = k; j <= size; j++) matrix[k][j] -= (matrix[i][k] / matrix[i][i]) * matrix[i][j];
  }
  const solution = new Float64Array(size);
  for (let i = size - 1; i >= 0; i--)
    solution[i] =
      solution.reduce((rest, known, j) => rest - matrix[i][j] * known, matrix[i][size]) / matrix[i][i];
  return Float64Array.from(
    rows,
    (row, k) => data[k].weight * row.reduce((sum, term, i) => sum + term * solution[i], 0),
  );
}
