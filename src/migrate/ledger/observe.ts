import { type Catalog, type CatalogTable, isInvalidIndex } from '../../../dialects/api/catalog.js';
import type { Connection, IntrospectionScope } from '../../../dialects/api/connection.js';
import type { Step } from '../../../dialects/api/plan.js';
import { CatalogLookup } from '../../../dialects/shared/introspect/catalog-lookup.js';
import { lookUpDeclared } from '../../../dialects/shared/introspect/declared.js';
import { newlyWritten } from '../../diff/objects/edits.js';
import { partKinds } from '../../diff/table-parts.js';
import type { TransitionSegment } from '../../diff/transition/segments.js';
import type { Transition } from '../../diff/transition/transition.js';
import { compareTable } from '../../drift/compare-table.js';
import { digestOf } from '../../drift/digest.js';
import { expressionDigests, observeExpressions } from '../../drift/expressions.js';
import { compareNonDefaultOptions, nonDefaultOptionsOf } from '../../drift/non-default-options.js';
import { observeObjects } from '../../drift/objects.js';
import { noObservations, type Observations, type ObservedPart } from '../../drift/observations.js';
import { sameName } from '../../model/lookup.js';
import { tableOn } from '../../model/parts.js';
import type { ObjectName, PartKind, Table } from '../../model/schema.js';
import type { View } from '../../model/view.js';
import { possibleNamesIn } from '../../plan/hand-written.js';
import type { RunSegment, SegmentPlan } from '../run/planner.js';
import { resolveStoredNames } from '../stored-names/table.js';

/** Introspects the named tables and views. With no names, it sends no query. */
export async function introspectNamed(
  connection: Connection,
  names: readonly ObjectName[],
  scope?: Pick<IntrospectionScope, 'shapeOnly' | 'largeTable'>,
): Promise<Catalog | undefined> {
  return names.length > 0
    ? connection.introspect({ names: await resolveStoredNames(connection, names), narrow: true, ...scope })
    : undefined;
}

/** As `introspectNamed`, for a catalog that is compared with something. A plan must not be made from it. */
export function introspectShapes(connection: Connection, names: readonly ObjectName[]): Promise<Catalog | undefined> {
  return introspectNamed(connection, names, { shapeOnly: true });
}

/** After a segment has run: the digests of the views and expressions that it made, or what its hand-written SQL added to tables. */
export async function observe(connection: Connection, segment: RunSegment, plan: SegmentPlan): Promise<Observations> {
  if (segment.kind === 'transition') {
    const views = segment.transition.createdViews.map(({ view }) => view);
    const { altered, created } = segment.transition;
    return {
      ...(await observeExpressionsOf(connection, [...altered, ...created.map(({ table }) => ({ after: table }))])),
      ...(await observeObjects(connection, [
        ...new Set([
          ...segment.objects.arriving.map(({ object }) => object),
          // Those that are adopted do not arrive.
          ...newlyWritten(segment.transition, connection.dialect.dbms),
        ]),
      ])),
      views: await observeViews(connection, views),
      made: [
        ...(await observeNewColumns(connection, segment.transition, plan.live)),
        ...(await observeAdoptedColumns(connection, segment)),
      ],
    };
  }
  const identify = ({ table, kind, name, attribute, actual }: ObservedPart): string =>
    JSON.stringify([table.schema, table.name, kind, name, attribute, actual]);
  const before = new Set(plan.parts?.map(identify));
  const after = await partsOn(connection, segment.toIntrospect);
  return { ...noObservations, made: after.filter((part) => !before.has(identify(part))) };
}

export async function observeViews(connection: Connection, views: readonly View[]): Promise<Observations['views']> {
  const names = views.map(({ name }) => name);
  const actual = await lookUp(connection, names);
  return names.flatMap((name) => {
    const view = actual.view(name);
    return view ? [{ name, digest: digestOf(view.sql) }] : [];
  });
}

/**
 * What the engine has made of the tables' expressions. Those that a table had `before` are left out, so that a migration
 * does not accept a check that someone had replaced by hand.
 */
export async function observeExpressionsOf(
  connection: Connection,
  edits: readonly { readonly after: Table; readonly before?: Table }[],
): Promise<Pick<Observations, 'expressions'>> {
  const { dbms, sql } = connection.dialect;
  const wanted = edits
    .map(({ before, after }) => ({
      table: tableOn(after, dbms),
      known: before ? expressionDigests(tableOn(before, dbms)) : [],
    }))
    .filter(({ table, known }) => expressionDigests(table).some((digest) => !known.includes(digest)));
  const tables = wanted.map(({ table }) => table);
  const catalog = await introspectShapes(
    connection,
    tables.map(({ name }) => name),
  );
  if (!catalog) return {};
  const actual = lookUpDeclared(tables, catalog, sql);
  return {
    expressions: wanted.flatMap(({ table, known }) =>
      observeExpressions(table, actual).filter(({ declared }) => !known.includes(declared)),
    ),
  };
}

