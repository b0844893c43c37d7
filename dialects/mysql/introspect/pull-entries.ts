import type { ForeignKey } from '../../../src/model/schema.js';
import type { Gaps, LiquibaseEntry } from '../../api/adoption.js';
import type { CatalogTable, CatalogView } from '../../api/catalog.js';
import { entriesFor } from '../../shared/introspect/pull.js';
import { alterSql } from '../sql/ddl.js';
import { foreignKeySql, indexSql } from '../sql/keys.js';
import { qualify, quote, text } from '../sql/syntax.js';
import type { CatalogRows, OfTable, ViewRow } from './queries.js';

/** The `liquibase` entries that turn a table as its options build it into the one that was pulled. */
export function tableEntries(table: CatalogTable, gaps: Gaps, clauses: string[], rows: CatalogRows): LiquibaseEntry[] {
  const { indexes, foreignKeys } = gaps;
  const alter = (...actions: string[]): string[] => (actions.length > 0 ? [alterSql(table.name, actions)] : []);
  const added = indexes.flatMap(({ key, builtAs }) => (builtAs || key.amongLive ? [] : key));
  // No foreign key can be renamed.
  const remadeKeys = foreignKeys.flatMap(({ key, builtAs }) => [
    ...(builtAs === undefined ? [] : alter(`DROP FOREIGN KEY ${quote(builtAs)}`)),
    ...alter(`ADD ${foreignKeySql({ ...key, cascade: undefined })}${actionsSql(table, key, rows)}`),
  ]);
  const engine = table.quirks?.ENGINE;
  return [
    { comment: 'Collation and table options', sql: alter(...clauses, ...(engine ? [`ENGINE = ${engine}`] : [])) },
    {
      comment: 'The names that the database has for indexes',
      sql: indexes.flatMap(({ key, builtAs }) =>
        builtAs === undefined ? [] : alter(`RENAME INDEX ${quote(builtAs)} TO ${quote(key.name)}`),
      ),
    },
    ...entriesFor([
      { kind: 'index', create: added.flatMap((index) => alter(`ADD ${indexSql(index)}`)) },
      ...table.extras.filter(({ kind }) => kind !== 'trigger'),
      { kind: 'foreignKey', create: remadeKeys },
      { kind: 'trigger', create: triggersSql(table, rows) },
    ]),
  ];
}

/** A foreign key's ON DELETE and ON UPDATE, where they are not the server's default. */
export function actionsSql(table: CatalogTable, key: ForeignKey, rows: CatalogRows): string {
  const rule = rows.rules(placeOf(table, rows)).find(({ name }) => name === key.name);
  const clause = (event: string, action?: string): string =>
    action === undefined || action === rows.variant.defaultReferentialAction ? '' : ` ON ${event} ${action}`;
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
