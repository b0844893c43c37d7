import { familyOf } from '../../../src/model/column-type.js';
import type { Column } from '../../../src/model/schema.js';
import { type Expression, placeholdersIn } from '../../../src/sql/expression.js';
import { tokenize } from '../../../src/sql/tokens.js';
import type { OperandSql } from '../../api/dialect.js';
import { lexicon } from './lexicon.js';
import { quoteStored } from './syntax.js';
import { typeSql } from './types.js';

/** SQL for `value`, which is of the SQL type `type`, under the database's default collation. */
export type InDefaultCollation = (value: string, type: string) => string;

export function operandsOf(inDefault: InDefaultCollation = (value) => `${value} COLLATE "default"`): OperandSql {
  return {
    asColumn(value, { type, collation }) {
      const isText = familyOf(type) === 'text' && type.native === undefined;
      const name = collation ?? (isText ? 'default' : undefined);
      const typed = `CAST(${value} AS ${typeSql(type)})`;
      if (name === undefined) return typed;
      return name === 'default' ? inDefault(typed, typeSql(type)) : `${typed} COLLATE ${quoteStored(name)}`;
    },
    overLabels,
  };
}

function overLabels(expression: Expression, columns: readonly Column[]): Expression | undefined {
  const types = new Set(columns.map((column) => column.enum?.native?.toLowerCase()));
  const rewritten = expression.replace(cast, (whole, operator: string, name: string | undefined) =>
    types.has(name?.replaceAll('"', '').toLowerCase()) ? `${operator}text` : whole,
  );
  const uses = placeholdersIn(rewritten).filter(({ name }) => columns.some((column) => column.name === name));
  return uses.every(({ start, end }) => ignoresOrder(rewritten, start, end)) ? rewritten : undefined;
}

/** A cast to a type that may have a schema, or else a string, in which nothing is a cast. */
const cast = /(::\s*|\bAS\s+)(?:(?:\w+|"[^"]+")\.)?(\w+|"[^"]+")|'[^']*'/gi;

/** Labels as text are equal when they are as an enum, but they sort otherwise, and a function may want the enum. */
function ignoresOrder(expression: Expression, start: number, end: number): boolean {
  const keysIn = (sql: string): string => [...tokenize(sql, lexicon)].map(({ key }) => key || "'").join(' ');
  const [left, right] = [keysIn(expression.slice(0, start)), keysIn(expression.slice(end))];
  if (/^(\) )*(=|< >|! =|: : TEXT\b|(AS TEXT|IS|IN|NOT IN|WHEN)\b)/.test(right)) return true;
  return (left === '' && right === '') || /(?<![<>] )(=|< >)$/.test(left);
}
