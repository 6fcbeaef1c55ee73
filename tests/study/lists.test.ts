import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { combinations, expandList } from '../../src/study/value-lists.js';

describe('lists of values', () => {
  it('reads numbers as people spell them', () => {
    expect(expandList('1e-1, 1.0D-2,0,−2', 'eps')).toEqual([0.1, 0.01, 0, -2]);
  });

  it('spaces a range evenly in the logarithm, with exact powers of ten', () => {
    const values = expandList('1e-1..1e-8:15,0', 'eps') as number[];
    expect(values.filter((_, i) => i % 2 === 0)).toEqual([1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8]);
    expect(values[1]).toBeCloseTo(Math.sqrt(1e-3), 13);
    expect(values.slice(15)).toEqual([0]);
    expect(expandList('1e-1..1e-4:7', 'eps')).toEqual(values.slice(0, 7));
    expect(expandList('10..40:5', 'cells', { roundRanges: true })).toEqual([10, 14, 20, 28, 40]);
  });

  it('does not split inside brackets or quotes', () => {
    expect(expandList('if(x<1,2,3),[0,-9.81],"a,b",../a.h5', 'key')).toEqual([
      'if(x<1,2,3)',
      '[0,-9.81]',
      '"a,b"',
      '../a.h5',
    ]);
  });

  it.each([
    ['1..0:3', /cannot reach or cross 0/],
    ['1..2', /needs a count/],
    ['1..2:1.5', /needs a count/],
    ['1..2:1e9', /needs a count/],
    ['1,,2', /empty value/],
    ['max(1,2', /brackets/],
    ['1),(2', /brackets/],
  ])('refuses %s', (text, message) => {
    expect(() => expandList(text, 'eps')).toThrow(message);
  });

  it('combines lists, up to a limit', () => {
    expect(
      combinations([
        [1, 2],
        [3, 4],
      ]).map(String),
    ).toEqual(['1,3', '1,4', '2,3', '2,4']);
    expect(() => combinations(Array(9).fill(Array(10).fill(0)))).toThrow(InputError);
  });
});
