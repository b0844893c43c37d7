import type { TableEdit } from '../../../src/diff/transition/transition.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { columnOf } from '../../../src/model/lookup.js';
import type { Column, ForeignKey, Index, Table } from '../../../src/model/schema.js';
import { createTable } from '../sql/ddl.js';
import { caseless, columnAt, replaceTokens, sameIdentifier, sameIdentifiers, sameSql } from '../sql/lexicon.js';
import { quote } from '../sql/syntax.js';
import { type ClauseText, type ColumnText, hasOption, parseTable, type TableText } from '../sql/table-text.js';
import { autoIncrements, strictType } from '../sql/types.js';
import type { WorkingNames } from './rename.js';

/**
 * The table as it must become, under its working names. It is a three-way merge: what differs between hope-db's text
 * for `before` and for `after` is applied to the table's `actual` text, and all else stays as its author wrote it.
 */
export function mergeTable(
  edit: TableEdit,
  actual: TableText,
  droppedKeys: readonly Index[],
  names: WorkingNames,
): TableText {
  const after = names.apply(edit.after);
  const oldColumns = columnsByName(declaredText(edit.before, []));
  const actualColumns = columnsByName(actual);
  const rekeyed =
    edit.primaryKeyChanged ||
    edit.columns.kept.some((pair) => autoIncrements(pair.before) !== autoIncrements(pair.after));

  const addedNames = new Set(edit.foreignKeys.added.map(({ name }) => name));
  const addedKeys = after.foreignKeys.filter(({ name }) => addedNames.has(name));
  const wanted = declaredText(after, addedKeys);
  const wantedColumns = columnsByName(wanted);

  const survives = (clause: ClauseText): boolean => {
    if (clause.kind === 'primaryKey') return !rekeyed;
    if (clause.kind === 'unique') return !droppedKeys.some(({ columns }) => sameIdentifiers(columns, clause.columns));
    return !edit.foreignKeys.dropped.some((key) => isForeignKey(clause, key));
  };

  const merged = (column: ColumnText): ColumnText[] => {
    const key = caseless(column.name);
    const [old, next] = [oldColumns.get(key), wantedColumns.get(key)];
    const surviving = { ...column, clauses: column.clauses.filter(survives) };
    if (!next) return old ? [] : [surviving];

    const fresh = inWorkingNames(next, edit, names);
    const isAsWanted = !old || !actualColumns.has(key);
    const result = isAsWanted ? fresh : mergeColumn(surviving, old, fresh, rekeyed);
    const keepsType = !hasOption(actual, 'STRICT') || (!isAsWanted && result.type === column.type);
    const declared = columnOf(after, next.name);
    return [keepsType || autoIncrements(declared) ? result : { ...result, type: strictType(declared.type) }];
  };

  const added = [...wantedColumns].flatMap(([key, column]) => (actualColumns.has(key) ? [] : column));
  return {
    columns: [...actual.columns, ...added].flatMap(merged),
    constraints: [
      ...(rekeyed ? declaredText(after, []).constraints : []),
      ...actual.constraints.filter(survives),
      ...wanted.constraints.filter(({ kind }) => kind === 'references'),
    ],
    options: actual.options,
  };
}

/** hope-db's text for the parts of a table that the merge alters, with only the given foreign keys. */
function declaredText(table: Table, keys: readonly ForeignKey[]): TableText {
  // `planAlter` deals with indexes, and scripts run as changes of their own. SQLite stores none of the others.
  const { name, columns, primaryKey, foreignKeys, indexes, scripts, ...others } = table;
  const { comment, rowLevelSecurity, entity, secondary, ...rest } = others;
  rest satisfies NothingLeft;
  const merged = { name, columns: columns.map(mergedAttributes), primaryKey, foreignKeys: keys };
  return parseTable(createTable({ ...merged, indexes: [], scripts: [] }));
}

/** The attributes whose change alters the column's text. A change to `enum` rewrites rows instead: see `newValue`. */
function mergedAttributes({ comment, enum: values, role, field, ...attributes }: Column): Column {
  const { name, type, nullable, default: given, definition, generated, ...rest } = attributes;
  rest satisfies NothingLeft;
  return { name, type, nullable, default: given, definition, generated };
}

export function isForeignKey({ columns, target }: ClauseText, key: ForeignKey): boolean {
  return target !== undefined && sameIdentifier(target.table, key.target.name) && sameIdentifiers(columns, key.columns);
}

/** A column has at most one clause of these kinds, so hope-db's takes the place of whatever is there. */
const single: readonly ClauseText['kind'][] = ['nullability', 'default', 'collate', 'computed', 'primaryKey'];

function mergeColumn(actual: ColumnText, old: ColumnText, next: ColumnText, rekeyed: boolean): ColumnText {
  const isIn = (column: ColumnText, clause: ClauseText): boolean =>
    column.clauses.some(({ sql }) => sameSql(sql, clause.sql));
  const removed = old.clauses.filter((clause) => !isIn(next, clause));
  const added = next.clauses.filter((clause) => !isIn(old, clause) || (rekeyed && clause.kind === 'primaryKey'));
  const isReplaced = (clause: ClauseText): boolean =>
    single.includes(clause.kind)
      ? [...removed, ...added].some(({ kind }) => kind === clause.kind)
      : removed.some(({ sql }) => sameSql(sql, clause.sql));
  const keepsType = sameSql(old.type, next.type) && !added.some(({ kind }) => kind === 'primaryKey');
  return {
    name: actual.name,
    type: keepsType ? actual.type : next.type,
    clauses: [...actual.clauses.filter((clause) => !isReplaced(clause)), ...added],
  };
}

/** The expressions in a `column_definition` call columns by their final names. */
function inWorkingNames(column: ColumnText, { after }: TableEdit, names: WorkingNames): ColumnText {
  const rename = (sql: string): string =>
    replaceTokens(sql, (tokens, at) => {
      const identifier = columnAt(tokens, at);
      const final = after.columns.find(({ name }) => caseless(name) === identifier)?.name;
      const working = final && names.column(after.name, final);
      return working && working !== final ? quote(working) : undefined;
    });
  const hasExpression = ({ kind }: ClauseText): boolean => kind === 'check' || kind === 'computed';
  return {
    ...column,
    clauses: column.clauses.map((clause) => (hasExpression(clause) ? { ...clause, sql: rename(clause.sql) } : clause)),
  };
}

export function columnsByName({ columns }: TableText): Map<string, ColumnText> {
  return new Map(columns.map((column) => [caseless(column.name), column]));
}
