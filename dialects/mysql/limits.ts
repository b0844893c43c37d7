import { displayName, keyOf } from '../../src/model/lookup.js';
import type { Index, ObjectName, Schema, Table } from '../../src/model/schema.js';
import type { View } from '../../src/model/view.js';
import type { LimitProblem } from '../api/dialect.js';
import { emulatedFullJoinProblems } from '../shared/sql/full-joins.js';
import type { NameClaim } from '../shared/sql/name-clashes.js';
import { columnClaims, indexClaims, nameClashes, objectClaim, partClaim } from '../shared/sql/name-clashes.js';
import { collationProblems, columnProblems } from './limits/columns.js';
import { checkProblems, foreignKeyProblems, mismatchedKeys } from './limits/constraints.js';
import { keyProblems } from './limits/indexes.js';
import { characters, max, nameProblems, type ObjectProblem, objectNameProblems, over } from './limits/problems.js';
import type { ServerVariant } from './server.js';
import { allIndexes, sequenceOf, supportingIndexes } from './sql/keys.js';
import { pageBytes, rowBytes } from './sql/row-size.js';
import { foldName } from './sql/syntax.js';

export function limits(schema: Schema, variant: ServerVariant): LimitProblem[] {
  const problemsOf = (subject: ObjectName, problems: readonly ObjectProblem[]): LimitProblem[] =>
    problems.map((problem) => ({ subject, ...problem }));
  return [
    ...schema.tables.flatMap((table) => problemsOf(table.name, tableProblems(table, variant))),
    ...schema.views.flatMap((view) => problemsOf(view.name, viewProblems(view, variant))),
    ...schema.views.flatMap((view) => emulatedFullJoinProblems(view, variant.title)),
    ...mismatchedKeys(schema, variant),
    ...clashes(schema, variant),
  ];
}

function tableProblems(table: Table, variant: ServerVariant): ObjectProblem[] {
  const label = `table ${displayName(table.name)}`;
  const primary: Index[] = table.primaryKey.length > 0 ? [{ name: '', kind: 'index', columns: table.primaryKey }] : [];
  const keys = [...primary, ...allIndexes(table, variant)];
  const inColumns = table.columns.flatMap((column) => columnProblems(column, table, variant));
  const hint = 'shorten its text columns, make some of them CLOB, or move some to a secondary table';
  const [rowProblem] = [
    ...over(`a row of ${label} can take`, rowBytes(table), 'bytes under utf8mb4', max.rowBytes, variant),
    ...over(`a row of ${label} can take`, pageBytes(table, variant), 'bytes of an InnoDB page', max.pageBytes, variant),
  ];
  return [
    ...objectNameProblems(table.name, variant),
    ...over(`the comment of ${label} has`, characters(table.comment), 'characters', max.tableComment, variant),
    ...over(`${label} has`, table.columns.length, 'columns', max.columns, variant),
    ...over(`${label} has`, keys.length, 'keys and indexes', max.keys, variant),
    ...collationProblems(table.collation, label, variant),
    ...inColumns,
    // A column that is too long by itself is the better thing to report.
    ...(rowProblem && inColumns.length === 0 ? [{ ...rowProblem, hint }] : []),
    ...keys.flatMap((key) => keyProblems(key, table, variant)),
    ...table.foreignKeys.flatMap((key) => foreignKeyProblems(key, table, variant)),
    ...(table.checks ?? []).flatMap((check) => checkProblems(check, table, variant)),
  ];
}

function viewProblems(view: View, variant: ServerVariant): ObjectProblem[] {
  return [
    ...objectNameProblems(view.name, variant),
    ...view.query.columns.flatMap(({ name }) =>
      nameProblems(name, variant).map((problem) => ({ ...problem, column: name })),
    ),
  ];
}

function clashes({ tables, views }: Schema, variant: ServerVariant): LimitProblem[] {
  const lower = (name: string): string => name.toLowerCase();
  const objectKey = (name: ObjectName): string => lower(keyOf(foldName(name)));
  const find = (claims: Iterable<NameClaim>, hint = 'letter case does not tell these names apart'): LimitProblem[] =>
    nameClashes(claims, variant.title, hint);
  const claim = (table: Table, kind: string, name: string): NameClaim =>
    partClaim(table, kind, name, objectKey({ ...table.name, name }));
  const sequences = tables.flatMap((table) =>
    table.columns.flatMap((column) => sequenceOf(column, variant) ?? []).map((name) => claim(table, 'sequence', name)),
  );
  const checkClaims = (table: Table): NameClaim[] =>
    (table.checks ?? []).map(({ name }) => claim(table, 'check', name));
  // On MariaDB, JSON is text under a check that is named after its column.
  const jsonClaims = (table: Table): NameClaim[] =>
    table.checks?.length
      ? table.columns.flatMap(({ name, type }) =>
          type.name === 'JSON' ? claim(table, 'the check of JSON column', name) : [],
        )
      : [];
  const supportClaims = (table: Table): NameClaim[] =>
    supportingIndexes(table, variant).flatMap(({ name }) => {
      const index = table.indexes.find((it) => lower(it.name) === lower(name));
      return index ? [claim(table, 'index', index.name), claim(table, 'the index for foreign key', name)] : [];
    });

  return [
    ...find(
      [
        ...[...tables, ...views].map((object) => objectClaim(object, objectKey)),
        ...new Map(sequences.map((sequence) => [sequence.key, sequence])).values(),
      ],
      'tables, views and sequences share their names, and some servers ignore their case',
    ),
    ...find(
      tables.flatMap((table) => table.foreignKeys.map(({ name }) => claim(table, 'foreign key', name))),
      'the foreign keys of a database share their names',
    ),
    ...[...tables, ...views].flatMap((object) => find(columnClaims(object, lower))),
    ...tables.flatMap((table) => find(indexClaims(table, lower))),
    ...tables.flatMap((table) =>
      find(supportClaims(table), 'a foreign key that no index serves gets one of its own name'),
    ),
    ...(variant.namesChecksPerDatabase
      ? find(tables.flatMap(checkClaims), 'the checks of a database share their names')
      : tables.flatMap((table) =>
          find([...jsonClaims(table), ...checkClaims(table)], 'the checks of a table share their names'),
        )),
  ];
}
