import { existsSync, fstatSync, readFileSync } from 'node:fs';
import type { BuiltTable, TableRequest } from '../case/build-tables.js';
import { decodeText } from '../case/case-text.js';
import type { OpenCase } from '../case/open-case.js';
import type { TableSpec } from '../case/schema.js';
import { tableOfRows } from '../case/table.js';
import { formatCount } from '../format.js';
import { arrayRows } from './files/array-table.js';
import { Conversions } from './files/conversions.js';
import { formatOf, locate, type NamedFile, reading, withDataFile } from './files/open-file.js';
import { textRows } from './files/text-table.js';

const TEXT_LIMITS = { mebibytes: 16, lines: 200_000, lineLength: 100_000 };

export function readLines(file: NamedFile): string[] {
  const { document, key, path } = file;
  const { mebibytes, lines: most, lineLength } = TEXT_LIMITS;
  const refuse = (excess: string): Error =>
    document.error(
      key,
      `${path} has ${excess}, the limit for a table of text. Thin it out, or save it as NetCDF`,
    );
  const bytes = reading(file, (descriptor) => {
    if (fstatSync(descriptor).size > mebibytes * 2 ** 20) throw refuse(`more than ${mebibytes} MiB`);
    if (!fstatSync(descriptor).isFile()) throw document.error(key, `${path} is not a plain file`);
    return readFileSync(descriptor);
  });
  // DOS ended its files with 0x1a, and East Asian keyboards give full-width digits and brackets.
  const text = decodeText(bytes)
    .replaceAll('\x1a', '')
    .replace(/[\uff01-\uff5e]/g, (wide) => wide.normalize('NFKC'));
  if (text.includes('\0'))
    throw document.error(key, `${path} is neither text, NetCDF nor HDF5. From a spreadsheet, save it as CSV`);
  const lines = text.trimEnd().split('\n', most + 1);
  if (lines.length > most) throw refuse(`more than ${formatCount(most, 'line')}`);
  if (lines.some(({ length }) => length > lineLength))
    throw refuse(`a line of more than ${formatCount(lineLength, 'character')}`);
  return lines;
}

/** Reads a table's file, unless the numbers that were kept of it stand in for it. */
export async function readTableFile(
  request: TableRequest,
  { folder, tables = {}, origin }: OpenCase,
): Promise<BuiltTable | TableSpec> {
  const { document, key, source } = request;
  const file = locate(document, `${key}.file`, folder, request.file);
  if (Object.hasOwn(tables, source) && (origin || !existsSync(file.path))) {
    if (!origin)
      document.note(file.key, `there is no file ${file.path}, so the numbers that the run has kept are used`);
    return tables[source];
  }
  const conversions = new Conversions(document, key, request.file);
  const rows =
    formatOf(file) === 'other'
      ? textRows(readLines(file), request, conversions)
      : await withDataFile(file, (data) => arrayRows(data, request, conversions));
  conversions.report();
  return { ...tableOfRows(rows, (cause) => document.error(key, cause)), source, since: conversions.since };
}
