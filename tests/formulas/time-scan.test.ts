import { describe, expect, it } from 'vitest';
import { latticeEvaluator, placesOf, placesOnSide } from '../../src/case/formula/lattice.js';
import { OPERATIONS } from '../../src/case/formula/operations.js';
import { InputError } from '../../src/errors.js';
import { shapeOf } from '../../src/formulas/ranges.js';
import { TimeScan } from '../../src/formulas/time-scan.js';
import { NAMES, expressionOf, gridOf, seeded } from './support.js';

const GRID = gridOf(16, 8);

function scanOf(texts, isStepFixed = false, places = placesOf(GRID)) {
  const formulas = [texts]
    .flat()
    .map((label) => ({ formula: { label, expression: expressionOf(label) }, places }));
  return new TimeScan(GRID, formulas, isStepFixed);
}

function jumpsOf(text, from, horizon) {
  const [scan, jumps] = [scanOf(text), []];
  for (let time = from; (time = scan.nextJump(time, horizon)) < Infinity;) jumps.push(time);
  return jumps;
}

/** The ends of the steps of a flow at rest. */
function stepsOf(text, from, end, longest = 100) {
  const [scan, times] = [scanOf(text), [from]];
  for (let time = from; time < end; times.push(time)) {
    const { dt } = scan.limit(time, longest);
    time = Math.min(time + dt, scan.nextJump(time, time + dt));
  }
  return times;
}

it("an operation's range holds its values, and its slopes bound its changes", () => {
  const random = seeded(3);
  const draw = () => (random() < 0.2 ? Math.round(6 * random() - 3) : (2 * random() - 1) * 8 ** random());
  for (const name of NAMES) {
    const operation = OPERATIONS[name];
    const operands = Array.from({ length: operation.length }, (_, k) => k);
    const shape = shapeOf({ kind: 'call', name, operands });
    for (let trial = 0; trial < 2000; trial++) {
      const ranges = operands
        .map(() => [draw(), random() < 0.3 ? 0 : 4 * random() ** 3])
        .map(([a, b]) => [a, a + b]);
      if (ranges.every(([least, most]) => least === most)) continue;
      const point = ranges.map(([least, most]) => least + random() * (most - least));
      const [range, value] = [shape.range(...ranges), operation(...point)];
      if (!Number.isFinite(value)) continue;
      const label = () => `${name} of ${JSON.stringify(ranges)} at ${point}`;
      const slack = 1e-14 * (1 + Math.abs(value));
      if (!(range[0] - slack <= value && value <= range[1] + slack)) expect.fail(`range: ${label()}`);
      shape.slopes?.(range, ...ranges).forEach((slope, k) => {
        const nudge = 1e-7 * (ranges[k][1] - point[k]);
        const change = Math.abs(operation(...point.with(k, point[k] + nudge)) - value);
        if (change > 1.001 * slope * nudge + slack) expect.fail(`slope ${k}: ${label()}`);
      });
    }
  }
});

