import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { parseNumber } from '../../src/case/numbers.js';
import { sampleFlow } from '../../src/initial/sample.js';
import { InputError } from '../../src/errors.js';
import { loadProblem } from '../../src/initial/load-problem.js';
import { CLEAN, edited, folder, loadText, refusal } from './support.js';

const clean = await loadText(CLEAN);
const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');

describe('input as people write it', () => {
  test.each([
    ['UTF-8 with a BOM', `\ufeff${CLEAN}`],
    ['UTF-16', utf16(`\ufeff${CLEAN}`)],
    ['UTF-16, big-endian', utf16(`\ufeff${CLEAN}`).swap16()],
    ['UTF-16 without a BOM', utf16(CLEAN)],
    ['Windows-1252', Buffer.from(edited('-2*', '\x962×').replace('–', '\x96'), 'latin1')],
    ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['no-break spaces', CLEAN.replaceAll('  ', '\u00a0\u00a0')],
    ['JSON with tabs', JSON.stringify(parse(CLEAN), null, '\t')],
    ['keys in capitals', CLEAN.replace(/\b(?!ratio|r:)\w+:/g, (key) => key.toUpperCase())],
    ['keywords in capitals', CLEAN.replace(/wall|sufficient|first-order/g, (word) => word.toUpperCase())],
    ['a scheme by its name alone', edited('{ name: first-order }', 'First_Order')],
    ['quoted numbers', CLEAN.replace(/: (-?[\d.]+)(?=[,\n]| })/g, ': "$1"')],
    ['curled quotes', edited('0.001', '“0.001”')],
    ['1E-3', edited('0.001', '1E-3')],
    ['1.0d-3', edited('0.001', '1.0d-3')],
    ['1×10⁻³', edited('0.001', '1×10⁻³')],
    ['a formula for a number', edited('end: 0.5', 'end: ratio/20')],
    ['pasted signs', edited('-2*sin(pi*y)', '−2×sin(π×y)').replace('from: -1', 'from: −1')],
    ['a tab after a colon', edited('eps: ', 'eps:\t')],
    ['a YAML 1.1 directive', `%YAML 1.1\n---\n${CLEAN}`],
    ['a merged alias', edited('x: {', 'x: &x {').replace('from: 0, to: 1,', '<<: *x, from: 0,')],
  ])('%s gives the clean result', async (_, text) => {
    const problem = await loadText(text);
    expect(problem.resolved).toEqual(clean.resolved);
    expect(problem.warnings).toEqual([]);
    expect(sampleFlow(problem, 'initial')).toEqual(sampleFlow(clean, 'initial'));
  });

  test('names that differ only in letter case stay apart, and a guess is announced', async () => {
    const both = await loadText(edited('ratio: 10', 'ratio: 10, R: 287').replace('p2: 0', 'p2: R'));
    expect(both.initial.fields.p2?.data).toEqual([{ kind: 'number', value: 287 }]);
    expect((await loadText(edited('p2: 0', 'p2: R'))).warnings).toEqual([
      expect.stringContaining('"R" is read as "r"'),
    ]);
  });

  test.each(['', '1,5', '1e', '0x10', 'Infinity', '1e999', '1 2'])('"%s" is not a number', (text) => {
    expect(parseNumber(text)).toBeUndefined();
  });
});

