import { groupBy } from '../../../src/group-by.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Connection, IntrospectionScope } from '../../api/connection.js';
import { liveColumn } from '../sql/keys.js';
import { foldName, quote, text } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { withWholeBinaryDefaults } from './binary-defaults.js';
import { withMissingDefiner } from './definers.js';
import { withLostCharacters } from './lost-characters.js';
import { type Holds, readPrivileges } from './privileges.js';

/** The table or view that a row of information_schema is about. */
export interface OfTable {
  readonly schema: string;
  readonly table: string;
}

// Each record maps the properties of a row to the columns of information_schema that they are read from.

const tableFields = { kind: 'TABLE_TYPE', comment: 'TABLE_COMMENT', collation: 'TABLE_COLLATION', engine: 'ENGINE' };
const viewFields = {
  sql: 'VIEW_DEFINITION',
  security: 'SECURITY_TYPE',
  definer: 'DEFINER',
};
const columnFields = {
  name: 'COLUMN_NAME',
  position: 'ORDINAL_POSITION',
  type: 'COLUMN_TYPE',
  nullable: 'IS_NULLABLE',
  default: 'COLUMN_DEFAULT',
  extra: 'EXTRA',
  comment: 'COLUMN_COMMENT',
  collation: 'COLLATION_NAME',
  expression: 'GENERATION_EXPRESSION',
};
const indexFields = {
  name: 'INDEX_NAME',
  position: 'SEQ_IN_INDEX',
  column: 'COLUMN_NAME', // NULL where the part is an expression.
  nonUnique: 'NON_UNIQUE',
  prefix: 'SUB_PART',
  order: 'COLLATION',
  method: 'INDEX_TYPE',
  expression: 'EXPRESSION',
};
const foreignKeyFields = {
  name: 'CONSTRAINT_NAME',
  position: 'ORDINAL_POSITION',
  column: 'COLUMN_NAME',
  targetSchema: 'REFERENCED_TABLE_SCHEMA',
  targetTable: 'REFERENCED_TABLE_NAME',
  targetColumn: 'REFERENCED_COLUMN_NAME',
};
const ruleFields = {
  schema: 'CONSTRAINT_SCHEMA',
  name: 'CONSTRAINT_NAME',
  onUpdate: 'UPDATE_RULE',
  onDelete: 'DELETE_RULE',
  target: 'REFERENCED_TABLE_NAME',
};
const checkFields = {
  schema: 'CONSTRAINT_SCHEMA',
  name: 'CONSTRAINT_NAME',
  clause: 'CHECK_CLAUSE',
  level: 'LEVEL',
  enforced: 'ENFORCED',
};
const triggerFields = {
  schema: 'EVENT_OBJECT_SCHEMA',
  table: 'EVENT_OBJECT_TABLE',
  name: 'TRIGGER_NAME',
  position: 'ACTION_ORDER',
  timing: 'ACTION_TIMING',
  event: 'EVENT_MANIPULATION',
  body: 'ACTION_STATEMENT',
  sqlMode: 'SQL_MODE',
};
const grantFields = { grantee: 'GRANTEE', privilege: 'PRIVILEGE_TYPE', grantable: 'IS_GRANTABLE', column: 'NULL' };

/** Numbers come as numbers or as strings, depending on the server. */
type RowOf<Fields, Nullable extends keyof Fields = never> = OfTable & {
  readonly [Key in keyof Fields]:
    | (Key extends 'position' | 'nonUnique' | 'prefix' ? number | string : string)
    | (Key extends Nullable ? null : never);
};

export type TableRow = RowOf<typeof tableFields, 'collation' | 'engine'> & { readonly createOptions?: string };
export type ViewRow = RowOf<typeof viewFields>;
export type ColumnRow = RowOf<typeof columnFields, 'default' | 'collation' | 'expression'>;
export type IndexRow = RowOf<typeof indexFields, 'column' | 'prefix' | 'order' | 'expression'>;
export type ForeignKeyRow = RowOf<typeof foreignKeyFields>;
export type RuleRow = RowOf<typeof ruleFields>;
export type CheckRow = RowOf<typeof checkFields>;
export type TriggerRow = RowOf<typeof triggerFields, 'body'>;
export type GrantRow = RowOf<typeof grantFields, 'column'>;