describe('jumps', () => {
  it.each([
    ['(hypot(x - 0.5, y - 0.5) < 0.03)*(t < 0.5)', 0, 100, [0.5]],
    ['(theta > 273)*(3 < t < 3.0001)', 0, 100, [3, 3.0001]],
    ['noise(floor(t/0.1))', 0, 0.7, [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]],
    ['ceil(t) + round(t)', -1.2, 0.7, [-1, -0.5, 0, 0.5]],
    ['mod(t, 0.7) <= 0.2', 0, 1.5, [0.2, 0.7, 0.9, 1.4]],
    ['abs(t + 2) + min(t, 1) + max(3*t, 6) + sign(t - 4)', -5, 9, [-2, 1, 2, 4]],
    ['sin(pi*t + pi) > 0', 0, 3.5, [1, 2, 3]],
    ['exp(-((t - 50)/1e-6)^2) > exp(-1)', 0, 1e6, [49.999999, 50.000001]],
    ['t - 1.7e9 > 60', 1.7e9, 2e9, [1700000060]],
    ['t < 2e-9', 0, 1, [2e-9]],
    ['(x < t) + abs(u - t) + sin(t)', 0, 100, []],
    ['(t*t - 2*t + 1.5 < 0) + (t - t > 0) + (t > 7)', 0, 100, [7]],
  ])('of %s', (text, from, horizon, jumps) => {
    expect(jumpsOf(text, from, horizon)).toEqual(jumps);
  });

  it('have the same bits from any time and with any horizon', () => {
    const text = 'sin(t) + sin(1.3*t) > 1.2';
    const jumps = jumpsOf(text, 0, 60);
    expect(jumps.length).toBeGreaterThan(4);
    const scan = scanOf(text);
    jumps.forEach((jump, index) => {
      expect(Math.sin(jump) + Math.sin(1.3 * jump)).toBeCloseTo(1.2, 10);
      const from = jumps[index - 1] ?? 0;
      for (const horizon of [jump, jump + 1e-3, 1e9]) expect(scan.nextJump(from, horizon)).toBe(jump);
      expect(scan.nextJump(from, jump * (1 - 1e-15))).toBe(Infinity);
      expect(scan.nextJump(jump * (1 - 1e-13), jump + 1e-3)).toBe(Infinity);
    });
  });

  it('count the coordinate of a side as a constant', () => {
    expect(scanOf('x < t', false, placesOnSide(GRID, 0, 1)).nextJump(0, 5)).toBe(1);
  });
});

describe('steps', () => {
  it.each(['sin(t)', 'u*cos(t)', 'sin(2*x + t)', 'sin(t + theta)', '1e13*exp(-9000/(300 + sin(t)))'])(
    'are about 30 to a period of %s',
    (text) => {
      const steps = stepsOf(text, -2 * Math.PI, 0).length - 1;
      expect(steps).toBeGreaterThanOrEqual(30);
      expect(steps).toBeLessThan(34);
    },
  );

  it.each([
    ['exp(-((t - 50)/0.01)^2)', 0.01 * Math.sqrt(Math.PI), 50],
    ['2^(-((t - 50)/0.01)^2)', 0.01 * Math.sqrt(Math.PI / Math.LN2), 50],
    ['sech((t - 50)/0.01)', 0.01 * Math.PI, 80],
    ['tanh((t - 50)/0.01) - tanh((t - 50.1)/0.01)', 0.2, 80],
    ['1/(1 + ((t - 50)/0.01)^2)', 0.01 * Math.PI, 250],
    ['max(0, 1 - ((t - 50)/0.01)^2)', 0.04 / 3, 25],
    ['exp(-((x + 50 - t)/0.01)^2)', 0.01 * Math.sqrt(Math.PI), 1100],
    ['exp(-(x + 50 - t)^2/(2e-6*t))', 0.01 * Math.sqrt(Math.PI), 1200],
    ['abs(x + 50 - t) < 0.1', 0.2, 170],
    ['abs(x + 50 - t) < 0.004', 0.008, 2100],
    ['x + 50 < t < x + 50.2', 0.2, 170],
  ])('take in all of the pulse %s at each place, and few go elsewhere', (text, integral, most) => {
    const times = stepsOf(text, 0, 100);
    expect(times.length).toBeLessThan(most);
    const evaluate = latticeEvaluator(expressionOf(text), placesOf(GRID));
    const sums = new Float64Array(16);
    for (let step = 1; step < times.length; step++) {
      const values = evaluate((times[step - 1] + times[step]) / 2);
      sums.forEach((_, i) => (sums[i] += (times[step] - times[step - 1]) * values[i]));
    }
    for (const sum of sums) expect(Math.abs(sum / integral - 1)).toBeLessThan(0.07);
  });

  it.each([
    ['exp(-((t - 50)/0.01)^2)', 10],
    ['exp(-((x - t)/0.01)^2) + (abs(x - t) < 0.1)', 2],
    ['exp(-t)*sin(100*t)', 30],
    ['(t < 1)*sin(100*t) + if(t < 1, cos(100*t), 2)', 1],
    ['sin(100*t)/cosh(t)^2', 30],
  ])('are not shortened by %s at t = %d', (text, time) => {
    expect(scanOf(text).limit(time, 10)).toEqual({ dt: 10 });
  });

  it.each([
    ['t^3', 1 / 4],
    ['sqrt(t)', 2 / 3],
    ['t*(1 - t)', 1 / 6],
  ])('resolve %s, which has no scale of its own', (text, integral) => {
    const [scan, evaluate] = [scanOf(text), latticeEvaluator(expressionOf(text), placesOf(GRID))];
    let [sum, steps] = [0, 0];
    for (let time = 0; time < 1; steps++) {
      const { dt } = scan.limit(time, 1 - time, 1);
      sum += dt * evaluate(time + dt / 2)[0];
      time += dt;
    }
    expect(Math.abs(sum / integral - 1)).toBeLessThan(0.01);
    expect(steps).toBeLessThan(60);
  });

  it('do not creep up to the start of a fast wave', () => {
    expect(stepsOf('(t > 5)*sin(1000*t)', 0, 5)).toEqual([0, 5]);
  });

  it('do not depend on an offset', () => {
    const text = 'exp(-(t - 3)^2)*sin(5*t)';
    expect(stepsOf(`1e6 + ${text}`, 0, 6)).toEqual(stepsOf(text, 0, 6));
  });

  it('name the formula that binds them', () => {
    expect(scanOf(['sin(t)', 'cos(9*t)', 'sin(3*t)', 'x']).limit(0, 1).label).toBe('cos(9*t)');
  });

  it.each([
    ['1/(t - 0.5)', 0, 0.5],
    ['1e6 + u*x/(t - 0.5)^2', 0, 0.5],
    ['(0.5 - t)^-0.5', 0, 0.5],
    ['tan(t)', 0, 1.571],
    ['1/t', -1, 0],
    ['1/t', 0, 0],
  ])('end at the pole of %s, from %d', (text, from, pole) => {
    for (const longest of [100, 1e-3])
      expect(() => stepsOf(text, from, 2, longest)).toThrow(
        new InputError(`${text} grows without bound near t = ${pole}.`),
      );
  });

  it.each([
    'sin(t)/t',
    'sin(t - 1)/(t - 1)',
    '(1 - cos(t))/t^2',
    'exp(-1/t)',
    '(t < 0.4)/(t - 0.5)',
    'exp(-x^2/t)',
  ])('pass the harmless zero of %s', (text) => expect(stepsOf(text, 0, 2).length).toBeLessThan(120));
});

