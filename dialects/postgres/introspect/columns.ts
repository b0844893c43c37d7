import { integerRange } from '../../../src/model/column-type.js';
import type { Column, ColumnType } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { exactType, nearestType } from '../sql/types.js';
import { defaultOf, isNull } from './defaults.js';
import type { ColumnRow, RelationRows } from './queries.js';

interface ColumnPlace {
  /** The sequence that belongs to the column. */
  readonly ownSequence: string | undefined;
  readonly tableSchema: string;
  readonly defaultSchema: string;
}

type ValueSource = Pick<Column, 'default' | 'generated'>;

export function catalogColumn(row: ColumnRow, place: ColumnPlace): CatalogColumn {
  const exact = exactType(row.type);
  const type = exact ?? nearestType(row.type);
  const source = valueSourceOf(row, type, place);
  const options = {
    ...(row.collation !== null && { collation: row.collation }),
    ...(place.ownSequence !== undefined && { sequence: place.ownSequence }),
    ...(place.ownSequence !== undefined && row.identity === '' && { serial: 'true' }),
  };
  return {
    name: row.name,
    type,
    nativeType: row.type,
    nullable: !row.required,
    ...source,
    ...(row.comment !== null && { comment: row.comment }),
    ...((!exact || !source || row.identity === 'a') && { definition: definitionSql(row) }),
    ...(row.collation !== null && { quirks: { collation: row.collation } }),
    ...(Object.keys(options).length > 0 && { options }),
  };
}

/** Turns the numbers by which the catalog refers to a relation's columns into their names. */
export function columnNamer({ columns }: RelationRows): (numbers: readonly number[]) => string[] {
  const names = new Map(columns.map(({ number, name }) => [number, name]));
  return (numbers) => numbers.flatMap((number) => names.get(number) ?? []);
}

export function definitionSql(row: ColumnRow): string {
  const collation = row.collation !== null && `COLLATE ${row.collation}`;
  return [row.type, collation, row.required && 'NOT NULL', valueClause(row)].filter(Boolean).join(' ');
}

/** The GENERATED or DEFAULT clause of a column. */
export function valueClause({ identity, computed, default: expression }: ColumnRow): string | undefined {
  if (identity) return `GENERATED ${identity === 'a' ? 'ALWAYS' : 'BY DEFAULT'} AS IDENTITY`;
  if (computed) return `GENERATED ALWAYS AS (${expression}) ${computed === 's' ? 'STORED' : 'VIRTUAL'}`;
  return expression === null ? undefined : `DEFAULT ${expression}`;
}

/** Undefined when a Column cannot say where the values come from. */
function valueSourceOf(row: ColumnRow, type: ColumnType, place: ColumnPlace): ValueSource | undefined {
  if (row.identity !== '') return { generated: { strategy: 'identity' } };
  if (row.computed !== '') return undefined;
  if (row.default === null || isNull(row.default)) return {};

  const sequence = /^nextval\('(.*)'::regclass\)$/s.exec(row.default)?.[1];
  if (sequence === undefined) {
    const given = defaultOf(row.default, type);
    return given && { default: given };
  }
  const [name = '', schema = place.defaultSchema] = splitQualified(sequence.replaceAll("''", "'")).reverse();
  if (name === place.ownSequence && integerRange(type)) return { generated: { strategy: 'identity' } };
  // The server leaves out any schema on the search path, and not only the default one.
  const isBeside = schema === place.tableSchema || schema === place.defaultSchema;
  return isBeside ? { generated: { strategy: 'sequence', name } } : undefined;
}

export function splitQualified(qualified: string): string[] {
  return [...qualified.matchAll(/"((?:[^"]|"")*)"|[^.]+/g)].map(
    ([bare, quoted]) => quoted?.replaceAll('""', '"') ?? bare,
  );
}
