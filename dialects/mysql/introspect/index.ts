import { keyOf } from '../../../src/model/lookup.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Catalog, CatalogTable, CatalogView, Grant, UnmanagedPart } from '../../api/catalog.js';
import type { Connection, IntrospectionScope } from '../../api/connection.js';
import { alterSql } from '../sql/ddl.js';
import { liveColumn } from '../sql/keys.js';
import { namesIn, pathsIn, rowColumnsIn, withoutDatabase } from '../sql/mentions.js';
import { foldName, qualify, quote } from '../sql/syntax.js';
import type { Flavor } from '../variant.js';
import { printed, readColumn } from './columns.js';
import { readForeignKeys, readIndexes } from './keys.js';
import { CatalogRows, type CheckRow, type GrantRow, type Owned, type TriggerRow } from './queries.js';

type Naming = (schema: string, name: string) => ObjectName;

export async function introspect(
  connection: Pick<Connection, 'query'>,
  scope: IntrospectionScope,
  flavor: Flavor,
): Promise<Catalog> {
  const [server] = await connection.query('SELECT DATABASE() AS home, @@lower_case_table_names AS folds');
  const home = String(server?.home);
  const names = scope.names.map(foldName);
  const nameOf = naming(names, home, Number(server?.folds) !== 0);
  const everything = new CatalogRows(connection, flavor, [
    ...new Set([home, ...names.flatMap(({ schema }) => schema ?? [])]),
  ]);

  const [ruleRows, viewRows] = [await everything.rules(), await everything.views()];
  const wanted = new Set(names.map(({ name }) => name.toLowerCase()));
  const neighbours = ruleRows
    .map(({ table, target }) => [table, target])
    .filter((ends) => ends.some((name) => wanted.has(name.toLowerCase())));
  const near = [...names.map(({ name }) => name), ...neighbours.flat(), ...viewRows.map(({ table }) => table)];
  const rows = scope.narrow ? everything.narrowedTo([...new Set(near)]) : everything;

  const [rules, columns, indexes] = [byOwner(ruleRows), byOwner(await rows.columns()), byOwner(await rows.indexes())];
  const keys = byOwner(ruleRows.length > 0 ? await rows.foreignKeys() : []);
  const [checks, triggers] = [byOwner(await rows.checks()), byOwner(await rows.triggers())];
  const grants = byOwner(viewRows.length > 0 ? await rows.grants() : []);
  const columnsOf = (owner: Owned): ReturnType<typeof columns> =>
    columns(owner)
      .filter(({ name }) => name !== liveColumn)
      .sort((a, b) => Number(a.position) - Number(b.position));

  const tables = (await rows.tables())
    .filter(({ kind, table }) => kind !== 'VIEW' && kind !== 'SEQUENCE' && !table.startsWith('hope_db_'))
    .sort(byName)
    .map((row): CatalogTable => {
      const name = nameOf(row.schema, row.table);
      const { primaryKey, ...indexed } = readIndexes(name, indexes(row));
      const linked = readForeignKeys(name, keys(row), rules(row), nameOf);
      const ownChecks = checksByColumn(checks(row));
      return {
        name,
        ...(row.comment && { comment: row.comment }),
        columns: columnsOf(row).map((column) => readColumn(column, ownChecks.get(column.name), flavor)),
        primaryKey,
        indexes: indexed.indexes,
        foreignKeys: linked.foreignKeys,
        scripts: [],
        extras: [
          ...indexed.extras,
          ...linked.extras,
          ...checks(row).flatMap((check) => (check.level === 'Table' ? readCheck(name, check, flavor) : [])),
          ...triggers(row).map((trigger) => readTrigger(name, trigger)),
        ],
        ...(row.collation && { options: { collation: row.collation } }),
        ...(row.engine && row.engine !== 'InnoDB' && { quirks: { ENGINE: row.engine } }),
      };
    });

  const views = viewRows.sort(byName).map((row): CatalogView => {
    const name = nameOf(row.schema, row.table);
    const sql = withoutDatabase(row.sql, home);
    const reads = pathsIn(row.sql).flatMap(({ names: [schema, table], isSource }) =>
      isSource && schema !== undefined && table !== undefined ? nameOf(schema, table) : [],
    );
    return {
      name,
      columns: columnsOf(row).map((column) => column.name),
      sql,
      reads: [...new Map(reads.map((read) => [keyOf(read), read])).values()],
      // The definition is blank for a user who may not see it.
      create: sql ? [`CREATE VIEW ${qualify(name)} AS ${sql}`] : [],
      grants: grants(row).map(readGrant),
      extras: [],
    };
  });
  return { tables, views };
}

/** Gives back the caller's spelling where the server has lost it: the connected database's name, or letter case. */
function naming(names: readonly ObjectName[], home: string, folds: boolean): Naming {
  const key = (schema: string, name: string): string =>
    folds ? `${schema}\0${name}`.toLowerCase() : `${schema}\0${name}`;
  const spelled = new Map(names.map((name) => [key(name.schema ?? home, name.name), name]));
  return (schema, name) => spelled.get(key(schema, name)) ?? (schema === home ? { name } : { schema, name });
}

function ownerKey({ schema, table }: Owned): string {
  return `${schema}\0${table}`;
}

function byName(a: Owned, b: Owned): number {
  return ownerKey(a) < ownerKey(b) ? -1 : 1;
}

function byOwner<Row extends Owned>(rows: readonly Row[]): (owner: Owned) => Row[] {
  const groups = new Map<string, Row[]>();
  for (const row of rows) if (!groups.get(ownerKey(row))?.push(row)) groups.set(ownerKey(row), [row]);
  return (owner) => groups.get(ownerKey(owner)) ?? [];
}

/** A column's check is named after it, but keeps that name when the column is renamed. */
function checksByColumn(checks: readonly CheckRow[]): Map<string, string> {
  const own = checks.filter(({ level }) => level === 'Column');
  return new Map(
    own.map(({ name, clause }) => {
      const used = namesIn(clause);
      return [used.includes(name) ? name : (used[0] ?? name), clause];
    }),
  );
}

function readCheck(table: ObjectName, { name, clause }: CheckRow, flavor: Flavor): UnmanagedPart {
  const condition = printed(clause, flavor);
  const create = [alterSql(table, [`ADD CONSTRAINT ${quote(name)} CHECK (${condition})`])];
  return { kind: 'check', name, columns: namesIn(condition), create };
}

function readTrigger(table: ObjectName, { name, timing, event, body }: TriggerRow): UnmanagedPart {
  const head = `CREATE TRIGGER ${qualify({ ...table, name })} ${timing} ${event} ON ${qualify(table)} FOR EACH ROW`;
  return { kind: 'trigger', name, columns: rowColumnsIn(body ?? ''), create: body ? [`${head} ${body}`] : [] };
}

function readGrant({ grantee, privilege, column, grantable }: GrantRow): Grant {
  return {
    privilege,
    // MariaDB lists a role as a user without a host.
    grantee: grantee.replace(/@''$/, ''),
    ...(column !== null && { column }),
    ...(grantable === 'YES' && { grantable: true }),
  };
}