/** One reading of information_schema, from which come both the Catalog and what `pull` needs beside it. */
export type CatalogRows = Readonly<Awaited<ReturnType<typeof readCatalogRows>>>;

type NameOf = (schema: string, name: string) => ObjectName;

/** Each query reads one table of information_schema: MariaDB makes a join by opening every table for every row. */
export async function readCatalogRows(
  connection: Pick<Connection, 'query'>,
  scope: IntrospectionScope & { readonly forPull?: true },
  variant: MysqlVariant,
) {
  const [server] = await connection.query(
    'SELECT DATABASE() AS name, CURRENT_USER() AS account, @@lower_case_table_names AS folds, ' +
      `${variant.hasPartialRevokes ? '@@partial_revokes' : 0} AS revokes`,
  );
  const ignoresCase = Number(server?.folds) !== 0;
  const database = String(server?.name);
  const names = scope.names.map(foldName);
  const schemas = [...new Set([database, ...names.flatMap(({ schema }) => schema ?? [])])];

  const selectAll = selector(connection, schemas);
  const rules = await selectAll<RuleRow>('REFERENTIAL_CONSTRAINTS', ruleFields);
  const views = await selectAll<ViewRow>('VIEWS', viewFields);
  const select = scope.narrow ? selector(connection, schemas, relatedNames(names, rules, views)) : selectAll;

  const listed = await select<ColumnRow>('COLUMNS', columnFields);
  const isView = (row: OfTable): boolean => views.some((view) => tableKey(view) === tableKey(row));
  const expressionKey = (row: ColumnRow): keyof ColumnRow | undefined => {
    if (row.expression) return 'expression';
    return row.default?.includes('?') && !row.default.startsWith("'") && !isView(row) ? 'default' : undefined;
  };
  const columns = byTable(
    variant.reportsDefaultsAsSql
      ? await withLostCharacters(connection, listed, expressionKey)
      : await withWholeBinaryDefaults(connection, listed, isView),
  );
  const checks = await selectChecks(select, variant);
  const grants = await selectGrants(select);
  const holds: Holds =
    variant.hidesTriggers || grants.length > 0
      ? await readPrivileges(connection, { ignoresCase, hasWildcards: Number(server?.revokes) === 0 })
      : () => false;
  const nameOf = givenNames(names, database, ignoresCase);
  const asked = new Set<ObjectName>(names);
  const runsAsAnother = ({ schema, table, security, definer }: ViewRow): boolean =>
    security === 'DEFINER' && definer !== server?.account && asked.has(nameOf(schema, table));
  const expression = variant.hasFunctionalIndexes ? indexFields.expression : 'NULL';
  const isForeignKey = 'AND REFERENCED_TABLE_NAME IS NOT NULL';
  return {
    variant,
    database,
    nameOf,
    views,
    /** The views asked for whose definer is gone. A plan reads narrowly, and has no use for them. */
    orphans: new Set(scope.narrow ? [] : await withMissingDefiner(connection, views.filter(runsAsAnother))),
    /** Read only where triggers are hidden or there are `grants`. */
    holds,
    /** The ON DELETE and ON UPDATE of each foreign key. */
    rules: byTable(rules),
    columns: (table: OfTable) =>
      columns(table)
        .filter(({ name }) => name !== liveColumn)
        .sort((a, b) => Number(a.position) - Number(b.position)),
    indexes: byTable(await select<IndexRow>('STATISTICS', { ...indexFields, expression })),
    foreignKeys: byTable(
      rules.length > 0 ? await select<ForeignKeyRow>('KEY_COLUMN_USAGE', foreignKeyFields, isForeignKey) : [],
    ),
    checks: byTable(
      variant.reportsDefaultsAsSql ? await withLostCharacters(connection, checks, () => 'clause') : checks,
    ),
    triggers: byTable(await select<TriggerRow>('TRIGGERS', triggerFields)),
    grants: byTable(grants),
    // Views and sequences are among the tables.
    // Only `pull` asks for CREATE_OPTIONS, for which MariaDB opens each table and not just its definition.
    tables: await (scope.forPull
      ? select<TableRow>('TABLES', { ...tableFields, createOptions: 'CREATE_OPTIONS' }, 'ORDER BY TABLE_NAME')
      : select<TableRow>('TABLES', tableFields)),
  };
}

