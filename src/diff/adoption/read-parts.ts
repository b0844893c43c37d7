import { defined } from '../../model/exhaustive.js';
import { columnsUsedBy, withDeleteAction } from '../../model/parts.js';
import { type Check, type ForeignKey, type Index, referentialActions, type Table } from '../../model/schema.js';
import { lexicons } from '../../sql/engine-text.js';
import {
  columnsIn,
  type Expression,
  expressionFrom,
  placeholder,
  withoutOuterParentheses,
} from '../../sql/expression.js';
import { formatIndexKey, parseIndexKey } from '../../sql/index-key.js';
import { named, type PartEffect, type Scope, tableNamed } from './effect.js';
import type { Phrase } from './phrase.js';

// Each reader takes what options can say, and leaves the rest of the phrase unread.

/** What follows ADD in an ALTER TABLE. */
export function readConstraint(phrase: Phrase, table: Table, scope: Scope): PartEffect | undefined {
  const name = (phrase.take('CONSTRAINT') && phrase.name()) ?? '';
  if (phrase.take('CHECK')) return effectOf(table, 'checks', readCheck(phrase, name, table));
  if (phrase.take('FOREIGN KEY')) return effectOf(table, 'foreignKeys', readForeignKey(phrase, name, table, scope));

  const modifier = phrase.take('UNIQUE', 'FULLTEXT', 'SPATIAL');
  const noun = phrase.take('INDEX', 'KEY');
  if (!modifier && !noun) return undefined;
  const kind = modifier !== 'UNIQUE' ? 'index' : noun ? 'uniqueIndex' : 'uniqueKey';
  const using = kind === 'index' ? modifier?.toLowerCase() : undefined;
  return readIndex(phrase, { name: phrase.name() ?? name, kind, using }, table);
}

/** From the method or the keys on. */
export function readIndex(
  phrase: Phrase,
  { name, kind, using: given }: Pick<Index, 'name' | 'kind' | 'using'>,
  table: Table,
): PartEffect | undefined {
  const method = phrase.take('USING') ? phrase.name()?.toLowerCase() : given;
  const items = phrase.parenthesized()?.items();
  const keys = items?.map((item) => readKey(item, table));
  const include = phrase.take('INCLUDE') && (readColumns(phrase, table) ?? []);
  const where = phrase.take('WHERE') && expressionIn(phrase, table);
  if (!keys || include?.length === 0 || keys.some((key) => columnsIn(key).length === 0)) return undefined;

  const using = method === 'btree' ? undefined : method;
  const columns = columnsUsedBy({ keys, include, where });
  const isPlain = !(using ?? include ?? where) && `${keys}` === `${columns.map(placeholder)}`;
  const index = { name, kind, columns, keys: isPlain ? undefined : keys, where, using, include };
  return effectOf(table, 'indexes', defined(index));
}

function readKey(item: Phrase, table: Table): Expression {
  // On MySQL, `title(20)` is a prefix and not a call.
  const [, length] = /^[^(]+(\(\s*\d+\s*\).*)$/s.exec(item.dialect === 'postgres' ? '' : item.text) ?? [];
  const column = length && named(table.columns, item.name());
  return formatIndexKey(parseIndexKey(column ? placeholder(column.name) + length : expressionIn(item, table)));
}

function readCheck(phrase: Phrase, name: string, table: Table): Check | undefined {
  const condition = phrase.parenthesized();
  const sql = condition && expressionIn(condition, table);
  return sql ? { name, sql, columns: columnsIn(sql) } : undefined;
}

function readForeignKey(phrase: Phrase, name: string, table: Table, scope: Scope): ForeignKey | undefined {
  const columns = readColumns(phrase, table);
  const target = phrase.take('REFERENCES') && tableNamed(phrase.qualifiedName(), scope);
  const targetColumns = target && (phrase.startsWith('(') ? readColumns(phrase, target) : target.primaryKey);
  if (!columns || !target || !targetColumns) return undefined;

  let key: ForeignKey = { name, columns, target: target.name, targetColumns };
  while (phrase.startsWith('ON')) {
    const event = phrase.take('ON DELETE', 'ON UPDATE');
    const action = phrase.take(...referentialActions, 'NO ACTION');
    if (!event || !action) return undefined;
    if (action !== 'NO ACTION')
      key = { ...key, ...(event === 'ON DELETE' ? withDeleteAction(action) : { onUpdate: action }) };
  }
  return phrase.take('DEFERRABLE INITIALLY DEFERRED') ? { ...key, deferred: true } : key;
}

function readColumns(phrase: Phrase, table: Table): string[] | undefined {
  const items = phrase.parenthesized()?.items() ?? [];
  const columns = items.flatMap((item) => named(table.columns, item.name())?.name ?? []);
  return columns.length > 0 && columns.length === items.length ? columns : undefined;
}

function expressionIn(phrase: Phrase, { columns }: Table): Expression {
  const names = columns.map(({ name }) => name);
  return withoutOuterParentheses(expressionFrom(phrase.upTo(), names, lexicons[phrase.dialect]));
}

function effectOf(table: Table, of: PartEffect['of'], part: PartEffect['part'] | undefined): PartEffect | undefined {
  return part && { kind: 'part', table, of, part };
}
