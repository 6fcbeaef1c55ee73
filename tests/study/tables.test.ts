import { describe, expect, it } from 'vitest';
import { tableCsv } from '../../src/study/table/csv.js';
import { tableLatex } from '../../src/study/table/latex.js';
import { tableMarkdown } from '../../src/study/table/markdown.js';
import type { Cell, Column, Table } from '../../src/study/table/table.js';
import { tableText } from '../../src/study/table/text.js';

function errorColumns(field: string): Column[] {
  return [
    { key: field, heading: 'error', group: field, format: 'scientific', cells: [0.00504, 1 / 300] },
    { key: `${field}_order`, heading: 'order', group: field, format: 'order', cells: [null, 0.8929] },
  ];
}

function tableOf(cells: Cell[], fields = ['rho']): Table {
  const keys: Column[] = [{ key: 'n', heading: 'N', format: 'plain', cells }];
  return { title: 'Errors', keys, columns: fields.flatMap(errorColumns), sectionStarts: [], notes: [] };
}

describe('tables', () => {
  it('prints text with a dash for what does not exist', () => {
    expect(tableText(tableOf([50, 100])).split('\n')).toEqual([
      'Errors',
      '',
      '          rho',
      '  N     error order',
      '-------------------',
      ' 50  5.040e-3     -',
      '100  3.333e-3  0.89',
      '',
    ]);
  });

  it('splits a wide table to fit 80 columns, repeating its keys', () => {
    const lines = tableText(tableOf([50, 100], [...'abcdefg'])).split('\n');
    expect(Math.max(...lines.map((line) => line.length))).toBeLessThanOrEqual(80);
    expect(lines.filter((line) => line.startsWith('100 '))).toHaveLength(2);
    expect(lines.join().match(/0\.89/g)).toHaveLength(7);
  });

  it('leaves no column alone in a last part', () => {
    const table = tableOf([50, 100], [...'abcd']);
    table.columns.push({ key: 'steps', heading: 'a long heading', format: 'plain', cells: [1, 2] });
    expect(tableText(table)).toMatch(/\n +d\n +N +error order +a long heading\n/);
  });

  it('keeps every digit in CSV, and no text becomes a formula', () => {
    expect(tableCsv(tableOf(['=if(a,"b")', -1]))).toBe(
      `n,rho,rho_order\n"'=if(a,""b"")",0.00504,\n-1,${1 / 300},0.8929\n`,
    );
  });

  it('escapes Markdown', () => {
    expect(tableMarkdown(tableOf(['a|b*c\n<i>', 1]))).toContain('| a\\|b\\*c \\<i\\> |  5.040e-3 |');
  });

  it('moves a constant column into the caption, and breaks a long table under one number', () => {
    const cells = Array.from({ length: 80 }, (_, i) => 1000 + i);
    const varying: Column = { key: 'n', heading: 'N', format: 'plain', cells };
    const constant: Column = { ...varying, heading: 'wind', cells: cells.map(() => 0.5) };
    const latex = tableLatex({ ...tableOf([]), id: 'a b', keys: [constant, varying], columns: [] });
    expect(latex.match(/wind.*/g)).toEqual(['wind~=~$0.5$.}']);
    expect(latex.match(/\d{4}/g)!.map(Number)).toEqual(cells);
    expect(latex.match(/\\label\S+|\\addtocounter/g)).toEqual([
      '\\label{tab:a-b}',
      '\\addtocounter',
      '\\addtocounter',
    ]);
  });

  it('sets LaTeX with booktabs, and escapes text', () => {
    const latex = tableLatex(tableOf(['\\x_1 & 5%', 1e-4]));
    expect(latex).toContain('& \\multicolumn{2}{c}{rho} \\\\\n    \\cmidrule(lr){2-3}');
    expect(latex).toContain('\\textbackslash{}x\\_1 \\& 5\\% & $5.040{\\cdot}10^{-3}$ & -- \\\\');
    expect(latex).toContain('$10^{-4}$ & $3.333{\\cdot}10^{-3}$ & $0.89$ \\\\');
  });
});
