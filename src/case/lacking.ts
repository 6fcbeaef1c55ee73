import { AXIS_NAMES, faceAxis } from '../grid/grid.js';

/** People who think of a vertical slice as x and z meet this first. */
export function sliceAdvice(dimensions: number, name: string): string {
  return dimensions === 2 && (name === 'z' || name === 'w')
    ? '. In a vertical slice the height is y, and the vertical velocity is v'
    : '';
}

/** Says that a grid lacks the axis of this coordinate or velocity. */
export function lacksAxis(dimensions: number, name: string): string {
  return `the grid has no ${AXIS_NAMES[faceAxis(name)] ?? name} axis${sliceAdvice(dimensions, name)}`;
}
