import { defined } from '../../../src/model/exhaustive.js';
import type { Column, ColumnEnum, ColumnType } from '../../../src/model/schema.js';
import { expressionFrom, withoutOuterParentheses } from '../../../src/sql/expression.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { boundedType } from '../sql/bounds.js';
import { lexicon } from '../sql/lexicon.js';
import { declaredType } from '../sql/native-types.js';
import { fold } from '../sql/syntax.js';
import { definitionSql, splitQualified } from './columns.js';
import { defaultOf, isNull, isOwnClock } from './defaults.js';
import type { ColumnRow, RelationRows } from './queries.js';

/** A catalog does not tell what an engine without enums would store. */
export const typeOfEnums: ColumnType = { name: 'VARCHAR', length: 255 };

export function nativeEnum(native: string, labels: readonly string[]): ColumnEnum {
  return { stores: 'name', values: labels.map((name, number) => ({ name, number })), native };
}

/** The column as `hope.db` options would declare it, if that is other than `column`. */
export function declaredColumn(column: CatalogColumn, row: ColumnRow, relation: RelationRows): Column | undefined {
  const bounds = relation.bounds.find(({ columns }) => columns?.[0] === row.number)?.sql;
  const key = relation.indexes.find(({ constraint }) => constraint === 'p')?.columns;
  // Only a whole key has a `generated_value`. Any other column calls its sequence in a `default_sql`.
  const generated = row.identity !== '' || `${key}` === `${row.number}` ? column.generated : undefined;
  const hasOtherClock = column.default?.kind === 'now' && !isOwnClock(row.default ?? '', column.type);
  const isPlain = column.definition === undefined && row.collation === null && !bounds && !hasOtherClock;
  if (isPlain && generated === column.generated) return undefined;

  const columnEnum = enumOf(row, relation);
  const stored = columnEnum ? typeOfEnums : declaredType(row.type, row.userType?.holds ?? undefined);
  const type = bounds ? boundedType(stored, bounds) : stored;
  const [collation, collationSchema] = splitQualified(row.collation ?? '').reverse();
  return defined({
    name: row.name,
    type,
    nullable: column.nullable,
    ...(generated ? { generated } : valueSourceOf(row, type, relation)),
    collation,
    comment: column.comment,
    definition: row.identity === 'a' || collationSchema !== undefined ? definitionSql(row) : undefined,
    enum: columnEnum,
  });
}

/** A `native_enum` is in its table's schema, and its name is folded. */
function enumOf({ userType }: ColumnRow, { schema }: RelationRows): ColumnEnum | undefined {
  if (!userType?.labels || userType.schema !== schema || fold(userType.name) !== userType.name) return undefined;
  return nativeEnum(userType.name, userType.labels);
}

function valueSourceOf(row: ColumnRow, type: ColumnType, relation: RelationRows): Pick<Column, 'default' | 'computed'> {
  if (row.default === null) return {};
  if (row.computed !== '') {
    const inputs = relation.columns.flatMap(({ name, computed }) => (computed === '' ? name : []));
    const sql = withoutOuterParentheses(expressionFrom(row.default, inputs, lexicon));
    return { computed: row.computed === 'v' ? { sql, virtual: true } : { sql } };
  }
  if (isNull(row.default)) return {};
  const constant = row.userType || type.arrayOf || type.native ? withoutCast(row.default) : row.default;
  const value = defaultOf(constant, type);
  const isExact = value && (value.kind !== 'now' || isOwnClock(row.default, type));
  return { default: isExact ? value : { kind: 'sql', sql: withoutOuterParentheses(row.default) } };
}

/** `'G'::mpaa_rating` gives `'G'`. */
function withoutCast(expression: string): string {
  return /^('(?:[^']|'')*')::(?:"(?:[^"]|"")*"|[\w .[\]]|\([\d,]+\))+$/.exec(expression)?.[1] ?? expression;
}
