import type { TableEdit } from '../../../src/diff/transition/transition.js';
import { type Diagnostic, throwIfErrors } from '../../../src/errors.js';
import { displayName } from '../../../src/model/lookup.js';
import type { ForeignKey, Table } from '../../../src/model/schema.js';
import type { CatalogTable } from '../../api/catalog.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { recodes } from '../../shared/sql/new-value.js';
import { foreignKeysOf } from '../introspect/keys.js';
import { isAutoIncrement, startsWith, supportingIndexes } from '../sql/keys.js';
import { namesIn } from '../sql/mentions.js';
import { foldName } from '../sql/syntax.js';
import { type Reshape, reshapeOf } from './alter-plan.js';
import { among, changeTo, fateOf, lowered } from './change-impact.js';
import { isRetyped } from './columns.js';
import type { Planning } from './context.js';
import { brokenViews } from './dependent-views.js';
import { unreadableDependents } from './hidden-dependents.js';

/** Refuses, before anything has changed, a transition that would break or lose something that a user added. */
export function refuseLosses(planning: Planning): void {
  const { live, transition } = planning;
  if (!live) return;
  const reshapes = new Map(transition.altered.map((edit) => [edit, reshapeOf(edit, planning)]));
  const losses = [
    ...brokenViews(planning, live),
    ...brokenForeignKeys(reshapes, planning, live),
    ...[...reshapes].flatMap(([edit, reshape]) => brokenParts(edit, reshape, planning, live)),
  ];
  throwIfErrors([
    ...unreadableDependents(planning, live),
    ...losses.map(
      (message): Diagnostic => ({
        severity: 'error',
        message,
        hint: 'hope-db did not make it and will not alter it: drop it, migrate, and make it again',
      }),
    ),
  ]);
}

function brokenForeignKeys(
  reshapes: ReadonlyMap<TableEdit, Reshape>,
  planning: Planning,
  live: CatalogLookup,
): string[] {
  const { transition, flavor } = planning;
  const touched: Table[] = [...transition.dropped, ...transition.altered.map(({ before }) => before)];
  const ours = new Set(touched.flatMap((table) => table.foreignKeys.flatMap((key) => live.foreignKeys(table, key))));
  const gone = new Set(transition.dropped.map(({ name }) => live.table(name)));
  const unfit = new Map(
    [...reshapes].map(([edit, { kept }]) => {
      const changed = kept.filter(
        (pair) =>
          isRetyped(pair) ||
          recodes(pair) ||
          pair.rewrite === 'replace' ||
          isAutoIncrement(pair.before, flavor) !== isAutoIncrement(pair.after, flavor) ||
          (edit.primaryKeyChanged && edit.before.primaryKey.includes(pair.before.name)),
      );
      const columns = [...changed.map((pair) => pair.before), ...edit.columns.dropped, ...edit.columns.movedOut];
      return [live.table(edit.before.name), lowered(columns)];
    }),
  );

  const faults = (table: CatalogTable, key: ForeignKey): string[] => {
    const subject = `foreign key ${key.name} of ${displayName(table.name)}`;
    const target = live.table(key.target);
    if (target && gone.has(target)) return [`${subject} refers to ${displayName(key.target)}, which is dropped`];
    const column = among(key.columns, unfit.get(table)) ?? (target && among(key.targetColumns, unfit.get(target)));
    return column ? [`${subject} uses column ${column}, which is changed or dropped`] : [];
  };
  return live.all.tables
    .filter((table) => !gone.has(table))
    .flatMap((table) => foreignKeysOf(table).flatMap((key) => (ours.has(key) ? [] : faults(table, key))));
}

function brokenParts(edit: TableEdit, reshape: Reshape, { flavor }: Planning, live: CatalogLookup): string[] {
  const { before, after } = edit;
  const table = live.table(before.name);
  if (!table) return [];
  const fate = fateOf(edit);
  const replaced = lowered(reshape.kept.filter(({ rewrite }) => rewrite === 'replace').map((pair) => pair.before));
  const of = `of ${displayName(before.name)}`;
  const declared = [...before.indexes, ...supportingIndexes(before)];
  const ours = new Set(declared.flatMap((index) => live.indexes({ ...before, indexes: declared }, index)));
  const userIndexes = table.indexes.filter((index) => !ours.has(index));
  const managed = lowered(before.columns);

  // The server drops what uses only dropped columns, but would quietly change the meaning of an index that has others.
  const losesPart = (columns: readonly string[]): string | undefined => {
    const gone = among(columns, fate.dropped);
    return gone && columns.some((name) => !among([name], fate.dropped)) ? `${gone}, which is dropped` : undefined;
  };
  const losesValues = (columns: readonly string[]): string | undefined => {
    const column = among(columns, replaced);
    return column && `${column}, which is converted into a new column`;
  };
  // MariaDB carries a rename into expressions, and MySQL refuses it.
  const losesName = (columns: readonly string[]): string | undefined =>
    flavor.name === 'mysql' ? changeTo(columns, fate) : undefined;
  const say = (subject: string, loss: string | undefined): string[] => (loss ? [`${subject} ${of} uses ${loss}`] : []);

  const keys = [after.primaryKey, ...[...after.indexes, ...supportingIndexes(after)].map(({ columns }) => columns)];
  const isIndexed = (columns: readonly string[]): boolean =>
    keys.some((key) => startsWith(key, columns.map(reshape.renamed))) ||
    [...userIndexes, ...table.extras.filter(({ kind }) => kind === 'index')].some((index) =>
      startsWith(index.columns ?? [], columns),
    );
  const ourKeys = new Set(before.foreignKeys.flatMap((key) => live.foreignKeys(before, key)));
  const dropsKeys = reshape.droppedIndexes.length > 0 || edit.primaryKeyChanged;

  return [
    ...userIndexes.flatMap(({ name, columns }) => say(`index ${name}`, losesPart(columns))),
    ...foreignKeysOf(table)
      .filter((key) => dropsKeys && !ourKeys.has(key) && !isIndexed(key.columns))
      .flatMap(({ name }) => say(`foreign key ${name}`, 'an index that is dropped')),
    ...table.columns.flatMap(({ name, options }) => {
      const columns = managed.has(name.toLowerCase()) ? [] : namesIn(options?.generated ?? '');
      const gone = among(columns, fate.dropped);
      return say(`column ${name}`, (gone && `${gone}, which is dropped`) ?? losesValues(columns) ?? losesName(columns));
    }),
    ...table.extras.flatMap(({ kind, name, columns = [] }) => {
      if (kind === 'foreignKey') return [];
      if (kind !== 'trigger') {
        const loss = losesPart(columns) ?? losesValues(columns) ?? (kind === 'check' ? losesName(columns) : undefined);
        return say(`${kind} ${name}`, loss);
      }
      const moves = foldName(before.name).schema !== foldName(after.name).schema;
      return moves
        ? [`trigger ${name} ${of} cannot move to another database`]
        : say(`trigger ${name}`, changeTo(columns, fate));
    }),
  ];
}
