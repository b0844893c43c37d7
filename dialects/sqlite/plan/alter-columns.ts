import type { TableEdit } from '../../../src/diff/transition/transition.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { columnOf } from '../../../src/model/lookup.js';
import type { Column, Index, Table } from '../../../src/model/schema.js';
import { createTable } from '../sql/ddl.js';
import { caseless, sameIdentifiers, sameSql } from '../sql/lexicon.js';
import { isConstraint, meaningOf } from '../sql/meaning.js';
import {
  type ClauseText,
  type ColumnText,
  clausesOf,
  hasClause,
  hasOption,
  namedSql,
  parseTable,
  type TableText,
} from '../sql/table-text.js';
import { autoIncrements, strictType } from '../sql/types.js';
import { constraintEdits } from './alter-constraints.js';
import type { Planning } from './context.js';

/**
 * The table as it must become, under its working names. It is a three-way merge: what differs between hope-db's text
 * for `before` and for `after` is applied to the table's `actual` text, and all else stays as its author wrote it.
 */
export function mergeTable(
  edit: TableEdit,
  actual: TableText,
  droppedKeys: readonly Index[],
  { names, transition }: Planning,
): TableText {
  const after = names.apply(edit.after);
  const [old, next] = [declaredText(edit.before), declaredText(after)];
  const [oldColumns, nextColumns, actualColumns] = [columnsByName(old), columnsByName(next), columnsByName(actual)];
  const constraints = constraintEdits(edit, { old, next, actual }, transition.before);

  const [oldKey, nextKey] = [old, next].map((table) => clausesOf(table).find(({ kind }) => kind === 'primaryKey'));
  const rekeyed =
    edit.primaryKeyChanged ||
    edit.columns.kept.some((pair) => autoIncrements(pair.before) !== autoIncrements(pair.after)) ||
    (oldKey && meaningOf(oldKey)) !== (nextKey && meaningOf(nextKey));

  const isAdded = (clause: ClauseText): boolean => (clause === nextKey ? rekeyed : constraints.added.has(clause));
  const surviving = (clause: ClauseText): ClauseText[] => {
    if (clause.kind === 'primaryKey') {
      if (rekeyed) return [];
      const name = nextKey?.name;
      return [oldKey?.name === name ? clause : { ...clause, name, sql: namedSql(clause.sql, name) }];
    }
    const isDroppedKey =
      clause.kind === 'unique' && droppedKeys.some(({ columns }) => sameIdentifiers(columns, clause.columns));
    return isDroppedKey || constraints.removed.has(clause) ? [] : [clause];
  };

  const merged = (column: ColumnText): ColumnText[] => {
    const key = caseless(column.name);
    const [was, wanted] = [oldColumns.get(key), nextColumns.get(key)];
    const own = { ...column, clauses: column.clauses.flatMap(surviving) };
    if (!wanted) return was ? [] : [own];

    const isAsWanted = !was || !actualColumns.has(key);
    // A check that the table has already may have moved to a new column's definition.
    const fresh = { ...wanted, clauses: wanted.clauses.filter((clause) => clause.kind !== 'check' || isAdded(clause)) };
    const result = isAsWanted ? fresh : mergeColumn(own, was, wanted, isAdded);
    const keepsType = !hasOption(actual, 'STRICT') || (!isAsWanted && result.type === column.type);
    const declared = columnOf(after, wanted.name);
    return [keepsType || autoIncrements(declared) ? result : { ...result, type: strictType(declared.type) }];
  };

  const added = [...nextColumns].flatMap(([key, column]) => (actualColumns.has(key) ? [] : column));
  const dropped = [...actualColumns].flatMap(([key, column]) =>
    oldColumns.has(key) && !nextColumns.has(key) ? column : [],
  );
  const addedToTable = next.constraints.filter(isAdded);
  return {
    columns: [...actual.columns, ...added].flatMap(merged),
    constraints: [
      ...addedToTable.filter((clause) => clause === nextKey),
      ...actual.constraints.flatMap(surviving),
      // A check on one column may be about others, and must then outlive it.
      ...dropped.flatMap(({ clauses }) => clauses.filter((one) => one.kind === 'check' && constraints.kept.has(one))),
      ...addedToTable.filter((clause) => clause !== nextKey),
    ],
    options: actual.options,
  };
}

/** hope-db's text for the parts of a table that the merge alters. */
function declaredText(table: Table): TableText {
  // `planAlter` deals with indexes, and scripts run as changes of their own. SQLite stores none of the others.
  const { name, columns, primaryKey, primaryKeyName, foreignKeys, checks, indexes, scripts, ...others } = table;
  const { comment, collation, rowLevelSecurity, distribution, entity, secondary, ...rest } = others;
  rest satisfies NothingLeft;
  const merged = { name, columns: columns.map(mergedAttributes), primaryKey, primaryKeyName, foreignKeys, checks };
  return parseTable(createTable({ ...merged, indexes: [], scripts: [] }));
}

/** The attributes whose change alters the column's text. A change to `enum` rewrites rows instead: see `newValue`. */
function mergedAttributes({ comment, enum: values, role, field, onUpdateNow, ...attributes }: Column): Column {
  const { name, type, nullable, default: given, computed, collation, definition, generated, ...rest } = attributes;
  rest satisfies NothingLeft;
  return { name, type, nullable, default: given, computed, collation, definition, generated };
}

/** `isAdded` decides on keys and checks. A column has at most one of any other clause, so hope-db's takes its place. */
function mergeColumn(
  actual: ColumnText,
  old: ColumnText,
  next: ColumnText,
  isAdded: (clause: ClauseText) => boolean,
): ColumnText {
  const isSingle = (clause: ClauseText): boolean => !isConstraint(clause) && clause.kind !== 'primaryKey';
  const isIn = (column: ColumnText, clause: ClauseText): boolean =>
    column.clauses.some(({ sql }) => sameSql(sql, clause.sql));
  const removed = old.clauses.filter((clause) => isSingle(clause) && !isIn(next, clause));
  const added = next.clauses.filter((clause) => (isSingle(clause) ? !isIn(old, clause) : isAdded(clause)));
  const isReplaced = (clause: ClauseText): boolean =>
    (isSingle(clause) && [...removed, ...added].some(({ kind }) => kind === clause.kind)) ||
    (clause.kind === 'default' && hasClause(next, 'computed'));
  const keepsType = sameSql(old.type, next.type) && !added.some(({ kind }) => kind === 'primaryKey');
  return {
    name: actual.name,
    type: keepsType ? actual.type : next.type,
    clauses: [...actual.clauses.filter((clause) => !isReplaced(clause)), ...added],
  };
}

export function columnsByName({ columns }: TableText): Map<string, ColumnText> {
  return new Map(columns.map((column) => [caseless(column.name), column]));
}
