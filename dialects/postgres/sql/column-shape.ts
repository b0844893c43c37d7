import { definitionOf } from '../../../src/model/column.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import type { Clause, ClauseKind } from '../../../src/sql/clauses.js';
import { type ColumnDefinition, findClause } from '../../../src/sql/column-definition.js';
import { lexicon } from './lexicon.js';
import { enumTypeOf, isIdentity, sharedSequence } from './names.js';
import { defaultValue, qualifyStored, quoteStored, text } from './syntax.js';
import { exactType, typeSql } from './types.js';

/** A column in the pieces that ALTER TABLE changes one by one, whether it has a `column_definition` or not. */
export interface ColumnShape {
  readonly type: string;
  readonly notNull: boolean;
  readonly default?: string;
  readonly collation?: string;
  /** Whether hope-db makes it an identity column. */
  readonly identity: boolean;
  /** Its definition has a `serial` type. `type` is the integer that this stands for. */
  readonly serial: boolean;
  /** The conditions of a definition's CHECK clauses, each with its parentheses. */
  readonly checks: readonly string[];
  /** What else a definition says, which no ALTER TABLE can restate. */
  readonly others: readonly string[];
}

const alterable: readonly ClauseKind[] = ['notNull', 'null', 'default', 'collate', 'check'];

export function shapeOf(column: Column, table: ObjectName): ColumnShape {
  const { type, enum: _, nullable, default: __, collation, definition, generated, ...others } = column;
  // The first three have statements of their own, and `limits` refuses `onUpdateNow`. The rest leave no mark on the DDL.
  const { name, comment, computed, onUpdateNow, role, field, ...rest } = others;
  rest satisfies NothingLeft;
  const parsed = definitionOf({ definition }, lexicon);
  const shape = parsed ? definedShape(parsed) : declaredShape(column, table);
  if (!generated || parsed?.hasOwnValue) return shape;
  const sequence = sharedSequence(table, column);
  if (sequence) return { ...shape, default: `nextval(${text(qualifyStored(sequence))})` };
  return isIdentity(column) ? { ...shape, identity: true, notNull: true, default: undefined } : shape;
}

/** The type that a column has on the server, which its `column_definition` decides if it has one. */
export function nativeType(column: Pick<Column, 'type' | 'definition'>): string {
  const parsed = definitionOf(column, lexicon);
  return parsed ? definedType(parsed) : typeSql(column.type);
}

/** The same, but the enum type where a column of `table` has one. */
export function typeIn(table: ObjectName, column: Column): string {
  const enumType = enumTypeOf(table, column);
  return enumType ? qualifyStored(enumType) : nativeType(column);
}

export function isCollatable(column: Column): boolean {
  return column.enum?.native === undefined && /char|text/.test(nativeType(column));
}

function declaredShape(column: Column, table: ObjectName): ColumnShape {
  const { nullable, collation } = column;
  return {
    type: typeIn(table, column),
    notNull: !nullable,
    default: defaultValue(column),
    collation: collation === undefined || enumTypeOf(table, column) ? undefined : quoteStored(collation),
    identity: false,
    serial: false,
    checks: [],
    others: [],
  };
}

function definedType({ type, serial }: ColumnDefinition): string {
  if (serial) return /^small|2$/i.test(type) ? 'smallint' : /^big|8$/i.test(type) ? 'bigint' : 'integer';
  const exact = exactType(type.replace(/\s+/g, ' '));
  if (exact) return typeSql(exact);
  return type.includes('"') ? type : type.toLowerCase();
}

function definedShape(definition: ColumnDefinition): ColumnShape {
  const clauses = [...definition.clauses, ...definition.tableConstraints];
  const unalterable = ({ kind, sql, name }: Clause): string[] => {
    if (!alterable.includes(kind)) return [sql];
    return name ? [`CONSTRAINT ${name.text}`] : [];
  };
  return {
    type: definedType(definition),
    notNull: definition.notNull || definition.serial,
    default: findClause(definition, 'default')?.argument,
    collation: findClause(definition, 'collate')?.argument,
    identity: false,
    serial: definition.serial,
    checks: clauses.flatMap(({ kind, argument }) => (kind === 'check' ? argument : [])),
    others: clauses.flatMap(unalterable),
  };
}
