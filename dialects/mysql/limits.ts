import { definitionOf } from '../../src/model/column.js';
import { formatType } from '../../src/model/column-type.js';
import { columnOf, displayName, keyOf } from '../../src/model/lookup.js';
import type { Column, Index, ObjectName, Schema, Table } from '../../src/model/schema.js';
import type { View } from '../../src/model/view.js';
import type { LimitProblem } from '../api/dialect.js';
import { emulatedFullJoinProblems } from '../shared/sql/full-joins.js';
import type { NameClaim } from '../shared/sql/name-clashes.js';
import { columnClaims, indexClaims, nameClashes, objectClaim, partClaim } from '../shared/sql/name-clashes.js';
import type { ServerVariant } from './server.js';
import { allIndexes, sequenceOf } from './sql/keys.js';
import { lexicon } from './sql/lexicon.js';
import { pageBytes, rowBytes, valueBytes } from './sql/row-size.js';
import { foldName, fourByteCharacters, normalizeComment } from './sql/syntax.js';
import { effectiveType, isLarge } from './sql/types.js';

const max = {
  nameCharacters: 64,
  fileNameBytes: 251,
  keyBytes: 3072,
  rowBytes: 65_535,
  pageBytes: 8125,
  columns: 1017,
  keys: 64,
  tableComment: 2048,
  columnComment: 1024,
};

const longest: Readonly<Record<string, number>> = { CHAR: 255, VARCHAR: 16_383, VARBINARY: 65_532 };

type ObjectProblem = Omit<LimitProblem, 'subject'>;

export function limits(schema: Schema, variant: ServerVariant): LimitProblem[] {
  const problemsOf = (subject: ObjectName, problems: readonly ObjectProblem[]): LimitProblem[] =>
    problems.map((problem) => ({ subject, ...problem }));
  return [
    ...schema.tables.flatMap((table) => problemsOf(table.name, tableProblems(table, variant))),
    ...schema.views.flatMap((view) => problemsOf(view.name, viewProblems(view, variant))),
    ...schema.views.flatMap((view) => emulatedFullJoinProblems(view, variant.title)),
    ...clashes(schema, variant),
  ];
}

function tableProblems(table: Table, variant: ServerVariant): ObjectProblem[] {
  const label = `table ${displayName(table.name)}`;
  const primary: Index[] = table.primaryKey.length > 0 ? [{ name: '', kind: 'index', columns: table.primaryKey }] : [];
  const keys = [...primary, ...allIndexes(table)];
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
    ...inColumns,
    // A column that is too long by itself is the better thing to report.
    ...(rowProblem && inColumns.length === 0 ? [{ ...rowProblem, hint }] : []),
    ...keys.flatMap((key) => keyProblems(key, table, variant)),
    ...table.foreignKeys.flatMap((key) => nameProblems(key.name, variant)),
  ];
}

function columnProblems(column: Column, table: Table, variant: ServerVariant): ObjectProblem[] {
  const label = `column ${column.name} of ${displayName(table.name)}`;
  const type = effectiveType(column);
  const sequence = sequenceOf(column, variant);
  const hint = `use type ${type.name === 'VARBINARY' ? 'BLOB' : 'CLOB'}`;
  const length = 'length' in type && column.definition === undefined ? type.length : 0;
  const tooLong = over(`${label} has a length of`, length, `as a ${type.name}`, longest[type.name] ?? 0, variant);
  return [
    ...nameProblems(column.name, variant),
    ...(sequence === undefined ? [] : objectNameProblems({ name: sequence }, variant)),
    ...over(`the comment of ${label} has`, characters(column.comment), 'characters', max.columnComment, variant),
    ...tooLong.map((problem) => ({ ...problem, hint })),
    ...over(`${label} has`, 'scale' in type ? type.precision : 0, 'digits', 65, variant),
    ...over(`${label} has`, 'scale' in type ? type.scale : 0, 'decimal places', variant.maxScale, variant),
  ].map((problem) => ({ ...problem, column: column.name }));
}

function keyProblems(key: Index, table: Table, variant: ServerVariant): ObjectProblem[] {
  const label = `${key.name ? `index ${key.name}` : 'the primary key'} of ${displayName(table.name)}`;
  const where = key.name ? { index: key.name } : { column: key.columns[0] };
  const columns = key.columns.map((name) => columnOf(table, name));
  const extra = key.amongLive ? 1 : 0;
  const bytes = columns.reduce((sum, column) => sum + keyBytes(column), extra);
  const hint = `each character counts as 4 bytes, so shorten ${key.columns.join(' or ')}`;
  return [
    ...nameProblems(key.name, variant),
    ...(key.name.toUpperCase() === 'PRIMARY' ? [{ message: `${variant.title} reserves the name of ${label}` }] : []),
    ...columns
      .filter((column) => isLarge(effectiveType(column)))
      .map((column) => ({
        message: `${label} includes ${column.name}, and ${variant.title} cannot index a ${formatType(effectiveType(column))}`,
        hint: 'give the column a type with a length',
      })),
    ...over(`${label} has`, columns.length + extra, 'columns', variant.maxKeyColumns, variant),
    ...over(`${label} can take`, bytes, 'bytes under utf8mb4', max.keyBytes, variant).map((f) => ({ ...f, hint })),
  ].map((problem) => ({ ...problem, ...where }));
}

function keyBytes(column: Column): number {
  const type = effectiveType(column);
  // A definition may choose a narrower character set, and then only the server can tell.
  const hasOwnCharset = definitionOf(column, lexicon)?.clauses.some(
    ({ kind, argument }) => (kind === 'characterSet' || kind === 'collate') && !/^utf8mb4/i.test(argument),
  );
  return hasOwnCharset && 'length' in type ? type.length : valueBytes(type);
}

function viewProblems(view: View, variant: ServerVariant): ObjectProblem[] {
  return [
    ...objectNameProblems(view.name, variant),
    ...view.query.columns.flatMap(({ name }) =>
      nameProblems(name, variant).map((problem) => ({ ...problem, column: name })),
    ),
  ];
}

function objectNameProblems(object: ObjectName, variant: ServerVariant): ObjectProblem[] {
  const { schema, name } = foldName(object);
  return (schema === undefined ? [name] : [schema, name]).flatMap((part) => {
    const problems = nameProblems(part, variant);
    if (problems.length > 0) return problems;
    // The server names a table's file after it, with three or five bytes for each character that it must encode.
    const bytes = part.replace(/[^\w\u00c0-\u052f]/g, '@0000').replace(/[\u00c0-\u052f]/g, '@00').length;
    return over(`the name ${part} takes`, bytes, 'bytes as a file name', max.fileNameBytes, variant);
  });
}

function nameProblems(name: string, variant: ServerVariant): ObjectProblem[] {
  if (name.search(fourByteCharacters) >= 0 || name.includes('\0')) {
    return [{ message: `the name ${name} has a character that ${variant.title} does not allow, such as an emoji` }];
  }
  if (/\s$/.test(name)) return [{ message: `the name "${name}" ends in a space, which ${variant.title} refuses` }];
  return over(`the name ${name} has`, name.length, 'characters', max.nameCharacters, variant);
}

function over(subject: string, size: number, unit: string, limit: number, variant: ServerVariant): ObjectProblem[] {
  if (size <= limit) return [];
  const [found, allowed] = [size, limit].map((count) => count.toLocaleString('en-US'));
  return [{ message: `${subject} ${found} ${unit}, and ${variant.title} allows ${allowed}` }];
}

function characters(comment = ''): number {
  return normalizeComment(comment).length;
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
  ];
}
