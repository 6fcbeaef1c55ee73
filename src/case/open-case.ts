import { InputError } from '../errors.js';
import { readCaseText } from './case-text.js';
import type { CaseDefinition } from './definition.js';
import { CaseDocument, isTree } from './document.js';
import { FORMER_EDITIONS } from './editions.js';
import { setKey } from './overrides.js';
import type { TableSpec } from './schema.js';
import { readYaml } from './yaml-tree.js';

/** The numbers of tables that were read from files, by their `source`. */
export type KeptTables = Record<string, TableSpec>;

/** A case, with what a stored run or a Slurm task has kept of its files. */
export interface KeptCase {
  kept: CaseSource;
  tables?: KeptTables;
  /** The name and the folder of the file that `kept` was read from. If it is given, `tables` win over their files. */
  origin?: { name: string; folder: string };
}

export type CaseSource = string | CaseDefinition | KeptCase;

export interface OpenCase extends Omit<KeptCase, 'kept'> {
  document: CaseDocument;
  name: string;
  /** What the paths of its files are relative to. */
  folder: string;
  text?: string;
}

export function keptTablesOf(resolvedCases: Record<string, unknown>[]): KeptTables {
  const tables = resolvedCases.flatMap(({ tables = {} }) => Object.values(tables as KeptTables));
  return Object.fromEntries(tables.flatMap((table) => (table.source ? [[table.source, table]] : [])));
}

/** The case as it is written, before any override. */
export function openCase(source: CaseSource, edition: number): OpenCase {
  if (typeof source !== 'string' && !isTree(source)) {
    throw new InputError(
      'A case is a built-in name, the path of a file, or an object with the keys of a case file.',
    );
  }
  if (typeof source !== 'string' && 'kept' in source) {
    const { kept, tables, origin } = source as KeptCase;
    const opened = openCase(kept, edition);
    return { ...opened, tables: { ...opened.tables, ...tables }, ...(origin && { origin, ...origin }) };
  }
  const { name, file, folder, text, builtIn } =
    typeof source === 'string' ? readCaseText(source) : { name: 'case', folder: '.' };
  const document = new CaseDocument(file);
  const tree = text === undefined ? document.adopt(source, '') : readYaml(text, document);
  if (!isTree(tree))
    throw document.error(
      '',
      'this is not a case, which has the keys eps, grid, initial and time. "allmach cases sod" prints an example',
    );
  document.tree = tree;
  const former = (builtIn && FORMER_EDITIONS[edition]?.builtIn[name]) || {};
  for (const [key, value] of Object.entries(former)) setKey(document, key, document.adopt(value, key));
  return { document, name, folder, text };
}
