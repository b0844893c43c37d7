import { groupBy } from '../../../src/diff/match/matcher.js';
import type { CatalogTable } from '../../api/catalog.js';
import type { Connection } from '../../api/connection.js';
import { quote, text } from '../sql/syntax.js';
import type { RuleRow } from './keys.js';

/** What `pull` needs of the connected database beyond a Catalog. */
export interface Objects {
  /** Statements for sequences and routines. */
  readonly shared: readonly string[];
  readonly omissions: readonly string[];
  readonly rules: readonly (RuleRow & { readonly table: string })[];
  readonly views: ReadonlyMap<string, { readonly security: string; readonly check: string }>;
  /** Clauses of ALTER TABLE. */
  optionsOf(table: CatalogTable): string[];
  /** In the order in which they fire. */
  triggersOf(table: CatalogTable): string[];
}

type Select = <Field extends string>(
  source: string,
  fields: Record<Field, string>,
  order?: string,
) => Promise<Record<Field, string>[]>;

const schemaColumns: Readonly<Record<string, string>> = {
  TRIGGERS: 'TRIGGER_SCHEMA',
  ROUTINES: 'ROUTINE_SCHEMA',
  EVENTS: 'EVENT_SCHEMA',
  REFERENTIAL_CONSTRAINTS: 'CONSTRAINT_SCHEMA',
};

/** `generators` are the sequences that the protos make themselves. */
export async function readObjects(connection: Connection, generators: ReadonlySet<string>): Promise<Objects> {
  const select: Select = (source, fields, order = '1') => {
    const list = Object.entries(fields).map(([alias, column]) => `${column} AS ${quote(alias)}`);
    const home = `${schemaColumns[source] ?? 'TABLE_SCHEMA'} = DATABASE()`;
    return connection.query(
      `SELECT ${list.join(', ')} FROM information_schema.${source} WHERE ${home} ORDER BY ${order}`,
    );
  };
  const name = 'TABLE_NAME';
  const tables = await select('TABLES', { name, kind: 'TABLE_TYPE', engine: 'ENGINE', options: 'CREATE_OPTIONS' });
  const views = await select('VIEWS', { name, security: 'SECURITY_TYPE', check: 'CHECK_OPTION' });
  const events = await select('EVENTS', { name: 'EVENT_NAME' });
  const rules = await select('REFERENTIAL_CONSTRAINTS', {
    table: name,
    name: 'CONSTRAINT_NAME',
    onUpdate: 'UPDATE_RULE',
    onDelete: 'DELETE_RULE',
  });
  const triggerFields = { table: 'EVENT_OBJECT_TABLE', name: 'TRIGGER_NAME', mode: 'SQL_MODE' };
  const triggers = groupBy(await select('TRIGGERS', triggerFields, 'ACTION_ORDER, 2'), ({ table }) => table);
  const routines = await readRoutines(connection, select);
  const sequences: string[] = [];
  for (const { name } of tables.filter(({ kind }) => kind === 'SEQUENCE')) {
    sequences.push(...(await sequenceSql(connection, name, generators.has(name))));
  }

  const byName = new Map(tables.map((row) => [row.name, row]));
  return {
    shared: [...sequences, ...routines.flatMap(({ sql }) => sql)],
    omissions: [
      ...tables.flatMap((row) => (/partitioned/.test(row.options) ? `the partitioning of table ${row.name}` : [])),
      ...tables.flatMap((row) => (row.kind === 'SYSTEM VERSIONED' ? `the system versioning of table ${row.name}` : [])),
      ...routines.flatMap(({ what, sql }) => (sql.length === 0 ? `${what}, which this user may not read` : [])),
      ...events.map((event) => `event ${event.name}`),
    ],
    rules,
    views: new Map(views.map((row) => [row.name, row])),
    optionsOf(table) {
      const { engine = 'InnoDB' } = byName.get(table.name.name) ?? {};
      return engine === 'InnoDB' ? [] : [`ENGINE = ${engine}`];
    },
    triggersOf: (table) =>
      (triggers.get(table.name.name) ?? []).flatMap(({ name, mode }) => {
        const trigger = table.extras.find((extra) => extra.kind === 'trigger' && extra.name === name);
        return (trigger?.create ?? []).flatMap((sql) => inMode(sql, mode));
      }),
  };
}

async function readRoutines(connection: Connection, select: Select): Promise<{ what: string; sql: string[] }[]> {
  const routines: { what: string; sql: string[] }[] = [];
  for (const { kind, name } of await select('ROUTINES', { name: 'ROUTINE_NAME', kind: 'ROUTINE_TYPE' })) {
    const [row = {}] = await connection.query(`SHOW CREATE ${kind} ${quote(name)}`);
    const [, mode, sql] = Object.values(row);
    const withoutDefiner =
      typeof sql === 'string'
        ? sql.replace(/^CREATE DEFINER=.*? (?=AGGREGATE|FUNCTION|PROCEDURE|PACKAGE)/, 'CREATE ')
        : '';
    routines.push({
      what: `${kind.toLowerCase()} ${name}`,
      sql: withoutDefiner ? inMode(withoutDefiner, String(mode)) : [],
    });
  }
  return routines;
}

const plainSequence = 'start with 1 minvalue 1 maxvalue 9223372036854775806 increment by 1 cache 1000 nocycle';

async function sequenceSql(connection: Connection, name: string, exists: boolean): Promise<string[]> {
  const [row = {}] = await connection.query(`SHOW CREATE SEQUENCE ${quote(name)}`);
  const settings = /start with .*cycle/.exec(String(row['Create Table']))?.[0] ?? plainSequence;
  const clauses = settings === plainSequence ? '' : ` ${settings}`;
  if (!exists) return [`CREATE SEQUENCE ${quote(name)}${clauses}`];
  return clauses ? [`ALTER SEQUENCE ${quote(name)}${clauses} RESTART`] : [];
}

const modalSyntax = [
  ['ANSI_QUOTES', '"'],
  ['NO_BACKSLASH_ESCAPES', '\\'],
  ['PIPES_AS_CONCAT', '||'],
  ['ORACLE', ''],
] as const;

/** The server keeps a body as it was written, and reads it in the SQL mode of that day. */
function inMode(sql: string, mode: string): string[] {
  const matters = modalSyntax.some(([flag, syntax]) => mode.split(',').includes(flag) && sql.includes(syntax));
  return matters
    ? [`SET @hope_db_mode = @@sql_mode, sql_mode = ${text(mode)}`, sql, 'SET sql_mode = @hope_db_mode']
    : [sql];
}
