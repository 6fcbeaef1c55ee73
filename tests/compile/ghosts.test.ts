// The filler against the rules of ghosts, worked out place by place.
import { expect, it } from 'vitest';
import { benchOn, seeded } from '../formulas/support.js';

const LAYERS = 3;
/** A negative count is periodic. */
const GRIDS = [[9], [5, 4], [-17, 6], [4, -3, 5], [-3, 5, 4], [-1, -1, 7], [-1, 5, -2], [6, -1, 4]];

function smoothSlope(near, behind) {
  return near * behind > 0 ? Math.sign(near) * Math.min(Math.abs(near), 2 * Math.abs(behind)) : 0;
}

/** The outermost axis is filled last, so it decides at a corner. */
function expected(variable, rule, at) {
  const { cells, periodic } = variable.layout;
  const axis = at.findLastIndex((index, axis) => index < 0 || index >= cells[axis]);
  if (axis < 0) return variable(at);
  const [index, count] = [at[axis], cells[axis]];
  const value = (index) => expected(variable, rule, at.with(axis, index));
  if (periodic[axis]) return value((index + LAYERS * count) % count);
  const [nearest, inward] = index < 0 ? [0, 1] : [count - 1, -1];
  const image = 2 * nearest - inward - index;
  const [own, next, far] = [0, 1, 2].map((depth) => value(nearest + depth * inward));
  if (rule === 'slope') return own + Math.abs(index - nearest) * smoothSlope(own - next, next - far);
  return { even: value(image), odd: -value(image), nearest: own, zero: 0 }[rule];
}

it.each(GRIDS.map((counts) => [counts]))('ghosts follow their rules on %j', (counts) => {
  const { layout, loops, open } = benchOn(
    counts.map((count) => ({ edges: new Float64Array(Math.abs(count) + 1), periodic: count < 0 })),
    LAYERS,
  );
  const rules = ['even', 'odd', 'nearest', 'zero', 'slope'];
  const variables = rules.map((rule) => layout.variable({ sides: counts.map(() => [rule, rule]) }));
  open();
  const placesOf = (margin) =>
    layout.cells.reduce(
      (places, count) =>
        places.flatMap((at) => Array.from({ length: count + 2 * margin }, (_, i) => [...at, i - margin])),
      [[]],
    );
  const random = seeded(7);
  for (const variable of variables)
    for (const at of placesOf(0)) variable.values()[layout.indexOf(at)] = random();
  loops.complete(variables);
  variables.forEach((variable, index) => {
    const wrong = placesOf(LAYERS).filter((at) => variable(at) !== expected(variable, rules[index], at));
    expect(wrong, rules[index]).toEqual([]);
  });
});
