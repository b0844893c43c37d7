// A client that was generated before its table gained TENANTABLE or DELETABLE runs without an error, and is wrong.

import type { Pool } from '../../../dialects/api/runtime.js';
import { ledgersAmong, ledgerTablePattern, tablesOfLedger } from '../../model/ledger-names.js';
import { keyOf } from '../../model/lookup.js';
import { type RowRole, rowRoles, rowWires, type WireChange } from '../../model/row-wires.js';
import type { ObjectName } from '../../model/schema.js';
import type { StoredNames } from '../../model/stored-names.js';
import { type Definition, isNumbered, type TableDefinition } from '../definition.js';
import { rowsOf } from './server.js';

/** An entity or view of the client's, and a wire that it does not apply. */
interface Unwired {
  /** As in `$kysely`. */
  readonly name: string;
  readonly definition: TableDefinition;
  readonly isView: boolean;
  readonly role: RowRole;
}

const consequences: Record<RowRole, string> = {
  tenant_id: "read and write every tenant's rows",
  deleted: 'show deleted rows, and delete rows for good',
};

const allowVariable = 'HOPE_DB_ALLOW_STALE_CLIENT';
const namesShown = 10;

/**
 * Warns of each wire that the database has and the client lacks. Gives the entities and views to refuse, with the
 * reason: those of which the ledger says so, since a column alone proves nothing.
 */
export async function findStale(
  pool: Pool,
  definition: Definition,
  storedNames: StoredNames,
): Promise<ReadonlyMap<string, string>> {
  const unwired = unwiredIn(definition);
  if (unwired.length === 0) return new Map();
  const gained = await readGainedWires(pool);
  const isCertain = (one: Unwired): boolean =>
    gained.size > 0 && tablesOf(one.definition).some((name) => gained.get(keyOf(name))?.has(one.role));
  const certain = unwired.filter(isCertain);
  const others = unwired.filter((one) => !one.isView && !isCertain(one));
  const likely = await withWireColumn(pool, others, storedNames);

  const isAllowed = process.env[allowVariable] === '1';
  const refusal = `Statements on those are refused, unless ${allowVariable}=1 is set.`;
  warn('the generated client is older than the database', certain.map(describe), isAllowed ? '' : refusal);
  warn("by its columns' comments, the database is newer than the generated client", likely.map(describe), '');
  return new Map(isAllowed ? [] : certain.map((one) => [one.name, describe(one)]));
}

/**
 * Whether `distribute` was switched on after the client was generated. Its definition needs nothing else to be right,
 * and without knowing it would take two tenants' rows with one key for one row. The setting widens the key of every
 * tenant table, so a single one that it has not widened shows that any others were widened by hand.
 */
export async function isDistributedSince(
  pool: Pool,
  { entities }: Definition,
  storedNames: StoredNames,
): Promise<boolean> {
  const { dialect } = pool;
  const tenants = Object.values(entities).flatMap((entity) => {
    const [name = '', field] = Object.entries(entity.fields).find(([, { role }]) => role === 'tenant_id') ?? [];
    if (!field || !entity.key || entity.key.includes(name)) return [];
    const staysDeclared = dialect.numbersWholeKeys && isNumbered(entity);
    const tables = tablesOf(entity).filter((table) => !(staysDeclared && table.name === entity.table));
    return tables.map((table): [ObjectName, string] => [
      dialect.foldName(storedNames.object(table)),
      dialect.fold(storedNames.column(table, field.column)),
    ]);
  });
  const rows = tenants.length > 0 ? await rowsOf(pool, dialect.whetherKeyed(tenants)) : [];
  return rows.length > 0 && rows.every(([isKeyed]) => Number(isKeyed) === 1);
}

function describe({ name, role }: Unwired): string {
  return `${name} is ${rowWires[role].wire} in the database, and this client would ${consequences[role]}`;
}

