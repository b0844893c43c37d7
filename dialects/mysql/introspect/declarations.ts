import { defined } from '../../../src/model/exhaustive.js';
import type { Column, ColumnEnum, Computation, ObjectName, Table } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { normalizeCollation } from '../sql/collations.js';
import { renderColumn } from '../sql/ddl.js';
import { declarableType, labelsOf } from '../sql/native-types.js';
import { quote } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { declarableDefault } from './defaults.js';
import { declaredExpression } from './expressions.js';

/** The column with its `declaration`, if options would say it otherwise than the catalog's stored form does. */
export function withDeclaration(
  column: CatalogColumn,
  table: Pick<Table, 'name' | 'primaryKey'>,
  variant: MysqlVariant,
): CatalogColumn {
  const { nativeType, options = {}, quirks, ...plain } = column;
  const { name, nullable, comment, generated } = plain;
  const { native, ...kind } = declarableType(nativeType);
  const labels = nativeType.startsWith('enum(') ? labelsOf(nativeType) : undefined;
  const type = labels ? kind : defined({ ...kind, native });
  const collation = options.collation && normalizeCollation(options.collation);
  // Only a whole key takes its values from a generator.
  const drawsFromSequence = generated?.strategy === 'sequence' && table.primaryKey.join('\0') !== name;
  const defaultSql = drawsFromSequence ? `NEXT VALUE FOR ${quote(generated.name)}` : undefined;
  const needsDefinition = options.check !== undefined || options.invisible !== undefined;

  const declaration: Column = defined({
    name,
    type,
    nullable,
    default: defaultSql
      ? { kind: 'sql', sql: defaultSql }
      : options.default === undefined
        ? undefined
        : declarableDefault(options.default, type),
    onUpdateNow: options.onUpdate ? true : undefined,
    computed: computationOf(options.generated),
    collation: collation === variant.collation ? undefined : collation,
    comment,
    definition: needsDefinition ? renderColumn({ ...options, type: nativeType, nullable }) : undefined,
    generated: drawsFromSequence ? undefined : generated,
    enum: labels && nativeEnum(labels, table.name, name),
  });
  return JSON.stringify(declaration) === JSON.stringify(plain) ? column : { ...column, declaration };
}

/** An ENUM has no name, so it goes by those of its table and column. */
export function nativeEnum(labels: readonly string[], table: ObjectName, column: string): ColumnEnum {
  const values = labels.map((name, number) => ({ name, number }));
  return { stores: 'name', values, native: `${table.name}_${column}`.toLowerCase() };
}

function computationOf(generated = ''): Computation | undefined {
  const [, sql, storage] = /^AS \((.*)\) (VIRTUAL|STORED)$/s.exec(generated) ?? [];
  return sql === undefined
    ? undefined
    : { sql: declaredExpression(sql), ...(storage === 'VIRTUAL' && { virtual: true }) };
}
