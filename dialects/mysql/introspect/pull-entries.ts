import type { ForeignKey } from '../../../src/model/schema.js';
import type { Gaps, LiquibaseEntry } from '../../api/adoption.js';
import type { CatalogTable, CatalogView } from '../../api/catalog.js';
import { entriesFor } from '../../shared/introspect/pull.js';
import { alterSql } from '../sql/ddl.js';
import { foreignKeySql, indexSql } from '../sql/keys.js';
import { qualify, quote, text } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import type { CatalogRows, OfTable, ViewRow } from './queries.js';

/** The `liquibase` entries that turn a table as its options build it into the one that was pulled. */
export function tableEntries(
  table: CatalogTable,
  { indexes, foreignKeys }: Gaps,
  columnClauses: readonly string[],
  rows: CatalogRows,
  variant: MysqlVariant,
): LiquibaseEntry[] {
  const alter = (...clauses: string[]): string[] => (clauses.length > 0 ? [alterSql(table.name, clauses)] : []);
  const added = indexes.flatMap(({ key, builtAs }) => (builtAs || key.amongLive ? [] : key));
  const engine = table.quirks?.ENGINE;
  return [
    { comment: 'Collation and table options', sql: alter(...columnClauses, ...(engine ? [`ENGINE = ${engine}`] : [])) },
    {
      comment: 'The names that the database has for indexes',
      sql: indexes.flatMap(({ key, builtAs }) =>
        builtAs === undefined ? [] : alter(`RENAME INDEX ${quote(builtAs)} TO ${quote(key.name)}`),
      ),
    },
    ...entriesFor([
      ...added.map((index) => ({ kind: 'index' as const, create: alter(`ADD ${indexSql(index)}`) })),
      ...table.extras.filter(({ kind }) => kind !== 'trigger'),
      // No foreign key can be renamed.
      ...foreignKeys.map(({ key, builtAs }) => ({
        kind: 'foreignKey' as const,
        create: [
          ...(builtAs === undefined ? [] : alter(`DROP FOREIGN KEY ${quote(builtAs)}`)),
          ...alter(`ADD ${foreignKeySql({ ...key, cascade: undefined })}${actionsSql(table, key, rows, variant)}`),
        ],
      })),
      { kind: 'trigger', create: triggersSql(table, rows) },
    ]),
  ];
}

/** A foreign key's ON DELETE and ON UPDATE, where they are not the server's default. */
export function actionsSql(table: CatalogTable, key: ForeignKey, rows: CatalogRows, variant: MysqlVariant): string {
  const rule = rows.rules(placeOf(table, rows)).find(({ name }) => name === key.name);
  const clause = (event: string, action?: string): string =>
    action === undefined || action === variant.defaultReferentialAction ? '' : ` ON ${event} ${action}`;
  return clause('DELETE', rule?.onDelete) + clause('UPDATE', rule?.onUpdate);
}

/** In the order in which they fire, and then by name. */
function triggersSql(table: CatalogTable, rows: CatalogRows): string[] {
  return rows
    .triggers(placeOf(table, rows))
    .toSorted(
      (a, b) => Number(a.position) - Number(b.position) || (a.name.toUpperCase() < b.name.toUpperCase() ? -1 : 1),
    )
    .flatMap(({ name, sqlMode }) => {
      const trigger = table.extras.find((extra) => extra.kind === 'trigger' && extra.name === name);
      return (trigger?.create ?? []).flatMap((sql) => inSqlMode(sql, sqlMode));
    });
}

function placeOf({ name }: CatalogTable, { database }: CatalogRows): OfTable {
  return { schema: name.schema ?? database, table: name.name };
}

export function viewSql({ name, sql, create }: CatalogView, row: ViewRow | undefined): string[] {
  if (create.length === 0) return [];
  const { security, checkOption = 'NONE' } = row ?? {};
  const head = `CREATE ${security === 'INVOKER' ? 'SQL SECURITY INVOKER ' : ''}VIEW ${qualify(name)}`;
  return [`${head} AS ${sql}${checkOption === 'NONE' ? '' : ` WITH ${checkOption} CHECK OPTION`}`];
}

/** Flags of `sql_mode`, each with the text that it gives another meaning. */
const syntaxFlags = Object.entries({ ANSI_QUOTES: '"', NO_BACKSLASH_ESCAPES: '\\', PIPES_AS_CONCAT: '||', ORACLE: '' });

/** The server keeps the body of a trigger or routine as written, and parses it in the `sql_mode` it was created in. */
export function inSqlMode(sql: string, mode: string): string[] {
  const matters = syntaxFlags.some(([flag, syntax]) => mode.split(',').includes(flag) && sql.includes(syntax));
  return matters
    ? [`SET @hope_db_mode = @@sql_mode, sql_mode = ${text(mode)}`, sql, 'SET sql_mode = @hope_db_mode']
    : [sql];
}
