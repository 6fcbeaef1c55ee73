import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { converge, readResult, type CaseDefinition } from '../../src/index.js';
import { allmach, caseFile, runHere, scratch } from '../run/support.js';

/** A density wave in a uniform wind. Upwinding damps it at a known rate. */
const WAVE = {
  eps: 0.1,
  grid: { x: { from: 0, to: 1, cells: 40 } },
  initial: { rho: '1 + 0.1*sin(2*pi*x)', p2: 0, u: 1 },
  exact: { rho: '1 + 0.1*sin(2*pi*(x - t))', p2: 0, u: 1 },
  time: { end: 0.1, dt: 0.0025 },
} satisfies CaseDefinition;

async function lastDensity(dir: string): Promise<Float64Array> {
  const result = await readResult(dir);
  const rho = result.field('rho');
  result.close();
  return rho;
}

describe('converge', () => {
  it("finds upwinding's error and order at any ratio, with a step that shrinks", async () => {
    const { reference, rows } = await converge(WAVE, { cells: '90,40,60', eps: [0.1, 0], out: scratch() });
    expect(reference).toBe('exact');
    expect(rows.map(({ eps, cells, steps }) => [eps, ...cells, steps].join())).toEqual(
      ['0.1', '0'].flatMap((eps) => [40, 60, 90].map((cells) => `${eps},${cells},${cells}`)),
    );
    for (const { cells, errors, orders } of rows) {
      // The diffusion is h (1 − ν)/2, at the Courant number ν = 0.1.
      const loss = 0.1 * (1 - Math.exp((-0.45 / cells[0]) * 4 * Math.PI ** 2 * 0.1));
      expect(errors.rho!.l1 / ((loss * 2) / Math.PI)).toBeCloseTo(1, 1);
      expect(errors.rho!.l2 / (loss / Math.SQRT2)).toBeCloseTo(1, 1);
      expect(orders.rho!.max).toEqual(cells[0] === 40 ? null : expect.closeTo(1, 1));
    }
  });

  it('gives a step from the options to the coarsest grid', async () => {
    const { rows } = await converge(WAVE, { cells: [20, 10], dt: 0.01, out: scratch() });
    expect(rows.map(({ steps }) => steps)).toEqual([10, 20]);
  });

  it('compares with the finest grid, or with the same run as a file', async () => {
    const out = scratch();
    const { reference, rows } = await converge({ ...WAVE, exact: undefined }, { out });
    expect([reference, ...rows.map(({ cells }) => cells[0])]).toEqual(['finest', 10, 20, 40]);
    const [coarse, fine] = [await lastDensity(rows[1].dir), await lastDensity(rows[2].dir)];
    const l1 = coarse.reduce(
      (sum, rho, i) => sum + Math.abs(rho - (fine[2 * i] + fine[2 * i + 1]) / 2) / 20,
      0,
    );
    expect(rows[1].errors.rho!.l1).toBeCloseTo(l1, 14);
    expect([rows[2].errors.rho!.l1, rows[2].orders.rho!.l1]).toEqual([0, null]);

    const warnings: string[] = [];
    const options = {
      cells: [20, 30, 50],
      reference: rows[2].dir,
      onWarning: (text: string) => warnings.push(text),
    };
    const againstFile = await converge(WAVE, { ...options, out: scratch() });
    expect(againstFile.reference).toBe(join(rows[2].dir, 'solution.h5'));
    expect(readFileSync(join(againstFile.dir, 'converge.tex'), 'utf8')).toContain(
      'a first-order run on 40 cells',
    );
    expect(againstFile.rows[0].errors).toEqual(rows[1].errors);
    expect(warnings).toEqual([expect.stringContaining('is coarser than the grid 50')]);
    await expect(converge(WAVE, { ...options, out, overwrite: true })).rejects.toThrow(
      /would delete the reference/,
    );
  });

  it.each(['periodic', 'wall'] as const)('adds no error of its own to smooth data: %s', async (boundary) => {
    const axis = { from: 0, to: '2*pi', cells: 8, boundary };
    const initial = { rho: '1 + 0.3*sin(x)*sin(y)', p2: 0, u: 'sin(x)*cos(y)', v: '-cos(x)*sin(y)' };
    const smooth = { eps: 0, grid: { x: axis, y: axis }, initial, time: { end: 0 } };
    const { rows } = await converge(smooth, { cells: [23, 32, 64], out: scratch() });
    for (const { errors } of rows)
      for (const field of ['rho', 'u', 'v'] as const) expect(errors[field]!.max).toBeLessThan(1e-5);
  });

  it('finds the first order in time from successive runs, at unequal ratios', async () => {
    const options = { dt: '0.002,0.01,0.005,0.001', eps: [0.1, 0], out: scratch() };
    const { refined, rows } = await converge(WAVE, { ...options, reference: 'successive' });
    expect([refined, ...rows.slice(4).map(({ dt, steps }) => [dt, steps])]).toEqual([
      'dt',
      [0.01, 10],
      [0.005, 20],
      [0.002, 50],
      [0.001, 100],
    ]);
    // Euler's method adds the antidiffusion u² δt / 2.
    expect(rows[0].errors.rho!.l2 / ((0.1 * 0.0025 * 4 * Math.PI ** 2 * 0.1) / Math.SQRT2)).toBeCloseTo(
      1,
      0.8,
    );
    const orders = rows.slice(0, 4).map(({ orders }) => orders.rho?.l2);
    expect(orders).toEqual([null, expect.closeTo(1, 1.5), expect.closeTo(1, 1.5), undefined]);

    const againstFinest = await converge(WAVE, options);
    expect(againstFinest.reference).toBe('finest');
    expect(againstFinest.rows[2].orders.rho!.l2).toBeCloseTo(Math.log(4) / Math.log(2.5), 1.5);
  });

  it('warns when records cut the steps short, or the grid hides the order', async () => {
    const warnings: string[] = [];
    const onWarning = (text: string): number => warnings.push(text);
    const set = { 'output.every': 0.005 };
    await converge(WAVE, { dt: [0.01, 0.005], set, reference: 'exact', onWarning, out: scratch() });
    expect(warnings.join()).toMatch(/include the grid's.*Steps of 0.01 were cut short/);
  });

  it('shows the chosen fields and norms, and no row for the finest grid', async () => {
    const options = { cells: [10, 20, 40], reference: 'successive', out: scratch() };
    const { dir } = await converge(WAVE, { ...options, field: 'rho', norm: ['max', 'L2'] });
    const [csv, latex] = ['csv', 'tex'].map((end) => readFileSync(join(dir, `converge.${end}`), 'utf8'));
    expect(csv).toMatch(/^eps,cells,status,rho_max,rho_max_order,rho_l2,rho_l2_order,reference,/);
    expect(latex).toContain('cells & $L^\\infty$ error & order & $L^2$ error & order');
    expect(latex).toContain('\\label{tab:case-first-order-converge-rho}');
    expect(latex.match(/^ *\$\d+\$(?= &)/gm)!.map((cell) => cell.trim())).toEqual(['$10$', '$20$']);
    await expect(converge(WAVE, { ...options, field: 'v' })).rejects.toThrow(/no errors in the field "v"/);
    await expect(converge(WAVE, { ...options, norm: 'l3' })).rejects.toThrow(/norm "l3"/);
  });

  it('refuses a reference that cannot serve', async () => {
    const [reference, out] = [scratch(), scratch()];
    await runHere(reference, {}, WAVE);
    await expect(converge(WAVE, { reference, out, end: 0.2 })).rejects.toThrow(/no record at the case's end/);
    await expect(converge(WAVE, { reference, out, set: { 'grid.x.to': 2 } })).rejects.toThrow(
      /x in \[0, 2\]/,
    );
    await expect(converge('sod', { reference: 'exact', out, set: { exact: null } })).rejects.toThrow(
      /no "exact"/,
    );
    await expect(converge(WAVE, { reference: 'finest', cells: 20, out })).rejects.toThrow(
      /at least two grids/,
    );
  });
});

describe('allmach converge', () => {
  it('names the reference, and prints a dash for the order of a zero error', async () => {
    const rest = caseFile({ ...WAVE, initial: { rho: 1, p2: 0 }, exact: 'initial' });
    const { status, stdout } = await allmach(['converge', rest, '--cells', '4,8', '--format', 'markdown']);
    expect(status).toBe(0);
    expect(stdout).toContain('against the exact solution');
    expect(stdout).toMatch(/\| +8 \| +0 \| +- \|/);
    expect(stdout).not.toContain('NaN');
  });
});
