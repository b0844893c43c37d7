import { type Diagnostic, throwIfErrors } from '../../../src/errors.js';
import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey } from '../../../src/model/schema.js';
import type { CatalogTable } from '../../api/catalog.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { ColumnSet, type Impact, impactOf, impactsOf, type NameRules } from '../../shared/plan/change-impact.js';
import { oldTables } from '../../shared/plan/context.js';
import { refusal, unmanagedViews } from '../../shared/plan/unmanaged-dependents.js';
import { recodes } from '../../shared/sql/new-value.js';
import { expressionColumnsOf, foreignKeysOf } from '../introspect/keys.js';
import { allIndexes, isAutoIncrement, leadingColumns, startsWith } from '../sql/keys.js';
import { columnsRead, namesIn } from '../sql/mentions.js';
import { qualify } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import { isRetyped } from './columns.js';
import type { Planning } from './context.js';
import { grantsThatCannotMove } from './grants.js';

const nameRules: NameRules = { fold: (name) => name, columnKey: (name) => name.toLowerCase(), objectKey: qualify };

/** Refuses, before anything has changed, a transition that would break or lose something that a user added. */
export function refuseBrokenDependents(alterPlans: readonly AlterPlan[], planning: Planning): void {
  const { catalog } = planning;
  if (!catalog) return;
  const broken = [
    ...brokenViews(planning, catalog),
    ...brokenForeignKeys(alterPlans, planning, catalog),
    ...alterPlans.flatMap((alterPlan) => brokenParts(alterPlan, planning, catalog)),
  ];
  const hint = 'hope-db did not make it and will not alter it: drop it, migrate, and make it again';
  throwIfErrors([
    ...unreadableDependents(planning, catalog),
    ...grantsThatCannotMove(planning),
    ...broken.map((message) => refusal(message, hint)),
  ]);
}

/** The server hides a view's or trigger's text from a user who lacks a privilege, so it might use any name that goes. */
function unreadableDependents(planning: Planning, catalog: CatalogLookup): Diagnostic[] {
  const { transition } = planning;
  const impacts = transition.altered.map((edit) => impactOf(edit, nameRules));
  const losingColumns = impacts.filter((impact) => !impact.droppedColumns.isEmpty || !impact.renamedColumns.isEmpty);
  const changingDatabase = transition.altered
    .filter((edit) => planning.changesDatabase(edit))
    .map(({ before }) => before.name);
  const namesGo =
    transition.dropped.length > 0 || losingColumns.length > 0 || impacts.some(({ object }) => object === 'renamed');
  const refuse = (subject: string, privilege: string): Diagnostic =>
    refusal(
      `${subject} may use what is renamed or dropped, and this user may not read its definition`,
      `grant the migrating user ${privilege} on the database`,
    );
  const views = namesGo ? unmanagedViews(transition, catalog).filter(({ sql }) => sql === '') : [];
  return [
    ...views.map(({ name }) => refuse(`view ${displayName(name)}`, 'SHOW VIEW')),
    ...losingColumns.flatMap(({ name: table }) =>
      (catalog.table(table)?.extras ?? [])
        .filter(({ kind, create }) => kind === 'trigger' && create.length === 0)
        .map(({ name }) => refuse(`trigger ${name} of ${displayName(table)}`, 'TRIGGER')),
    ),
    ...[...new Set([...losingColumns.map(({ name }) => name), ...changingDatabase])]
      .filter((table) => catalog.table(table)?.options?.hidesTriggers)
      .map((table) =>
        refusal(
          `a trigger of ${displayName(table)} may use what is renamed or dropped, and this user may not see whether it has any`,
          'grant the migrating user TRIGGER on the database',
        ),
      ),
  ];
}

/** The server keeps a view as text, and does not update it when a table or column that it reads is renamed. */
function brokenViews({ transition }: Planning, catalog: CatalogLookup): string[] {
  if (catalog.all.views.length === 0) return [];
  const impacts = impactsOf(transition, catalog, nameRules);
  return unmanagedViews(transition, catalog).flatMap((view) =>
    view.reads.flatMap((read) => {
      const impact = impacts.get(keyOf(read));
      if (!impact) return [];
      const subject = `view ${displayName(view.name)} reads ${displayName(impact.name)}`;
      if (impact.object === 'dropped' || impact.object === 'renamed') {
        return `${subject}, which is ${transition.before.view(impact.name) ? 'dropped or renamed' : impact.object}`;
      }
      const losses = columnsRead(view.sql, read.name).flatMap((column) => droppedOrRenamed([column], impact) ?? []);
      return losses.map((loss) => `${subject}.${loss}`);
    }),
  );
}

function brokenForeignKeys(alterPlans: readonly AlterPlan[], planning: Planning, catalog: CatalogLookup): string[] {
  const { transition, variant } = planning;
  const managed = new Set(
    oldTables(transition).flatMap((table) => table.foreignKeys.flatMap((key) => catalog.foreignKeys(table, key))),
  );
  const dropped = new Set(transition.dropped.map(({ name }) => catalog.table(name)));
  const changedColumns = new Map(
    alterPlans.map(({ edit, kept, isMadeAnew, isRecollated, isRenamedByCopy }) => {
      const changed = kept.filter(
        (pair) =>
          isRetyped(pair) ||
          recodes(pair) ||
          [isMadeAnew, isRecollated, isRenamedByCopy].some((isSo) => isSo(pair.before.name)) ||
          isAutoIncrement(pair.before, variant) !== isAutoIncrement(pair.after, variant) ||
          (edit.primaryKeyChanged && edit.before.primaryKey.includes(pair.before.name)),
      );
      const columns = [...changed.map((pair) => pair.before), ...edit.columns.dropped, ...edit.columns.movedOut];
      return [catalog.table(edit.before.name), ColumnSet.of(columns, nameRules)];
    }),
  );

  const problems = (table: CatalogTable, key: ForeignKey): string[] => {
    const subject = `foreign key ${key.name} of ${displayName(table.name)}`;
    const target = catalog.table(key.target);
    if (target && dropped.has(target)) return [`${subject} refers to ${displayName(key.target)}, which is dropped`];
    const column =
      changedColumns.get(table)?.firstAmong(key.columns) ??
      (target && changedColumns.get(target)?.firstAmong(key.targetColumns));
    return column ? [`${subject} uses column ${column}, which is changed or dropped`] : [];
  };
  return catalog.all.tables
    .filter((table) => !dropped.has(table))
    .flatMap((table) => foreignKeysOf(table).flatMap((key) => (managed.has(key) ? [] : problems(table, key))));
}

