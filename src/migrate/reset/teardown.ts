import type { Catalog, CatalogTable } from '../../../dialects/api/catalog.js';
import type { Connection } from '../../../dialects/api/connection.js';
import { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { SchemaDraft } from '../../diff/apply/draft.js';
import { dependenciesFirst, referencedFirst } from '../../diff/dependency-order.js';
import type { Transition } from '../../diff/transition/transition.js';
import { findObject } from '../../drift/objects.js';
import { type Diagnostic, HopeDbError } from '../../errors.js';
import { displayName, keyOf } from '../../model/lookup.js';
import { temporaryName } from '../../model/own-names.js';
import type { ForeignKey, ObjectName, SqlObject, Table } from '../../model/schema.js';
import { isView, labelOf, objectsOn, statementOf } from '../../model/sql-object.js';
import type { View } from '../../model/view.js';
import { planSegment } from '../../plan/segment.js';
import type { ChangeSetInFile } from '../folder.js';
import { isUnfinished, type LedgerEntry } from '../ledger/entry.js';
import { historyOf, isEdited, replayInOrder } from '../ledger/history.js';
import { loadSavedPlan } from '../ledger/journal.js';
import { LedgerWriter } from '../ledger/table.js';
import { readStoredNames } from '../stored-names/table.js';
import { managedBy } from './managed.js';

export interface Teardown {
  /** Such as `table ORDERS`. */
  readonly dropped: readonly string[];
  /** They empty the ledger last, so that a run which is cut short can be repeated. */
  readonly statements: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

/**
 * Plans to drop all that a ledger's changesets made. It goes by the catalog, since the database may be in any state.
 * Throws if something that is to stay depends on it.
 */
export async function planTeardown(
  connection: Connection,
  entries: readonly LedgerEntry[],
  changelog: readonly ChangeSetInFile[],
): Promise<Teardown> {
  if (entries.length === 0) return { dropped: [], statements: [], warnings: [] };
  const { dialect } = connection;
  const managed = await managedBy(connection, entries, changelog);
  const objects: SqlObject[] = [];
  for (const object of objectsOn(managed.objects, dialect.dbms)) {
    if (await findObject(connection, object)) objects.push(object);
  }
  const storedNames = await readStoredNames(connection);
  const sqlViews = objects.filter(isView).map((object) => statementOf(object).name);
  const catalog = await connection.introspect({
    names: [...managed.names.map((name) => storedNames.object(name)), ...sqlViews],
  });
  const actual = new CatalogLookup(catalog, dialect.sql);
  // An engine that folds names tells "ITEM" from item, so one that matches only in another case is someone else's.
  const folds = dialect.sql.fold('A') !== 'A';
  const present = <Found extends { name: ObjectName }>(find: (name: ObjectName) => Found | undefined) =>
    managed.names.flatMap((name) => {
      const stored = storedNames.object(name);
      const found = find(stored);
      return found && (!folds || dialect.sql.foldName(stored).name === found.name.name) ? { name, stored, found } : [];
    });
  const [tables, views] = [present(actual.table), present(actual.view)];
  const leaving = [...tables, ...views].map(({ found }) => found);
  refuseDependents(catalog, [...leaving, ...sqlViews.flatMap((name) => actual.view(name) ?? [])], actual);

  const names = new Map([...tables, ...views].map(({ stored, found }) => [keyOf(found.name), stored]));
  const inPlan = (name: ObjectName): ObjectName => names.get(keyOf(actual.table(name)?.name ?? name)) ?? name;
  const known = knownSchema(entries, changelog);
  const dropped = tables.map(
    ({ name, stored, found }): Table => ({
      name: stored,
      // The columns tell which enum types and key generators go with the table.
      columns:
        known?.table(name)?.columns ??
        found.columns
          .filter((column) => !column.name.startsWith(temporaryName('shadow')))
          .map((column) => column.declaration ?? column),
      primaryKey: [],
      indexes: [],
      foreignKeys: foreignKeysOf(found).map((key) => ({ ...key, target: inPlan(key.target) })),
      scripts: [],
    }),
  );
  const droppedViews = dependenciesFirst(
    views.map(({ found }) => found),
    ({ reads }) => [...reads],
  )
    .reverse()
    .map(({ name, reads: [source = name] }) => standIn(inPlan(name), inPlan(source)));
  const transition: Transition = {
    before: new SchemaDraft({ tables: dropped, views: droppedViews, objects }).snapshot(),
    after: new SchemaDraft().snapshot(),
    created: [],
    dropped: referencedFirst(dropped).reverse(),
    altered: [],
    droppedViews,
    createdViews: [],
  };
  const segment = { kind: 'transition', changes: [], transition } as const;
  const { steps } = planSegment(segment, dialect, { online: false, catalog }, transition);
  const ledger = new LedgerWriter(connection, entries);
  return {
    dropped: [
      ...tables.map(({ name }) => `table ${displayName(name)}`),
      ...views.map(({ name }) => `view ${displayName(name)}`),
      ...objects.map(labelOf),
    ],
    statements: [
      ...(await discardRewrite(connection, entries)),
      ...steps.map(({ sql }) => sql),
      ledger.removeAll(),
      ledger.forgetPlan(),
    ],
    warnings: managed.warnings,
  };
}

/** The functions, types and tables of an online rewrite that is half done would outlast the tables that it is for. */
async function discardRewrite(connection: Connection, entries: readonly LedgerEntry[]): Promise<string[]> {
  if (!entries.find(isUnfinished)?.progress.steps) return [];
  const { steps } = await loadSavedPlan(connection, new LedgerWriter(connection));
  return steps.toReversed().flatMap(({ discard = [] }) => discard);
}

/** The database's Schema, if the changelog can tell it. */
function knownSchema(entries: readonly LedgerEntry[], changelog: readonly ChangeSetInFile[]): SchemaDraft | undefined {
  const { applied, unfinished, missing, partway } = historyOf(entries, changelog);
  return unfinished || missing.length + partway.length > 0 || applied.some(isEdited)
    ? undefined
    : replayInOrder(applied);
}

function foreignKeysOf({ foreignKeys, extras }: CatalogTable): ForeignKey[] {
  return [...foreignKeys, ...extras.flatMap(({ declaration }) => declaration?.foreignKey ?? [])];
}

/** A plan needs only the name of a view that it drops. */
function standIn(name: ObjectName, source: ObjectName): View {
  return { name, query: { from: { kind: 'table', name: source, alias: 'source' }, joins: [], columns: [] } };
}

function refuseDependents(catalog: Catalog, leaving: readonly { name: ObjectName }[], actual: CatalogLookup): void {
  const keys = new Set(leaving.map(({ name }) => keyOf(name)));
  const stays = ({ name }: { name: ObjectName }): boolean => !keys.has(keyOf(name));
  const leaves = (name: ObjectName): boolean => !stays(actual.table(name) ?? actual.view(name) ?? { name });
  const details = [
    ...catalog.views
      .filter(stays)
      .flatMap(({ name, reads }) =>
        reads.filter(leaves).map((read) => `view ${displayName(name)} reads ${displayName(read)}`),
      ),
    ...catalog.tables.filter(stays).flatMap((table) =>
      foreignKeysOf(table)
        .filter(({ target }) => leaves(target))
        .map(({ target }) => `table ${displayName(table.name)} has a foreign key to ${displayName(target)}`),
    ),
  ];
  if (details.length === 0) return;
  throw new HopeDbError('what this ledger does not manage depends on what would be dropped, so nothing was', {
    details,
    hint: 'drop those views and foreign keys yourself, and run the command again',
  });
}
