// Numbers in a table of text, with a decimal point or a decimal comma.
import { parseNumber, plainSigns } from '../../case/numbers.js';

const GAP = /^(|-+|\?|[+-]?nan|#?n\/?a|null|none|missing|-9{3,}([.,](0*|9+0*))?)$/i;
/** With thousands in groups, by the decimal mark. */
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([,' ]\d{3})+(\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.' ]\d{3})+(,\d*)?$/,
};

type Mark = keyof typeof GROUPED;

export function isGap(text: string): boolean {
  return GAP.test(plainSigns(text)) || parseNumber(text) === -999;
}

function numberWith(mark: Mark, written: string): number | undefined {
  const text = plainSigns(written).replace('’', "'");
  const bare = GROUPED[mark].test(text) ? text.replace(mark === '.' ? /[,' ]/g : /[.' ]/g, '') : text;
  return mark === '.'
    ? parseNumber(bare)
    : bare.includes('.')
      ? undefined
      : parseNumber(bare.replace(',', '.'));
}

/**
 * Reads the numbers of a table that has these `cells`. 1,234 and 1.234 can be read with either mark, and take the one
 * that other cells show. Without such a cell, a semicolon between the columns tells of decimal commas.
 */
export function numberReader(
  cells: Iterable<string>,
  separator: unknown,
): (text: string) => number | 'ambiguous' | undefined {
  const shown = new Set<Mark>();
  for (const text of cells) {
    const candidates = (['.', ','] as const).filter((mark) => !shown.has(mark) && text.includes(mark));
    for (const mark of candidates)
      if (numberWith(mark, text) !== undefined && numberWith(mark === '.' ? ',' : '.', text) === undefined)
        shown.add(mark);
  }
  return (text) => {
    const withPoint = numberWith('.', text);
    if (!text.includes(',') && !shown.has(',')) return withPoint ?? numberWith(',', text);
    const withComma = numberWith(',', text);
    if (withPoint === undefined || withComma === undefined || withPoint === withComma)
      return withPoint ?? withComma;
    if (shown.size === 1) return shown.has('.') ? withPoint : withComma;
    return shown.size === 0 && separator === ';' ? withComma : 'ambiguous';
  };
}