/** The indexes, foreign keys, generated columns, CHECK constraints and triggers that users added to an altered table. */
function brokenParts(alterPlan: AlterPlan, planning: Planning, catalog: CatalogLookup): string[] {
  const { variant } = planning;
  const { edit, droppedIndexes, unmanagedIndexes, columnRenames, renamed } = alterPlan;
  const { before, after } = edit;
  const table = catalog.table(before.name);
  if (!table) return [];
  const impact = impactOf(edit, nameRules);
  const declared = ColumnSet.of(before.columns, nameRules);
  const replacedColumns = before.columns.filter(({ name }) => alterPlan.isMadeAnew(name));
  const replaced = ColumnSet.of(replacedColumns, nameRules);

  // The server drops what uses only dropped columns, but would quietly change the meaning of an index that has others.
  const losesPart = (columns: readonly string[]): string | undefined =>
    columns.every((name) => impact.droppedColumns.has(name))
      ? undefined
      : firstThatIs('dropped', columns, impact.droppedColumns);
  const losesValues = (columns: readonly string[]): string | undefined =>
    firstThatIs('converted into a new column', columns, replaced);
  const losesName = (columns: readonly string[]): string | undefined =>
    variant.renamesInExpressions ? undefined : droppedOrRenamed(columns, impact);
  // MySQL also objects to a name in an index's or a generated column's expression that changes only its case.
  const respelled = new ColumnSet(variant.renamesInExpressions ? [] : columnRenames.map(({ from }) => from), nameRules);
  const losesSpelling = (columns: readonly string[]): string | undefined =>
    losesName(columns) ?? firstThatIs('renamed', columns, respelled);
  // It drops a CHECK with its only column, unless that column must first give up its name.
  const goesWithColumn = ([column = '', ...others]: readonly string[]): boolean =>
    others.length === 0 && ColumnSet.of(edit.columns.dropped, nameRules).has(column) && !respelled.has(column);
  const of = `of ${displayName(before.name)}`;
  const uses = (subject: string, loss: string | undefined): string[] => (loss ? [`${subject} ${of} uses ${loss}`] : []);

  const keys = [after.primaryKey, ...allIndexes(after, variant).map((index) => leadingColumns(index, variant))];
  const isIndexed = (columns: readonly string[]): boolean =>
    keys.some((key) => startsWith(key, columns.map(renamed))) ||
    [
      ...unmanagedIndexes,
      ...table.extras.filter((extra) => extra.kind === 'index' && !expressionColumnsOf(extra)),
    ].some((index) => startsWith(index.columns ?? [], columns));
  const managedKeys = new Set(before.foreignKeys.flatMap((key) => catalog.foreignKeys(before, key)));
  const dropsIndexes = droppedIndexes.length > 0 || edit.primaryKeyChanged;

  return [
    ...unmanagedIndexes.flatMap(({ name, columns }) => uses(`index ${name}`, losesPart(columns))),
    ...foreignKeysOf(table)
      .filter((key) => dropsIndexes && !managedKeys.has(key) && !isIndexed(key.columns))
      .flatMap(({ name }) => uses(`foreign key ${name}`, 'an index that is dropped')),
    ...table.columns.flatMap(({ name, options }) => {
      const columns = declared.has(name) ? [] : namesIn(options?.generated ?? '');
      const loss =
        firstThatIs('dropped', columns, impact.droppedColumns) ?? losesValues(columns) ?? losesSpelling(columns);
      return uses(`column ${name}`, loss);
    }),
    ...table.extras.flatMap((extra) => {
      const { kind, name, columns = [] } = extra;
      if (kind === 'foreignKey' || (kind === 'check' && goesWithColumn(columns))) return [];
      if (kind !== 'trigger') {
        const inExpressions = expressionColumnsOf(extra) ?? [];
        const used = [...columns, ...inExpressions];
        const loss =
          losesSpelling(inExpressions) ??
          losesPart(used) ??
          losesValues(used) ??
          (kind === 'check' ? losesName(columns) : undefined);
        return uses(`${kind} ${name}`, loss);
      }
      return planning.changesDatabase(edit)
        ? [`trigger ${name} ${of} cannot move to another database`]
        : uses(`trigger ${name}`, droppedOrRenamed(columns, impact));
    }),
  ];
}

function droppedOrRenamed(columns: readonly string[], { droppedColumns, renamedColumns }: Impact): string | undefined {
  return firstThatIs('dropped', columns, droppedColumns) ?? firstThatIs('renamed', columns, renamedColumns);
}

/** Such as "TITLE, which is dropped". */
function firstThatIs(change: string, columns: readonly string[], changed: ColumnSet): string | undefined {
  const column = changed.firstAmong(columns);
  return column && `${column}, which is ${change}`;
}
