// Loops along a row that no stencil can express, since each entry waits for the one before.

export function weightedSum(values: Float64Array, start: number, weights: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < weights.length; i++) sum += weights[i] * values[start + i];
  return sum;
}

/** Adds to the faces a flux that begins as `first`, and has the divergence `level` less `values`. */
export function addRunningSums(
  values: Float64Array,
  start: number,
  widths: Float64Array,
  level: number,
  first: number,
  faces: Float64Array,
  withLastFace: boolean,
): void {
  let flux = first;
  for (let i = 0; i < widths.length; i++) {
    faces[start + i] += flux;
    flux += widths[i] * (level - values[start + i]);
  }
  if (withLastFace) faces[start + widths.length] += flux;
}

export function addToRow(values: Float64Array, start: number, count: number, amount: number): void {
  for (let i = start; i < start + count; i++) values[i] += amount;
}
