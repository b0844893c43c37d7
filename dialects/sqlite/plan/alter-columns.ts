import type { TableEdit } from '../../../src/diff/transition/transition.js';
import { columnOf } from '../../../src/model/lookup.js';
import type { ForeignKey, Index } from '../../../src/model/schema.js';
import { createTable } from '../sql/ddl.js';
import { caseless, columnAt, respell, sameIdentifier, sameIdentifiers, sameSql } from '../sql/lexicon.js';
import { quote } from '../sql/syntax.js';
import { type Clause, type ColumnText, hasOption, parseTable, type TableText } from '../sql/table-text.js';
import { autoIncrements, strictType } from '../sql/types.js';
import type { WorkingNames } from './rename.js';

/**
 * The table as it must become, under its working names. It is a three-way merge: what differs between hope-db's text
 * for `before` and for `after` is applied to the table as it really is, and all else stays as its author wrote it.
 */
export function mergeTable(
  edit: TableEdit,
  actual: TableText,
  droppedKeys: readonly Index[],
  names: WorkingNames,
): TableText {
  const after = names.spell(edit.after);
  const oldColumns = columnsByName(parseTable(createTable({ ...edit.before, foreignKeys: [] })));
  const wanted = parseTable(createTable({ ...after, foreignKeys: [] }));
  const wantedColumns = columnsByName(wanted);
  const actualColumns = columnsByName(actual);
  const rekeyed =
    edit.primaryKeyChanged ||
    edit.columns.kept.some((pair) => autoIncrements(pair.before) !== autoIncrements(pair.after));

  const addedNames = new Set(edit.foreignKeys.added.map(({ name }) => name));
  const withAddedKeys = createTable({
    ...after,
    foreignKeys: after.foreignKeys.filter(({ name }) => addedNames.has(name)),
  });
  const addedKeys = parseTable(withAddedKeys);
  const addedKeyColumns = columnsByName(addedKeys);

  const survives = (clause: Clause): boolean => {
    if (clause.kind === 'primaryKey') return !rekeyed;
    if (clause.kind === 'unique') return !droppedKeys.some(({ columns }) => sameIdentifiers(columns, clause.columns));
    return !edit.foreignKeys.dropped.some((key) => isForeignKey(clause, key));
  };

  const merged = (column: ColumnText): ColumnText[] => {
    const key = caseless(column.name);
    const [old, next] = [oldColumns.get(key), addedKeyColumns.get(key)];
    const surviving = { ...column, clauses: column.clauses.filter(survives) };
    if (!next) return old ? [] : [surviving];

    const fresh = inWorkingNames(next, edit, names);
    const isAsWanted = !old || !actualColumns.has(key);
    const result = isAsWanted ? fresh : mergeColumn(surviving, old, fresh, rekeyed);
    const keepsType = !hasOption(actual, 'STRICT') || (!isAsWanted && result.type === column.type);
    const declared = columnOf(after, next.name);
    return [keepsType || autoIncrements(declared) ? result : { ...result, type: strictType(declared.type) }];
  };

  const arriving = [...wantedColumns].flatMap(([key, column]) => (actualColumns.has(key) ? [] : column));
  return {
    columns: [...actual.columns, ...arriving].flatMap(merged),
    constraints: [
      ...(rekeyed ? wanted.constraints : []),
      ...actual.constraints.filter(survives),
      ...addedKeys.constraints.filter(({ kind }) => kind === 'references'),
    ],
    options: actual.options,
  };
}

export function isForeignKey({ columns, target }: Clause, key: ForeignKey): boolean {
  return target !== undefined && sameIdentifier(target.table, key.target.name) && sameIdentifiers(columns, key.columns);
}

/** A column has at most one clause of these kinds, so ours takes the place of whatever is there. */
const single: readonly Clause['kind'][] = ['nullability', 'default', 'collate', 'generated', 'primaryKey'];

function mergeColumn(actual: ColumnText, old: ColumnText, next: ColumnText, rekeyed: boolean): ColumnText {
  const isIn = (column: ColumnText, clause: Clause): boolean =>
    column.clauses.some(({ sql }) => sameSql(sql, clause.sql));
  const removed = old.clauses.filter((clause) => !isIn(next, clause));
  const added = next.clauses.filter((clause) => !isIn(old, clause) || (rekeyed && clause.kind === 'primaryKey'));
  const isReplaced = (clause: Clause): boolean =>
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
    respell(sql, (tokens, at) => {
      const identifier = columnAt(tokens, at);
      const final = after.columns.find(({ name }) => caseless(name) === identifier)?.name;
      const working = final && names.column(after.name, final);
      return working && working !== final ? quote(working) : undefined;
    });
  const hasExpression = ({ kind }: Clause): boolean => kind === 'check' || kind === 'generated';
  return {
    ...column,
    clauses: column.clauses.map((clause) => (hasExpression(clause) ? { ...clause, sql: rename(clause.sql) } : clause)),
  };
}

export function columnsByName({ columns }: TableText): Map<string, ColumnText> {
  return new Map(columns.map((column) => [caseless(column.name), column]));
}
