import { printable } from '../../format.js';
import type { Column, Label, Table } from './table.js';
import { cellTexts, columnGroups, labelText, splitToFit, transpose } from './table.js';

/** About as many characters of the plain-text form as fit across an article's text in \footnotesize. */
const PAGE_WIDTH = 80;

const COMMANDS: Record<string, string> = {
  '\\': '\\textbackslash{}',
  '^': '\\textasciicircum{}',
  '~': '\\textasciitilde{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  // After a line break, these two would be read as its arguments.
  '[': '{[}',
  '*': '{*}',
  '−': '$-$',
  '×': '$\\times$',
  ε: '$\\varepsilon$',
  ρ: '$\\rho$',
  θ: '$\\theta$',
  γ: '$\\gamma$',
  π: '$\\pi$',
};

function escapeCharacter(character: string): string {
  if (character in COMMANDS) return COMMANDS[character];
  if ('#$%&_{}'.includes(character)) return `\\${character}`;
  if (/[ -~À-ÏÑ-Ýß-ïñ-ýÿ]/.test(character)) return character;
  // pdflatex stops at a character that its fonts lack.
  return `(U+${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')})`;
}

function labelLatex(label: Label = ''): string {
  return typeof label === 'string' ? [...printable(label)].map(escapeCharacter).join('') : label.latex;
}

function cellLatex(text: string): string {
  if (text === '-') return '--';
  if (/^\d+(x\d+)+$/.test(text)) return `$${text.replaceAll('x', '{\\times}')}$`;
  const number = /^(-?\d+(?:\.\d+)?)(?:e\+?(-?\d+))?$/.exec(text);
  if (!number) return labelLatex(text);
  const [, mantissa, exponent] = number;
  if (exponent === undefined) return `$${mantissa}$`;
  return `$${mantissa === '1' ? '' : `${mantissa}{\\cdot}`}10^{${exponent}}$`;
}

const row = (cells: string[]): string => `${cells.join(' & ')} \\\\`;

function groupHeadings(columns: Column[]): string[] {
  if (!columns.some((column) => column.group)) return [];
  const groups = columnGroups(columns);
  const headings = groups.map(({ 0: { group }, length }) =>
    group ? `\\multicolumn{${length}}{c}{${labelLatex(group)}}` : '',
  );
  const rules = groups
    .filter(([column]) => column.group)
    .map((group) => [columns.indexOf(group[0]), group.length])
    .map(([before, length]) => `\\cmidrule(lr){${before + 1}-${before + length}}`);
  return [row(headings), rules.join(' ')];
}

function tabular(columns: Column[], sectionStarts: number[]): string[] {
  const rows = transpose(columns.map((column) => cellTexts(column).map(cellLatex))).map(row);
  const lines = [
    '\\toprule',
    ...groupHeadings(columns),
    row(columns.map((column) => labelLatex(column.heading))),
    '\\midrule',
    ...rows.flatMap((line, index) => (sectionStarts.includes(index) ? ['\\midrule', line] : [line])),
    '\\bottomrule',
  ];
  return [
    `\\begin{tabular}{@{}${'r'.repeat(columns.length)}@{}}`,
    ...lines.map((line) => `  ${line}`),
    '\\end{tabular}',
  ];
}

function groupWidth(group: Column[]): number {
  const widths = group.map((column) =>
    Math.max(...[labelText(column.heading), ...cellTexts(column)].map((text) => text.length)),
  );
  return widths.reduce((sum, width) => sum + width + 1, 0);
}

/** Floats that need only \usepackage{booktabs}: one for each part of a table too wide for the page. */
export function tableLatex(table: Table): string {
  const floats = splitToFit(table, groupWidth, PAGE_WIDTH).map((part, index) => {
    const caption = index
      ? [`${labelLatex(table.title)} (continued).`]
      : [`${labelLatex(table.title)}.`, ...table.notes.map(labelLatex)];
    const lines = [
      '\\centering',
      `\\caption{${caption.join(' ')}}`,
      '\\smallskip\\footnotesize\\setlength{\\tabcolsep}{3pt}',
      ...tabular(part, table.sectionStarts),
    ];
    return `\\begin{table}[htbp]\n${lines.map((line) => `  ${line}\n`).join('')}\\end{table}\n`;
  });
  return floats.join('\n');
}
