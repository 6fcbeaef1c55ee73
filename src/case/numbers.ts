const DASHES = /[\u2010-\u2015\u2212\ufe63\uff0d]/g;
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻';
const SUPERSCRIPT_RUN = new RegExp(`[${SUPERSCRIPTS}]+`, 'g');

/** A number without its sign. Fortran's exponent letter d counts as e. */
export const UNSIGNED_NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?:[ed][+-]?\d+)?/i;
const NUMBER = new RegExp(`^[+-]?${UNSIGNED_NUMBER.source}$`, 'i');

export const DECIMAL_COMMA_ADVICE = 'Numbers take no decimal comma or separator: write 0.5 and 1000.';

/** Replaces the signs that come with text pasted from a paper by those of a keyboard. */
export function plainSigns(text: string): string {
  return text
    .replace(DASHES, '-')
    .replace(/[×·⋅∗]/g, '*')
    .replace(/[÷∕]/g, '/')
    .replace(/≤/g, '<=')
    .replace(/≥/g, '>=')
    .replace(/≠/g, '!=')
    .replace(
      SUPERSCRIPT_RUN,
      (run) => `^${[...run].map((c) => '0123456789+-'[SUPERSCRIPTS.indexOf(c)]).join('')}`,
    );
}

/** Reads a finite number as people write it: 1E-3, 1.0d-3, −2 or 1.5×10⁻³. Anything else gives undefined. */
export function parseNumber(text: string): number | undefined {
  const plain = plainSigns(text.trim()).replace(/(?<=\d) ?[*x] ?10\^(?=[+-]?\d+$)/, 'e');
  const value = NUMBER.test(plain) ? Number(plain.replace(/d/i, 'e')) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** Numbers that differ by less than this share differ only by round-off, as 0.1 + 0.2 and 0.3 do. */
const ROUND_OFF = 1e-12;

export function agree(a: number, b: number): boolean {
  return Math.abs(a - b) <= ROUND_OFF * Math.max(Math.abs(a), Math.abs(b));
}
