import { definitionOf } from '../../../src/model/column.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import type { Clause, ClauseKind } from '../../../src/sql/clauses.js';
import { type ColumnDefinition, findClause } from '../../../src/sql/column-definition.js';
import { lexicon } from './lexicon.js';
import { isIdentity, sharedSequence } from './names.js';
import { defaultValue, qualifyStored, text } from './syntax.js';
import { exactType, typeSql } from './types.js';

/** A column in the pieces that ALTER TABLE changes one by one, whether it has a `column_definition` or not. */
export interface ColumnShape {
  readonly type: string;
  readonly notNull: boolean;
  readonly default?: string;
  readonly collation?: string;
  /** Whether hope-db makes it an identity column. */
  readonly identity: boolean;
  /** The conditions of a definition's CHECK clauses, each with its parentheses. */
  readonly checks: readonly string[];
  /** What else a definition says, which no ALTER TABLE can restate. */
  readonly others: readonly string[];
}

const alterable: readonly ClauseKind[] = ['notNull', 'null', 'default', 'collate', 'check'];

export function shapeOf(column: Column, table: ObjectName): ColumnShape {
  // The name and the comment have statements of their own. An enum, a role and a field leave no mark on the DDL.
  const { type, nullable, default: _, definition, generated, name, comment, enum: __, role, field, ...rest } = column;
  rest satisfies NothingLeft;
  const parsed = definitionOf({ definition }, lexicon);
  const shape = parsed ? definedShape(parsed) : declaredShape(typeSql(type), !nullable, defaultValue(column));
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

function declaredShape(type: string, notNull: boolean, value: string | undefined): ColumnShape {
  return { type, notNull, default: value, identity: false, checks: [], others: [] };
}

function definedType({ type }: ColumnDefinition): string {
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
    notNull: definition.notNull,
    default: findClause(definition, 'default')?.argument,
    collation: findClause(definition, 'collate')?.argument,
    identity: false,
    checks: clauses.flatMap(({ kind, argument }) => (kind === 'check' ? argument : [])),
    others: [...(definition.serial ? [definition.type] : []), ...clauses.flatMap(unalterable)],
  };
}
