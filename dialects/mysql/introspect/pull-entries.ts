import type { Gaps, LiquibaseEntry } from '../../api/adoption.js';
import type { CatalogTable } from '../../api/catalog.js';
import { entriesFor } from '../../shared/introspect/pull.js';
import { alterSql } from '../sql/ddl.js';
import { foreignKeySql, indexSql } from '../sql/keys.js';

/** The `liquibase` entries that turn a table as its options build it into the one that was pulled. */
export function tableEntries(table: CatalogTable, { indexes, foreignKeys }: Gaps): LiquibaseEntry[] {
  const alter = (action: string): string => alterSql(table.name, [action]);
  const missingIndexes = indexes.flatMap(({ key, builtAs }) => (builtAs || key.amongLive ? [] : key));
  const missingKeys = foreignKeys.flatMap(({ key, builtAs }) => (builtAs ? [] : key));
  const engine = table.quirks?.ENGINE;
  return [
    { comment: 'Storage engine', sql: engine ? [alter(`ENGINE = ${engine}`)] : [] },
    ...entriesFor(
      [
        { kind: 'index', create: missingIndexes.map((index) => alter(`ADD ${indexSql(index)}`)) },
        ...table.extras.filter(({ kind }) => kind !== 'trigger'),
        { kind: 'foreignKey', create: missingKeys.map((key) => alter(`ADD ${foreignKeySql(key)}`)) },
      ],
      missingKeys.map(({ target }) => target),
    ),
  ];
}
