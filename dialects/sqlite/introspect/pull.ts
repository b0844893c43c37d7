import type { Gaps, LiquibaseEntry, PulledDatabase } from '../../api/adoption.js';
import type { CatalogTable } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { entriesFor } from '../../shared/introspect/pull.js';
import { createIndex } from '../sql/ddl.js';
import { quote } from '../sql/syntax.js';
import { clausesOf, parseTable, type TableText } from '../sql/table-text.js';
import type { SqliteCatalog } from './index.js';
import { hasRules, pullColumn, standsFor } from './pull-columns.js';
import { indexSql } from './table-options.js';

export async function pull(connection: Connection): Promise<PulledDatabase> {
  const { virtualTables = [], ...catalog }: SqliteCatalog = await connection.introspect({ names: [] });
  const texts = new Map(catalog.tables.map((table) => [table, parseTable(table.sql ?? '')]));
  const textOf = (table: CatalogTable): TableText => texts.get(table) ?? parseTable(table.sql ?? '');
  return {
    catalog,
    shared: virtualTables,
    omissions: [...texts].flatMap(([{ name }, text]) => omissionsOf(name.name, text)),
    isReference: (table, key) => clausesOf(textOf(table)).some((clause) => standsFor(key, clause) && !hasRules(clause)),
    pullColumn: (table, column, references) => pullColumn(table, column, references, textOf(table)),
    entriesFor: tableEntries,
    createView: (view) => [...view.create, ...view.extras.flatMap(({ create }) => create)],
  };
}

function omissionsOf(table: string, { options, constraints }: TableText): string[] {
  const key = constraints.find(
    (clause) => clause.kind === 'primaryKey' && clause.columns.length > 1 && hasRules(clause),
  );
  return [
    ...(options ? [`the option ${options} of table ${table}`] : []),
    ...(key ? [`the order, collation or conflict clause of the primary key of table ${table}`] : []),
  ];
}

function tableEntries(table: CatalogTable, { indexes }: Gaps): LiquibaseEntry[] {
  const recreated = indexes.flatMap(({ key, builtAs }) => {
    const sql = indexSql(table, key);
    // The index behind a UNIQUE constraint has no name to keep.
    if (builtAs === undefined) return sql ?? createIndex(key, table);
    return sql === undefined ? [] : [`DROP INDEX ${quote(builtAs)}`, sql];
  });
  return entriesFor([{ kind: 'index', create: recreated }, ...table.extras]);
}