function warn(title: string, findings: readonly string[], outcome: string): void {
  if (findings.length === 0) return;
  const more = findings.length > namesShown ? [`and ${findings.length - namesShown} more`] : [];
  process.emitWarning(`${title}: ${[...findings.slice(0, namesShown), ...more].join('; ')}`, {
    type: 'HopeDbWarning',
    code: 'HOPE_DB_STALE_CLIENT',
    detail: `Run "hope-db generate". ${outcome}`.trim(),
  });
}

function unwiredIn({ entities }: Definition): Unwired[] {
  const lacking = (name: string, definition: TableDefinition, isView: boolean): Unwired[] => {
    const fields = Object.values(definition.fields);
    // A view leaves out deleted rows by itself.
    const roles = rowRoles.filter((role) => !(isView && role === 'deleted'));
    return roles.flatMap((role) =>
      fields.some((field) => field.role === role) ? [] : { name, definition, isView, role },
    );
  };
  return Object.entries(entities).flatMap(([name, entity]) => [
    ...lacking(name, entity, false),
    ...Object.values(entity.views ?? {}).flatMap((view) => lacking(view.as, view, true)),
  ]);
}

function nameOf({ table, schema, catalog }: TableDefinition, name = table): ObjectName {
  return { name, ...(schema && { schema }), ...(catalog && { catalog }) };
}

/** With its secondary tables. */
function tablesOf(definition: TableDefinition): ObjectName[] {
  const names = new Set(Object.values(definition.fields).map((field) => field.table));
  return [...names].map((name) => nameOf(definition, name));
}

/** By `keyOf` a name, the wires that it gained after it was made, and still has. */
type GainedWires = ReadonlyMap<string, ReadonlySet<RowRole>>;

/** From every ledger: a stale client may be older than the name of its own, or use another service's table. */
async function readGainedWires(pool: Pool): Promise<GainedWires> {
  const tables = await rowsOf(pool, pool.dialect.readableLike(ledgerTablePattern));
  const all = new Map<string, ReadonlySet<RowRole>>();
  for (const ledger of ledgersAmong(tables.map(([name]) => String(name)))) {
    for (const [key, roles] of await gainedIn(pool, tablesOfLedger(ledger).ledger)) {
      all.set(key, new Set([...(all.get(key) ?? []), ...roles]));
    }
  }
  return all;
}

async function gainedIn(pool: Pool, ledgerTable: string): Promise<GainedWires> {
  const roles = new Map<string, Set<RowRole>>();
  const withWires = `state = 'applied' and notes like '%"wires":%'`;
  const sql = `select notes from ${ledgerTable} where ${withWires} order by ${pool.dialect.quote('position')}`;
  for (const [notes] of await rowsOf(pool, sql)) {
    const changes: readonly WireChange[] = JSON.parse(String(notes)).wires ?? [];
    for (const { name, gained, lost } of changes) {
      const all = [...(roles.get(keyOf(name)) ?? []), ...gained];
      roles.set(keyOf(name), new Set(all.filter((role) => !lost.includes(role))));
    }
  }
  return roles;
}

/** Those whose table has a column that the client does not know, with the comment that the wire gives its own. */
async function withWireColumn(pool: Pool, unwired: readonly Unwired[], storedNames: StoredNames): Promise<Unwired[]> {
  const { dialect } = pool;
  if (!dialect.columnsWithComments || unwired.length === 0) return [];
  const stored = unwired.map((one) => dialect.foldName(storedNames.object(nameOf(one.definition))));
  const tables = [...new Map(stored.map((name) => [keyOf(name), name])).values()];
  const comments = rowRoles.map((role) => rowWires[role].comment);
  const columns = new Map<string, string>();
  for (const [schema, table, comment, column] of await rowsOf(pool, dialect.columnsWithComments(tables, comments)))
    columns.set([schema, table, comment].join('\0'), String(column).toLowerCase());
  return unwired.filter(({ definition, role }, at) => {
    const column = columns.get([stored[at]?.schema ?? '', stored[at]?.name, rowWires[role].comment].join('\0'));
    return column && !Object.values(definition.fields).some((field) => field.column.toLowerCase() === column);
  });
}
