// The names that a case gives its formulas, in the order in which they may use each other.
import { AXIS_NAMES } from '../grid/grid.js';
import {
  type BuiltTable,
  listedTable,
  resolvedTable,
  type TableRequest,
  tableRequest,
} from './build-tables.js';
import { mapEntries, type Tree } from './document.js';
import { verticalAxis } from './fields.js';
import { canonicalFormula } from './resolved.js';
import type { CaseSpec, TableSpec } from './schema.js';
import { NOT_NEGATIVE, Scope } from './scope.js';
import { buildGravity } from './settings.js';
import { MOST_TABLE_VALUES, type Table, tooManyValues } from './table.js';

/** Gives a table from its file, or else the numbers that have been kept of it. */
export type TableReader = (request: TableRequest) => Promise<BuiltTable | TableSpec>;

interface Constants {
  eps: number;
  gamma: number;
  parameters?: Tree;
}

function bindConstants(scope: Scope, spec: CaseSpec): Constants {
  const eps = scope.number('eps', spec.eps, NOT_NEGATIVE);
  scope.bind('eps', eps);
  const gamma = scope.number('gamma', spec.gamma ?? 1.4, [(value) => value >= 1, 'at least 1']);
  scope.bind('gamma', gamma);
  return {
    eps,
    gamma,
    parameters: mapEntries(spec.parameters, (name, formula) => scope.addParameter(name, formula)),
  };
}

function bindFormulas(scope: Scope, { define }: CaseSpec, tables?: Record<string, Table>): Tree | undefined {
  mapEntries(tables, (name, table) => scope.addTable(name, table));
  return mapEntries(define, (name, formula) => {
    scope.addDefinition(name, formula);
    return canonicalFormula(formula);
  });
}

/** Gravity tells a file's vertical, but may use definitions, which may use tables. So here those are blanks. */
function frameOf({ document }: Scope, spec: CaseSpec): TableRequest['frame'] {
  const scope = new Scope(document);
  const blank: Table = { axes: [], values: Float64Array.of(0) };
  bindConstants(scope, spec);
  bindFormulas(
    scope,
    spec,
    mapEntries(spec.tables, () => blank),
  );
  const dimensions = AXIS_NAMES.filter((name) => spec.grid[name]).length;
  const gravity = buildGravity(scope, spec.gravity, dimensions);
  const vertical = verticalAxis(gravity) ?? dimensions - 1;
  return { dimensions, vertical, down: gravity[vertical] > 0 };
}

async function buildTables(
  scope: Scope,
  spec: CaseSpec,
  read: TableReader,
): Promise<Record<string, BuiltTable>> {
  const { document } = scope;
  const tables: Record<string, BuiltTable> = {};
  let frame: TableRequest['frame'] | undefined;
  let count = 0;
  for (const [name, own] of Object.entries(spec.tables ?? {})) {
    const key = `tables.${name}`;
    const found =
      own.file === undefined
        ? own
        : await read(tableRequest(document, key, own, (frame ??= frameOf(scope, spec))));
    tables[name] = { ...('axes' in found ? found : listedTable(scope, key, found)), outside: own.outside };
    count += tables[name].values.length;
    if (count > MOST_TABLE_VALUES)
      throw document.error(key, `with this table there are ${tooManyValues(count)}`);
  }
  const dates = new Set(Object.values(tables).flatMap(({ since }) => since ?? []));
  if (dates.size > 1)
    document.warn(
      'tables',
      `each counts t from its own date (${[...dates].join('; ')}), so their times may not match`,
    );
  return tables;
}

export interface Names extends Constants {
  tables: Record<string, BuiltTable>;
  /** `tables` and `define`, as the resolved case has them. */
  resolved: Tree;
}

export async function bindNames(scope: Scope, spec: CaseSpec, read: TableReader): Promise<Names> {
  const constants = bindConstants(scope, spec);
  const tables = await buildTables(scope, spec, read);
  const define = bindFormulas(scope, spec, tables);
  return {
    ...constants,
    tables,
    resolved: { tables: mapEntries(tables, (_, table) => resolvedTable(table)), define },
  };
}

/** Gives `scope` the names of a resolved case. */
export function bindResolvedNames(scope: Scope, resolved: CaseSpec): void {
  bindConstants(scope, resolved);
  bindFormulas(
    scope,
    resolved,
    mapEntries(resolved.tables, (name, own) => listedTable(scope, `tables.${name}`, own)),
  );
}
