import { familyOf, parseType } from '../../../src/model/column-type.js';
import { defined } from '../../../src/model/exhaustive.js';
import { parseLiteral } from '../../../src/model/literal.js';
import type { Column, ColumnDefault, ColumnType } from '../../../src/model/schema.js';
import { withoutOuterParentheses } from '../../../src/sql/expression.js';
import { collationNamed } from '../sql/collations.js';
import { expressionIn } from '../sql/expressions.js';
import { hasKeyword, sameSql, tokensOf, unquote } from '../sql/lexicon.js';
import { asDeclared } from '../sql/stored-numbers.js';
import { text } from '../sql/syntax.js';
import { type ClauseText, type ColumnText, expressionOf, isStored } from '../sql/table-text.js';
import { declaredType, isWideDecimal, readType } from '../sql/types.js';
import { readDefault } from './defaults.js';

type Declared = Pick<Column, 'type' | 'default' | 'computed' | 'collation' | 'definition'>;

/** A column's text in terms of `hope.db` options. `columns` are those of its table. */
export function declareColumn(column: ColumnText, columns: readonly string[], isWholeKey: boolean): Declared {
  const clause = (kind: ClauseText['kind']) => column.clauses.findLast((candidate) => candidate.kind === kind);
  const [given, collate, computed] = [clause('default'), clause('collate'), clause('computed')];
  // Such a key is written INT, which keeps it from being the rowid.
  const type: ColumnType =
    isWholeKey && /^int(eger)?$/i.test(column.type) ? { name: 'INTEGER' } : declareType(column.type);
  const collation = collate && familyOf(type) === 'text' ? collationNamed(collate.argument) : undefined;
  const resolvesConflicts = hasKeyword(tokensOf(clause('nullability')?.sql ?? ''), 'CONFLICT');
  const isSaid = column.type !== '' && !resolvesConflicts && (!collate || collation !== undefined);
  return defined({
    type,
    default: given && declareDefault(given.argument, type),
    computed:
      computed &&
      defined({
        sql: expressionIn(asDeclared(withoutOuterParentheses(expressionOf(computed)), type), columns),
        virtual: isStored(computed) ? undefined : true,
      }),
    collation,
    definition: isSaid ? undefined : definitionFrom(column),
  });
}

export function definitionFrom({ type, clauses }: ColumnText): string {
  const own = clauses.filter(({ kind }) => ['nullability', 'default', 'collate', 'computed'].includes(kind));
  // A column without a type stores values as a BLOB column does.
  return [type || 'BLOB', ...own.map(({ sql }) => sql)].join(' ');
}

/** The type that hope-db writes just so, or else a native type over the nearest one. */
function declareType(written: string): ColumnType {
  const { type: nearest, exact } = readType(written);
  if (written === '' || (exact && sameSql(declaredType(nearest), written))) return nearest;

  const name = written.replace(/\s+(?=[(),\d])/g, '').replace(/\s+/g, ' ');
  const candidates = ['UUID', 'BIGINT UNSIGNED', name, `${name} FIXED`].flatMap((one) => parseType(one) ?? []);
  const own = candidates.find((type) => type.native === undefined && sameSql(declaredType(type), written));
  if (own) return own;
  // Whatever its precision says, such a column holds SQLite's own integers or doubles.
  if ('scale' in nearest && isWideDecimal(nearest) && !exact) {
    return { name: nearest.scale === 0 ? 'BIGINT' : 'DOUBLE', native: written };
  }
  return { ...nearest, native: written };
}

function declareDefault(written: string, type: ColumnType): ColumnDefault | undefined {
  const [only, ...others] = tokensOf(written);
  // SQLite takes a lone name for a string.
  const isName =
    only && others.length === 0 && !/^(['\d]|(NULL|TRUE|FALSE|CURRENT_(DATE|TIME|TIMESTAMP))$)/i.test(only.text);
  const sql = isName ? text(unquote(only)) : asDeclared(withoutOuterParentheses(written), type);
  if (/^null$/i.test(sql)) return undefined;
  const value = readDefault(sql, type);
  const isTooLong =
    value?.kind === 'literal' && familyOf(type) === 'text' && parseLiteral(value.value, type) === undefined;
  return value && !isTooLong ? value : { kind: 'sql', sql };
}
