// Text and numbers as LaTeX, and the room that they take.
import { printable } from '../../format.js';
import { labelText, type Label } from './table.js';

const LONGEST_WORD = 24;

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

/** Lets a line break inside a formula or a name that is too long to be a word, best after a sign. */
function wordLatex(word: string, longest: number): string {
  const breakAfter = (character: string): string =>
    /[\p{L}\d]/u.test(character) ? '\\penalty50{}' : '\\allowbreak{}';
  return [...word]
    .map(
      (each, i, all) =>
        (i > 0 && word.length > longest ? breakAfter(all[i - 1]) : '') + escapeCharacter(each),
    )
    .join('');
}

export function labelLatex(label: Label = '', longest = LONGEST_WORD): string {
  if (typeof label !== 'string') return label.latex;
  return printable(label)
    .split(' ')
    .map((word) => wordLatex(word, longest))
    .join(' ');
}

export function math(text: string, latex: string): Label {
  return { text, latex: `$${latex}$` };
}

export function phrase(...parts: Label[]): Label {
  return { text: parts.map(labelText).join(''), latex: parts.map((part) => labelLatex(part)).join('') };
}

const NUMBER = /^(-?\d+(?:\.\d+)?)(?:e\+?(-?\d+))?$/;
const GRID = /^\d+(x\d+)+$/;

export function isMath(text: string): boolean {
  return NUMBER.test(text) || GRID.test(text);
}

export function cellLatex(text: string): string {
  if (text === '-') return '--';
  if (GRID.test(text)) return `$${text.replaceAll('x', '{\\times}')}$`;
  const number = NUMBER.exec(text);
  if (!number) return labelLatex(text);
  const [, mantissa, exponent] = number;
  if (exponent === undefined) return `$${mantissa}$`;
  return `$${mantissa === '1' ? '' : `${mantissa}{\\cdot}`}10^{${exponent}}$`;
}

/** Upper bounds for Computer Modern, in ems. */
const CHARACTER_WIDTHS: [RegExp, number][] = [
  [/[.,:;!'il|[\]]/, 0.28],
  [/[ ()fjrst-]/, 0.4],
  [/[\d_/*^~{}$"?\\acegovz]/, 0.5],
  [/[bdhknpquxy]/, 0.56],
  [/[MW]/, 1.03],
  [/[ -~]/, 0.84],
  [/[À-ÿ−×ερθγπ]/, 1],
];

/** In ems. A character that the fonts lack is spelled out. */
export function textWidth(text: string): number {
  const widths = [...text].map((each) => CHARACTER_WIDTHS.find(([kind]) => kind.test(each))?.[1] ?? 5.5);
  return widths.reduce((sum, width) => sum + width, 0);
}

export function cellWidth(text: string): number {
  if (!isMath(text)) return textWidth(text);
  const [mantissa, exponent] = text.replace('+', '').split('e');
  const width = (digits: string): number => textWidth(digits.replace(/[-x]/g, '='));
  if (exponent === undefined) return width(mantissa);
  return (mantissa === '1' ? 0 : width(`${mantissa}.`)) + width('10') + 0.88 * width(exponent);
}