describe('bad input names the key, its line and the cause', () => {
  test.each([
    ['gamma:', 'gama:', /line 3: gama: unknown key. Did you mean "gamma"\?/],
    ['eps:', 'epsilon:', /line 2: epsilon: unknown key. Did you mean "eps"\?/],
    ['cells: 4', 'cels: 4', /line 7: grid.y.cels: .*"cells"/],
    ['gamma: 1.4', 'cfl: 0.2', /line 3: cfl: .*belongs under time/],
    ['name: first-order', 'nme: first-order', /line 15: scheme.nme: .*"name"/],
    ['first-order', 'frist-order', /line 15: scheme.name: .*"first-order"/],
    ['wall', 'walls', /line 7: grid.y.boundary: .*"wall"/],
    ['hypot', 'hypt', /line 9: define.r: unknown function "hypt". Did you mean "hypot"\?/],
    ['ratio, 1', 'raito, 1', /line 11: initial.rho: .*"ratio"/],
    ['eps: 0.001\n', '', /drop.yaml: eps: this key is required/],
    ['end: 0.5, ', '', /line 14: time.end: this key is required/],
    ['gamma: 1.4', 'EPS: 1', /line 3: eps: this key is given twice/],
    ['p2: 0', 'p2:', /line 12: initial.p2: no value/],
    ['p2: 0', 'p2: [1, 2]', /line 12: initial.p2: must be a number or a formula/],
    ['p2: 0', '__proto__: 0', /line 12: initial.__proto__/],
    ['p2: 0', 'constructor: 0', /line 12: initial.constructor: unknown key/],
    ['0.001', '-0.1', /line 2: eps: must be zero or positive/],
    ['0.001', '1/0', /line 2: eps: must be finite/],
    ['1.4', '0.9', /line 3: gamma: must be at least 1/],
    ['end: 0.5', 'end: x', /line 14: time.end: must be a constant/],
    ['0.001', '0,001', /line 2: eps: .*decimal comma/],
    ['end: 0.5', 'end: 0,5', /line 14: time.end: .*decimal comma/],
    ['every: 0.1', 'times: [0,1, 0,2]', /line 16: output.times: .*decimal comma/],
    ['every: 0.1', 'times: [0,05, 0.1]', /line 16: output.times: .*decimal comma/],
    ['p2: 0', 'p2: - x', /line 12: .*Put quotes/],
    ['  p2: 0', '\tp2: 0', /line 12: a tab/],
    ['end: 0.5', 'end: min(1, 2)', /line 14: time.end: .*commas. Put the formula in quotes/],
    ['end: 0.5', 'end:0.5', /line 14: .*space after the colon/],
    ['ratio: 10', 'pi: 3', /line 4: parameters.pi: "pi" is built in/],
    ['cells: 8', 'cells: 8.5', /line 6: grid.x.cells: must be a whole number/],
    ['cells: 8', 'cells: 200×200', /line 6: grid.x.cells: each axis has one count/],
    ['from: -1', 'from: 1', /line 6: grid.x.to: must be greater than from/],
    [
      'from: -1, to: 1, cells: 8',
      'edges: [0, 0.5, 0.5, 1]',
      /line 6: grid.x.edges\[2\]: edges must increase/,
    ],
    ['cells: 8', 'cells: 8, stretch: 2*s', /line 6: grid.x.stretch: must map 0 to 0 and 1 to 1/],
    ['cells: 8', 'cells: 8, stretch: s + sin(2*pi*s)', /line 6: grid.x.stretch: must increase/],
    ['cells: 8', 'cells: 8, stretch: x', /line 6: grid.x.stretch: must be a formula in s/],
    ['  y: {', '  z: {', /line 7: grid.z: a grid has x, or x and y/],
    ['sin(pi*y)', 'sin(pi*z)', /line 13: initial.u: .*no z axis/],
    ['  u: -2', '  w: -2', /line 13: initial.w: the grid has no z axis/],
    ['  p2: 0\n', '', /line 10: initial: takes exactly two.*only rho/],
    ['p2: 0', 'p2: 0\n  theta: 1', /line 10: initial: takes exactly two.*rho, theta, p2/],
    [
      'ratio, 1)',
      '-ratio, 1)',
      /line 11: initial.rho must be positive and finite, but is -10 at x = -0.197169, y = 0.197169/,
    ],
    ['p2: 0', 'theta: 0*x', /line 12: initial.theta must be positive and finite, but is 0 at x = /],
    ['p2: 0', 'p: sqrt(x)', /line 12: initial.p must be positive and finite, but is NaN at x = -0.9/],
    ['p2: 0', 'p2: -2e6', /line 12: initial.p2: the pressure .* is -1 at x = /],
    ['-2*sin(pi*y)', '1/(y - y)', /line 13: initial.u must be finite, but is Infinity at x = /],
    ['gamma: 1.4', 'gravity: [0, -1]', /line 3: gravity: needs the scheme high-resolution or second-order/],
    ['gamma: 1.4', 'gravity: -1', /line 3: gravity: needs one component for each axis/],
    ['p2: 0', 'hydrostatic: { theta: 1, p_surface: 1 }', /line 12: initial.hydrostatic: needs gravity/],
    ['every: 0.1', 'every: 0.1, times: [0.2]', /line 16: output.times: give either/],
    ['every: 0.1', 'fields: [rho, tehta]', /line 16: output.fields\[1\]: .*"theta"/],
    ['gamma: 1.4', 'exact: inital', /line 3: exact: .*"initial"/],
    ['gamma: 1.4', 'exact: { roh: 1 }', /line 3: exact.roh: .*"rho"/],
  ])('%j as %j', async (from, to, message) => {
    expect(await refusal(loadText(edited(from, to)))).toMatch(message);
  });

  test('eps = 0 needs a uniform rho*theta', async () => {
    const message = await refusal(loadText(edited('p2: 0', 'theta: 1'), { eps: 0 }));
    expect(message).toMatch(/line 12: initial.theta: at eps = 0 rho\*theta must be uniform.*p2/);
  });

  test('what is not a case file', async () => {
    expect(await refusal(loadProblem('vortx'))).toContain('Did you mean "vortex"?');
    expect(await refusal(loadProblem(join(folder, 'drop')))).toContain('Did you mean "drop.yaml"?');
    expect(await refusal(loadProblem(folder))).toContain('is a folder');
    expect(await refusal(loadText(''))).toContain('this is not a case');
    expect(await refusal(loadText(Buffer.from('\x89HDF\r\n\x1a\n\0\0', 'latin1')))).toContain(
      'not a text file',
    );
  });

  test('a damaged file loads, or gives an InputError', async () => {
    const insertion = fc.constantFrom('', ...' \n\t:,-{}[]&*!|>"#?%0'.split(''), 'null', ': {', '- ', '<<: ');
    const damage = fc.array(fc.tuple(fc.nat(CLEAN.length), fc.nat(12), insertion), { maxLength: 3 });
    const property = fc.asyncProperty(damage, (changes) => {
      const text = changes.reduce(
        (text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut),
        CLEAN,
      );
      return loadText(text).then(Boolean, (error) => error instanceof InputError);
    });
    await fc.assert(property, { seed: 3, numRuns: 500 });
  });
});

describe('limits', () => {
  const laughs = Array.from({ length: 12 }, (_, k) => `k${k + 1}: &k${k + 1} [*k${k}, *k${k}, *k${k}]`);
  test.each([
    ['file size', `${CLEAN}#${'.'.repeat(2 ** 20)}`, 'larger than 1 MiB'],
    ['cells', edited('cells: 8', 'cells: 1e12'), /line 6: grid.x.cells: .* about 750000 GiB/],
    ['aliases', `k0: &k0 [1]\n${laughs.join('\n')}`, 'at most 100 YAML aliases'],
    ['an alias within itself', 'grid: &a { x: *a }', 'nest at most 20 deep'],
    ['nesting', `eps: ${'['.repeat(500_000)}`, 'nest at most 20 deep'],
  ])('%s', async (_, text, message) => {
    expect(await refusal(loadText(text))).toMatch(message);
  });

  test('the largest grids in real use pass', async () => {
    expect((await loadProblem('vortex', { cells: 3072 })).grid[1].edges).toHaveLength(3073);
    expect((await loadProblem('bubble-3d', { cells: 200 })).grid[2].edges).toHaveLength(201);
  });
});
