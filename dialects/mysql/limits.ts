import { formatType } from '../../src/model/column-type.js';
import { columnOf, displayName, keyOf } from '../../src/model/lookup.js';
import type { Column, Index, ObjectName, Schema, Table } from '../../src/model/schema.js';
import type { View } from '../../src/model/view.js';
import type { LimitProblem } from '../api/dialect.js';
import { columnClaims, indexClaims, type NameClaim, nameClashes, objectClaim } from '../shared/sql/name-clashes.js';
import { sequenceOf, supportingIndexes } from './sql/keys.js';
import { pageBytes, rowBytes, valueBytes } from './sql/row-size.js';
import { beyondCatalog, foldName } from './sql/syntax.js';
import { actualType, isLarge } from './sql/types.js';
import type { Flavor } from './variant.js';

const most = {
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

type Fault = Omit<LimitProblem, 'subject'>;

export function limits(schema: Schema, flavor: Flavor): LimitProblem[] {
  const problemsOf = (subject: ObjectName, faults: readonly Fault[]): LimitProblem[] =>
    faults.map((fault) => ({ subject, ...fault }));
  return [
    ...schema.tables.flatMap((table) => problemsOf(table.name, tableFaults(table, flavor))),
    ...schema.views.flatMap((view) => problemsOf(view.name, viewFaults(view, flavor))),
    ...clashes(schema, flavor),
  ];
}

function tableFaults(table: Table, flavor: Flavor): Fault[] {
  const label = `table ${displayName(table.name)}`;
  const primary: Index[] = table.primaryKey.length > 0 ? [{ name: '', kind: 'index', columns: table.primaryKey }] : [];
  const keys = [...primary, ...table.indexes, ...supportingIndexes(table)];
  const inColumns = table.columns.flatMap((column) => columnFaults(column, table, flavor));
  const hint = 'shorten its text columns, make some of them CLOB, or move some to a secondary table';
  const [rowFault] = [
    ...over(`a row of ${label} can take`, rowBytes(table), 'bytes under utf8mb4', most.rowBytes, flavor),
    ...over(`a row of ${label} can take`, pageBytes(table, flavor), 'bytes of an InnoDB page', most.pageBytes, flavor),
  ];
  return [
    ...objectNameFaults(table.name, flavor),
    ...over(`the comment of ${label} has`, characters(table.comment), 'characters', most.tableComment, flavor),
    ...over(`${label} has`, table.columns.length, 'columns', most.columns, flavor),
    ...over(`${label} has`, keys.length, 'keys and indexes', most.keys, flavor),
    ...inColumns,
    // A column that is too long by itself is the better thing to report.
    ...(rowFault && inColumns.length === 0 ? [{ ...rowFault, hint }] : []),
    ...keys.flatMap((key) => keyFaults(key, table, flavor)),
    ...table.foreignKeys.flatMap((key) => nameFaults(key.name, flavor)),
  ];
}

function columnFaults(column: Column, table: Table, flavor: Flavor): Fault[] {
  const label = `column ${column.name} of ${displayName(table.name)}`;
  const type = actualType(column);
  const sequence = sequenceOf(column, flavor);
  const hint = `use type ${type.name === 'VARBINARY' ? 'BLOB' : 'CLOB'}`;
  const length = 'length' in type && column.definition === undefined ? type.length : 0;
  return [
    ...nameFaults(column.name, flavor),
    ...(sequence === undefined ? [] : objectNameFaults({ name: sequence }, flavor)),
    ...over(`the comment of ${label} has`, characters(column.comment), 'characters', most.columnComment, flavor),
    ...over(`${label} has a length of`, length, `as a ${type.name}`, longest[type.name] ?? 0, flavor).map((fault) => ({
      ...fault,
      hint,
    })),
    ...over(`${label} has`, 'scale' in type ? type.precision : 0, 'digits', 65, flavor),
    ...over(`${label} has`, 'scale' in type ? type.scale : 0, 'decimal places', flavor.maxScale, flavor),
  ].map((fault) => ({ ...fault, column: column.name }));
}

function keyFaults(key: Index, table: Table, flavor: Flavor): Fault[] {
  const label = `${key.name ? `index ${key.name}` : 'the primary key'} of ${displayName(table.name)}`;
  const where = key.name ? { index: key.name } : { column: key.columns[0] };
  const columns = key.columns.map((name) => columnOf(table, name));
  const extra = key.amongLive ? 1 : 0;
  const bytes = columns.reduce((sum, column) => sum + keyBytes(column), extra);
  const hint = `each character counts as 4 bytes, so shorten ${key.columns.join(' or ')}`;
  return [
    ...nameFaults(key.name, flavor),
    ...(key.name.toUpperCase() === 'PRIMARY' ? [{ message: `${flavor.title} reserves the name of ${label}` }] : []),
    ...columns
      .filter((column) => isLarge(actualType(column)))
      .map((column) => ({
        message: `${label} includes ${column.name}, and ${flavor.title} cannot index a ${formatType(actualType(column))}`,
        hint: 'give the column a type with a length',
      })),
    ...over(`${label} has`, columns.length + extra, 'columns', flavor.maxKeyColumns, flavor),
    ...over(`${label} can take`, bytes, 'bytes under utf8mb4', most.keyBytes, flavor).map((f) => ({ ...f, hint })),
  ].map((fault) => ({ ...fault, ...where }));
}

function keyBytes(column: Column): number {
  const type = actualType(column);
  // A definition may choose a narrower character set, and then only the server can tell.
  const hasOwnCharset = /\b(CHARACTER SET|CHARSET|COLLATE)\s+(?!utf8mb4)/i.test(column.definition ?? '');
  return hasOwnCharset && 'length' in type ? type.length : valueBytes(type);
}

function viewFaults(view: View, flavor: Flavor): Fault[] {
  return [
    ...objectNameFaults(view.name, flavor),
    ...view.query.columns.flatMap(({ name }) => nameFaults(name, flavor).map((fault) => ({ ...fault, column: name }))),
  ];
}

function objectNameFaults(object: ObjectName, flavor: Flavor): Fault[] {
  const { schema, name } = foldName(object);
  return (schema === undefined ? [name] : [schema, name]).flatMap((part) => {
    const faults = nameFaults(part, flavor);
    if (faults.length > 0) return faults;
    // Each table is a file, in whose name most other characters take five bytes.
    const bytes = part.replace(/[^\w\u00c0-\u052f]/g, '@0000').replace(/[\u00c0-\u052f]/g, '@00').length;
    return over(`the name ${part} takes`, bytes, 'bytes as a file name', most.fileNameBytes, flavor);
  });
}

function nameFaults(name: string, flavor: Flavor): Fault[] {
  if (name.search(beyondCatalog) >= 0 || name.includes('\0')) {
    return [{ message: `the name ${name} has a character that ${flavor.title} does not allow, such as an emoji` }];
  }
  if (/\s$/.test(name)) return [{ message: `the name "${name}" ends in a space, which ${flavor.title} refuses` }];
  return over(`the name ${name} has`, name.length, 'characters', most.nameCharacters, flavor);
}

function over(subject: string, size: number, unit: string, limit: number, flavor: Flavor): Fault[] {
  if (size <= limit) return [];
  const [actual, allowed] = [size, limit].map((count) => count.toLocaleString('en-US'));
  return [{ message: `${subject} ${actual} ${unit}, and ${flavor.title} allows ${allowed}` }];
}

function characters(comment = ''): number {
  return comment.replace(beyondCatalog, '?').length;
}

function clashes({ tables, views }: Schema, flavor: Flavor): LimitProblem[] {
  const lower = (name: string): string => name.toLowerCase();
  const objectKey = (name: ObjectName): string => lower(keyOf(foldName(name)));
  const find = (claims: Iterable<NameClaim>, hint = 'letter case does not tell these names apart'): LimitProblem[] =>
    nameClashes(claims, flavor.title, hint);
  const claim = (table: Table, kind: string, name: string): NameClaim => ({
    subject: table.name,
    key: objectKey({ ...table.name, name }),
    label: `${kind} ${name} of ${displayName(table.name)}`,
  });
  const sequences = tables.flatMap((table) =>
    table.columns.flatMap((column) => sequenceOf(column, flavor) ?? []).map((name) => claim(table, 'sequence', name)),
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