/** `rest` follows the conditions on the schema and the table. */
type Selector = <Row>(source: string, fields: Readonly<Record<string, string>>, rest?: string) => Promise<Row[]>;

/** Without `tables`, it reads about all of them. */
function selector(connection: Pick<Connection, 'query'>, schemas: string[], tables?: string[]): Selector {
  return async (source, fields, rest = '') => {
    if (tables?.length === 0) return [];
    const all = { schema: 'TABLE_SCHEMA', table: 'TABLE_NAME', ...fields };
    const selected = Object.entries(all).map(([alias, column]) => `${column} AS ${quote(alias)}`);
    const where = oneOf(all.schema, schemas) + (tables ? ` AND ${oneOf(all.table, tables)}` : '');
    return connection.query(`SELECT ${selected.join(', ')} FROM information_schema.${source} WHERE ${where} ${rest}`);
  };
}

/** Given one name, MariaDB goes straight to it instead of listing them all. */
function oneOf(column: string, names: readonly string[]): string {
  const list = names.map(text).join(', ');
  return names.length === 1 ? `${column} = ${list}` : `${column} IN (${list})`;
}

function selectChecks(select: Selector, { hasColumnChecks }: MysqlVariant): Promise<CheckRow[]> {
  if (hasColumnChecks) return select('CHECK_CONSTRAINTS', { ...checkFields, enforced: "'YES'" });
  // MySQL names a CHECK's table only in TABLE_CONSTRAINTS. The join is cheap there, over a catalog of real tables.
  const join = 'CHECK_CONSTRAINTS JOIN information_schema.TABLE_CONSTRAINTS USING (CONSTRAINT_SCHEMA, CONSTRAINT_NAME)';
  return select(join, { ...checkFields, level: "'Table'" }, "AND CONSTRAINT_TYPE = 'CHECK'");
}

/** The grants of other users, which only an administrator sees. The migrating user could not grant its own again. */
async function selectGrants(select: Selector): Promise<GrantRow[]> {
  const ofOthers = "AND CAST(REPLACE(GRANTEE, '''', '') AS BINARY) <> CAST(CURRENT_USER() AS BINARY)";
  return [
    ...(await select<GrantRow>('TABLE_PRIVILEGES', grantFields, ofOthers)),
    ...(await select<GrantRow>('COLUMN_PRIVILEGES', { ...grantFields, column: 'COLUMN_NAME' }, ofOthers)),
  ];
}

/** `names`, the tables at the other end of their foreign keys, and all views. */
function relatedNames(names: readonly ObjectName[], rules: readonly RuleRow[], views: readonly ViewRow[]): string[] {
  const wanted = new Set(names.map(({ name }) => name.toLowerCase()));
  const linked = rules
    .map(({ table, target }) => [table, target])
    .filter((ends) => ends.some((name) => wanted.has(name.toLowerCase())));
  return [...new Set([...names.map(({ name }) => name), ...linked.flat(), ...views.map(({ table }) => table)])];
}

/** A name as the caller gave it, where the server reports it with the connected database or in another case. */
function givenNames(names: readonly ObjectName[], database: string, ignoresCase: boolean): NameOf {
  const key = (schema: string, table: string): string =>
    ignoresCase ? tableKey({ schema, table }).toLowerCase() : tableKey({ schema, table });
  const given = new Map(names.map((name) => [key(name.schema ?? database, name.name), name]));
  return (schema, name) => given.get(key(schema, name)) ?? (schema === database ? { name } : { schema, name });
}

export function tableKey({ schema, table }: OfTable): string {
  return `${schema}\0${table}`;
}

function byTable<Row extends OfTable>(rows: readonly Row[]): (table: OfTable) => Row[] {
  const groups = groupBy(rows, tableKey);
  return (table) => groups.get(tableKey(table)) ?? [];
}
