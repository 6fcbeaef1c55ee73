import { FONT_SIZE } from './svg.js';

/** Advances of the font in em, rounded up within each class of characters. */
const ADVANCES: [RegExp, number][] = [
  [/[ iljI.,:;'|/]/u, 0.33],
  [/[frt()[\]!\-⁰¹²³⁴-⁹₀-₉]/u, 0.42],
  [/[mwMW@%]/u, 1],
  [/[\p{Lu}=+−×<>^~#&]/u, 0.82],
  [/[\p{Script=Latin}\p{Script=Greek}\d"$*?_`{}\\⁻‖]/u, 0.64],
];

export function textWidth(content: string, size = FONT_SIZE): number {
  let width = 0;
  for (const character of content) width += ADVANCES.find(([kind]) => kind.test(character))?.[1] ?? 1.05;
  return width * size;
}

/** The longest start of `content` that fits. */
function fittingStart(content: string, width: number, size: number): string {
  let start = '';
  let used = 0;
  for (const character of content) {
    used += textWidth(character, size);
    if (used > width) break;
    start += character;
  }
  return start;
}

/** Breaks text into at most `maxLines` lines, after a comma or at a space where it can, and marks a cut with an ellipsis. */
export function wrap(content: string, width: number, maxLines: number, size = FONT_SIZE): string[] {
  const lines: string[] = [];
  let rest = content.replace(/\s+/g, ' ').trim();
  while (rest && lines.length < maxLines) {
    const start = fittingStart(rest, width, size);
    if (start === rest) return [...lines, rest];
    if (lines.length === maxLines - 1) return [...lines, `${fittingStart(rest, width - 1.05 * size, size)}…`];
    const pause = Math.max(start.lastIndexOf(', '), start.lastIndexOf('; ')) + 1;
    const space = pause > start.length / 2 ? pause : start.lastIndexOf(' ');
    const line = space > 0 ? start.slice(0, space) : start;
    lines.push(line);
    rest = rest.slice(line.length).trimStart();
  }
  return lines;
}

export function superscript(integer: number): string {
  return [...String(integer)].map((digit) => (digit === '-' ? '⁻' : '⁰¹²³⁴⁵⁶⁷⁸⁹'[Number(digit)])).join('');
}

/** A number as a paper would print it, such as −0.25, 10⁻⁸ or 2.5×10⁶. */
export function typesetNumber(value: number, digits = 6): string {
  if (value < 0) return `−${typesetNumber(-value, digits)}`;
  const short = Number(value.toPrecision(digits));
  if (short === 0 || (short >= 1e-3 && short < 1e6)) return String(short);
  const [mantissa, exponent] = short.toExponential().split('e');
  return `${mantissa === '1' ? '' : `${mantissa}×`}10${superscript(Number(exponent))}`;
}

/** A unit in CF's spelling as a paper would print it, such as kg m⁻³. A pure number has none. */
export function typesetUnit(unit = '1'): string {
  return unit === '1' ? '' : unit.replace(/-?\d+/g, (power) => superscript(Number(power)));
}
