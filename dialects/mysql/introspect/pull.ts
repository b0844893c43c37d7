import { snakeCase } from '../../../src/model/naming.js';
import type { ForeignKey } from '../../../src/model/schema.js';
import type { PulledDatabase, PulledTable } from '../../api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { withPartsDeclared } from '../../shared/introspect/pull-parts.js';
import type { MysqlVariant } from '../variant.js';
import { catalogOf } from './index.js';
import { pullColumn, tableCollation } from './pull-columns.js';
import { tableEntries } from './pull-entries.js';
import { pullObjects } from './pull-objects.js';
import { type CatalogRows, readCatalogRows } from './queries.js';

export async function pull(connection: Connection, variant: MysqlVariant): Promise<PulledDatabase> {
  const rows = await readCatalogRows(connection, { names: [], forPull: true }, variant);
  const catalog = catalogOf(rows);
  const tables = catalog.tables.map((table) => pullTable(withDeletedFlag(table), rows));
  const { objects, entries, omissions } = await pullObjects(connection, rows, catalog);
  const partitioned = rows.tables.filter(({ createOptions }) => createOptions?.includes('partitioned'));
  const versioned = rows.tables.filter(({ kind }) => kind === 'SYSTEM VERSIONED');
  const events = await connection.query(
    'SELECT EVENT_NAME AS name FROM information_schema.EVENTS WHERE EVENT_SCHEMA = DATABASE() ORDER BY 1',
  );
  return {
    tables,
    objects,
    entries,
    omissions: [
      ...partitioned.map(({ table }) => `the partitioning of table ${table}`),
      ...versioned.map(({ table }) => `the system versioning of table ${table}`),
      ...omissions,
      ...(tables.some(({ options }) => options?.hidesTriggers)
        ? ['any triggers, which this user may not see without the TRIGGER privilege']
        : []),
      ...events.map(({ name }) => `event ${name}`),
      ...tables.flatMap(({ name, extras }) =>
        extras.flatMap((extra) => (extra.create.length > 0 ? [] : `${extra.kind} ${extra.name} on ${name.name}`)),
      ),
    ],
    indexNamesByTable: ['mysql', 'mariadb'],
    entriesFor: tableEntries,
  };
}

function pullTable(table: CatalogTable, rows: CatalogRows): PulledTable {
  const declared = withPartsDeclared(table);
  return {
    ...declared,
    collation: tableCollation(table, rows.variant),
    columns: table.columns.map((column) => pullColumn(table, column, rows.variant)),
    foreignKeys: declared.foreignKeys.map((key) => withRestrictions(table, key, rows)),
  };
}

/** RESTRICT and NO ACTION do the same here, so a Catalog has neither. A key that was made with RESTRICT keeps it. */
function withRestrictions({ name }: CatalogTable, key: ForeignKey, rows: CatalogRows): ForeignKey {
  if (rows.variant.defaultReferentialAction === 'RESTRICT') return key;
  const rule = rows
    .rules({ schema: name.schema ?? rows.database, table: name.name })
    .find((it) => it.name === key.name);
  return {
    ...key,
    ...(rule?.onDelete === 'RESTRICT' && { onDelete: 'RESTRICT' }),
    ...(rule?.onUpdate === 'RESTRICT' && { onUpdate: 'RESTRICT' }),
  };
}

/** Liquibase makes a boolean a plain TINYINT on MySQL. Taken for a number, the flag would cost the table its soft deletes. */
function withDeletedFlag(table: CatalogTable): CatalogTable {
  if (!table.columns.some(({ name }) => snakeCase(name) === 'deleted_at')) return table;
  const columns = table.columns.map((column): CatalogColumn => {
    const { name, type, nativeType, default: given, definition = nativeType } = column;
    const startsFalse = given === undefined || (given.kind === 'literal' && given.value === '0');
    if (snakeCase(name) !== 'deleted' || type.name !== 'TINYINT' || !startsFalse) return column;
    const flag: CatalogColumn = { ...column, type: { name: 'BOOLEAN' }, definition, declaration: undefined };
    return { ...flag, default: given && { kind: 'literal', value: 'false' } };
  });
  return { ...table, columns };
}
