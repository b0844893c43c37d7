import type { Catalog, CatalogTable } from '../../../dialects/api/catalog.js';
import type { Connection } from '../../../dialects/api/connection.js';
import type { Step } from '../../../dialects/api/plan.js';
import { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { digestOf } from '../../drift/digest.js';
import { nonDefaultOptionsOf } from '../../drift/non-default-options.js';
import { noObservations, type Observations, type Part } from '../../drift/observations.js';
import { sameName } from '../../model/lookup.js';
import type { ObjectName } from '../../model/schema.js';
import type { View } from '../../model/view.js';
import { possibleNamesIn } from '../../plan/hand-written.js';
import type { Segment, Work } from '../run/planner.js';
import { resolveStoredNames } from '../stored-names/table.js';

/** Reads some tables and views, and makes no query for none. */
export async function inspect(connection: Connection, names: readonly ObjectName[]): Promise<Catalog | undefined> {
  return names.length > 0
    ? connection.introspect({ names: await resolveStoredNames(connection, names), narrow: true })
    : undefined;
}

/** What a segment that has just run left, that only the database can tell. */
export async function observe(connection: Connection, segment: Segment, work: Work): Promise<Observations> {
  if (segment.kind === 'schema') {
    const views = segment.transition.createdViews.map(({ view }) => view);
    return { ...noObservations, views: await observeViews(connection, views) };
  }
  const identify = ({ table, kind, name, attribute, actual }: Part): string =>
    JSON.stringify([table.schema, table.name, kind, name, attribute, actual]);
  const before = new Set(work.parts?.map(identify));
  const after = await partsOn(connection, segment.inspects);
  return { ...noObservations, made: after.filter((part) => !before.has(identify(part))) };
}

export async function observeViews(connection: Connection, views: readonly View[]): Promise<Observations['views']> {
  const names = views.map(({ name }) => name);
  const live = await liveIndex(connection, names);
  return names.flatMap((name) => {
    const view = live.view(name);
    return view ? [{ name, digest: digestOf(view.sql) }] : [];
  });
}

export async function partsOn(connection: Connection, tables: readonly ObjectName[]): Promise<Part[]> {
  const live = await liveIndex(connection, tables);
  return tables.flatMap((table) => partsOf(live.table(table)).map((part) => ({ table, ...part })));
}

/** Tells whether a hand-written statement, whose end nobody saw, changed the catalog. */
export async function fingerprint(connection: Connection, step: Step, { named = [] }: Work): Promise<string> {
  const guesses = possibleNamesIn(step);
  const { tables, views } = await connection.introspect({
    names: [...(await resolveStoredNames(connection, named)), ...(guesses ?? [])],
    narrow: guesses && true,
  });
  // A table's own DDL and options may hold a counter that moves as rows are added.
  const objects = [...tables.map(({ sql, options, ...table }) => table), ...views];
  return digestOf(objects.map(digestOf).sort());
}

/** Statements that drop the unusable indexes which a hand-written concurrent build leaves when it does not finish. */
export async function abandonedIndexes(connection: Connection, { named = [], parts = [] }: Work): Promise<string[]> {
  const { sql, transactionalDdl } = connection.dialect;
  if (!transactionalDdl) return [];
  const live = await liveIndex(connection, named);
  const wasThere = (table: ObjectName, name: string): boolean =>
    parts.some((part) => part.kind === 'index' && part.name === name && sameName(part.table, table));
  return named.flatMap((table) =>
    (live.table(table)?.extras ?? [])
      .filter(({ kind, name, create }) => kind === 'index' && create.length === 0 && !wasThere(table, name))
      .map(({ name }) => `DROP INDEX ${sql.qualify({ ...table, name })}`),
  );
}

async function liveIndex(connection: Connection, names: readonly ObjectName[]): Promise<CatalogLookup> {
  return new CatalogLookup((await inspect(connection, names)) ?? { tables: [], views: [] }, connection.dialect.sql);
}

function partsOf(table: CatalogTable | undefined): Omit<Part, 'table'>[] {
  if (!table) return [];
  return [
    ...table.columns.map(({ name }) => ({ kind: 'column', name })),
    ...table.indexes.map(({ name }) => ({ kind: 'index', name })),
    ...table.foreignKeys.map(({ name }) => ({ kind: 'foreignKey', name })),
    ...table.extras.map(({ kind, name }) => ({ kind, name })),
    ...nonDefaultOptionsOf(table),
  ];
}