it('noise of a seed that always changes needs a fixed step', () => {
  for (const text of ['0.1*noise(t)', 'noise(u + sin(t))'])
    expect(() => scanOf(text)).toThrow(/has noise .* noise\(floor\(t\/0\.1\)\)/);
  expect(scanOf('noise(t)', true).nextJump(0, 1)).toBe(Infinity);
  expect(scanOf('t*noise(if(t < 1, floor(x - t), 2))').nextJump(0, 5)).toBe(1);
});

it.each([
  ['1 - exp(-t)', 5, false],
  ['1 - exp(-t)', 15, true],
  ['u*(2 + sin(x + t))', 15, false],
  ['1 + (50 < t < 50.0001)', 15, false],
  ['1 + exp(-((t - 50)/0.001)^2)', 15, false],
  ['1 + (t > 200)', 15, true],
])('whether %s has settled by t = %d is %s', (text, time, isSettled) => {
  expect(scanOf(text).isSettled(time, 100, 1e-5)).toBe(isSettled);
});

it('a formula of 50,000 operations is scanned', () => {
  const text = Array.from({ length: 8000 }, (_, k) => `(t > ${k + 1})*sin(x + ${k + 1}*t)`).join(' + ');
  const scan = scanOf(text);
  expect(scan.nextJump(10.5, 12)).toBe(11);
  expect(scan.limit(10.5, 0.25, 12).dt).toBeCloseTo(0.021, 2);
});