/** A column that is added or moved to an adopted table may take the collation of the others. */
async function observeNewColumns(
  connection: Connection,
  { altered }: Transition,
  live?: Catalog,
): Promise<ObservedPart[]> {
  if (!live) return [];
  const before = new CatalogLookup(live, connection.dialect.sql);
  const isAdopted = ({ name }: Table): boolean => {
    const table = before.table(name);
    return table?.options?.collation !== undefined && table.columns.some(({ quirks }) => quirks);
  };
  const tables = altered
    .filter((edit) => isAdopted(edit.before))
    .map(({ after, columns: { added, movedIn } }) => ({
      ...after,
      columns: [...added, ...movedIn.map((it) => it.after)],
    }))
    .filter(({ columns }) => columns.length > 0);
  const actual = await lookUp(
    connection,
    tables.map(({ name }) => name),
  );
  return tables.flatMap((table) =>
    compareNonDefaultOptions(table, actual)
      .filter(({ kind }) => kind === 'column')
      .map(({ problem, ...part }) => part),
  );
}

/**
 * An adopted column stays as its `column_definition` spelled it, and keeps the undeclared parts that `drift` put down to
 * that definition. `drift` accepts both, as it does after `baseline`.
 */
async function observeAdoptedColumns(connection: Connection, segment: TransitionSegment): Promise<ObservedPart[]> {
  const { dialect } = connection;
  if (!segment.changes.some(({ kind }) => kind === 'adopt')) return [];
  const { altered } = segment.transition;
  const tables = altered.map(({ after }) => tableOn(after, dialect.dbms));
  const catalog = await introspectShapes(
    connection,
    tables.map(({ name }) => name),
  );
  if (!catalog) return [];
  const actual = lookUpDeclared(tables, catalog, dialect.sql);
  return altered.flatMap(({ after: declared, columns }) => {
    const definitions = new Map(columns.kept.map(({ before, after }) => [after.name, before.definition]));
    const differencesOf = (table: Table) => compareTable(tableOn(table, dialect.dbms), actual, dialect);
    const asDefined = declared.columns.map((column) => ({ ...column, definition: definitions.get(column.name) }));
    const known = differencesOf({ ...declared, columns: asDefined });
    return differencesOf(declared)
      .filter(({ problem, attribute }) => problem === 'added' || attribute === 'definition')
      .filter(({ kind, name }) => !known.some((other) => other.kind === kind && other.name === name))
      .map(({ table, kind, name, attribute, actual }) => ({ table, kind, name, attribute, actual }));
  });
}

export async function partsOn(connection: Connection, tables: readonly ObjectName[]): Promise<ObservedPart[]> {
  const actual = await lookUp(connection, tables);
  return tables.flatMap((table) => partsOf(actual.table(table)).map((part) => ({ table, ...part })));
}

/** A digest of the catalog. If it differs after a kill, the hand-written statement in doubt took effect. */
export async function fingerprint(connection: Connection, step: Step, { named = [] }: SegmentPlan): Promise<string> {
  const guesses = possibleNamesIn(step);
  const { tables, views } = await connection.introspect({
    names: [...(await resolveStoredNames(connection, named)), ...(guesses ?? [])],
    narrow: guesses && true,
    shapeOnly: true,
  });
  // A table's own DDL and options may hold a counter that moves as rows are added.
  const objects = [
    ...tables.map(({ sql, options, ...table }) => ({
      ...table,
      columns: table.columns.map(({ declaration, ...column }) => column),
      extras: table.extras.map(({ declaration, ...part }) => part),
    })),
    ...views,
  ];
  return digestOf(objects.map(digestOf).sort());
}

/** Statements that drop the invalid indexes which an unfinished hand-written CREATE INDEX CONCURRENTLY left. */
export async function dropInvalidIndexesSql(
  connection: Connection,
  { named = [], parts = [] }: SegmentPlan,
): Promise<string[]> {
  const { sql, leavesInvalidIndexes } = connection.dialect;
  if (!leavesInvalidIndexes) return [];
  const actual = await lookUp(connection, named);
  const wasThere = (table: ObjectName, name: string): boolean =>
    parts.some((part) => part.kind === 'index' && part.name === name && sameName(part.table, table));
  return named.flatMap((table) =>
    (actual.table(table)?.extras ?? [])
      .filter((part) => isInvalidIndex(part) && !wasThere(table, part.name))
      .map(({ name }) => `DROP INDEX IF EXISTS ${sql.qualify({ ...table, name })}`),
  );
}

async function lookUp(connection: Connection, names: readonly ObjectName[]): Promise<CatalogLookup> {
  return new CatalogLookup(
    (await introspectShapes(connection, names)) ?? { tables: [], views: [] },
    connection.dialect.sql,
  );
}

function partsOf(table: CatalogTable | undefined): Omit<ObservedPart, 'table'>[] {
  if (!table) return [];
  const kinds: Record<PartKind, string> = { indexes: 'index', foreignKeys: 'foreignKey', checks: 'check' };
  return [
    ...table.columns.map(({ name }) => ({ kind: 'column', name })),
    ...partKinds.flatMap((kind) => (table[kind] ?? []).map(({ name }) => ({ kind: kinds[kind], name }))),
    ...table.extras.map(({ kind, name }) => ({ kind, name })),
    ...nonDefaultOptionsOf(table),
  ];
}
