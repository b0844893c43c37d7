import type { Expression } from '../sql/expression.js';
import type { TableMember } from './entity.js';
import type { Column, Table } from './schema.js';

export interface TableExpression {
  /** Names it in a message. */
  readonly label: string;
  readonly member: TableMember;
  readonly sql: Expression;
  /** For a default or a computation, the column whose value it is. */
  readonly gives?: string;
}

/** Every expression that a table declares. An index has one for each key, and one for its `where`. */
export function expressionsOf({ checks = [], indexes, columns }: Table): TableExpression[] {
  return [
    ...checks.map(({ name, sql }) => ({ label: `check ${name}`, member: { check: name }, sql })),
    ...indexes.flatMap(({ name, keys = [], where }) =>
      keys.concat(where ?? []).map((sql) => ({ label: `index ${name}`, member: { index: name }, sql })),
    ),
    ...columns.flatMap((column) => {
      const [{ name, computed }, sql] = [column, valueExpressionOf(column)];
      const label = computed ? `computed column ${name}` : `the default_sql of ${name}`;
      return sql === undefined ? [] : { label, member: { column: name }, sql, gives: name };
    }),
  ];
}

/** Its computation, or else its `default_sql`. */
export function valueExpressionOf({ computed, default: given }: Column): Expression | undefined {
  return computed?.sql ?? (given?.kind === 'sql' ? given.sql : undefined);
}
