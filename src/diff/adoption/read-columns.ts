import { familyOf } from '../../model/column-type.js';
import type { Column, Table } from '../../model/schema.js';
import type { ClauseKind } from '../../sql/clauses.js';
import { findClause, parseDefinition } from '../../sql/column-definition.js';
import { lexicons } from '../../sql/engine-text.js';
import { type ColumnEffect, type Effect, named } from './effect.js';
import type { Phrase } from './phrase.js';

/** PostgreSQL's ALTER COLUMN, from the name on. */
export function readAlterColumn(phrase: Phrase, table: Table): ColumnEffect | undefined {
  const column = named(table.columns, phrase.name());
  if (column && phrase.take('TYPE', 'SET DATA TYPE')) {
    const native = phrase.upTo('USING');
    phrase.upTo();
    return effectOn(table, column, 'type', (old) =>
      old.definition === undefined
        ? { ...old, type: { ...old.type, native } }
        : { ...old, definition: native + old.definition.trim().slice(parseDefinition(old.definition).type.length) },
    );
  }
  if (!column || !phrase.take('SET DEFAULT')) return undefined;
  const sql = phrase.upTo();
  return effectOn(table, column, 'default', (old) =>
    old.definition === undefined
      ? { ...old, default: { kind: 'sql', sql } }
      : { ...old, definition: `${without('default', old.definition)} DEFAULT ${sql}` },
  );
}

/** MySQL's MODIFY, from the name on. */
export function readModify(phrase: Phrase, table: Table): ColumnEffect | undefined {
  const column = named(table.columns, phrase.name());
  const definition = without('comment', phrase.upTo());
  const sets = findClause(parseDefinition(definition, lexicons.mysql), 'collate') ? 'collation' : 'type';
  return column && effectOn(table, column, sets, (old) => ({ ...old, definition }));
}

/** MySQL's DEFAULT CHARACTER SET, and CONVERT TO, which also sets that of each text column. */
export function readCollation(phrase: Phrase, table: Table): Effect[] | undefined {
  const converts = phrase.take('CONVERT TO', 'DEFAULT') === 'CONVERT TO';
  if (phrase.take('CHARACTER SET', 'CHARSET')) phrase.upTo('COLLATE');
  const collation = phrase.take('COLLATE =', 'COLLATE') && phrase.name();
  if (!collation) return undefined;
  const collated = ({ definition, ...column }: Column): Column => {
    if (definition === undefined) return { ...column, collation };
    const bare = without('characterSet', without('collate', definition));
    const { type } = parseDefinition(bare, lexicons.mysql);
    return { ...column, definition: `${type} COLLATE ${collation}${bare.slice(type.length)}` };
  };
  return [
    { kind: 'table', table, attribute: 'collation', value: collation },
    ...table.columns.filter((it) => converts && holdsText(it)).map((it) => effectOn(table, it, 'collation', collated)),
  ];
}

/** Whether two definitions make the same MySQL column, in a table that has `collation`. */
export function sameUnderCollation(one: string, other: string, collation: string): boolean {
  const meaning = (definition: string): string => {
    const own = findClause(parseDefinition(definition, lexicons.mysql), 'collate')?.argument;
    return `${(own ?? collation).toLowerCase()} ${without('collate', definition)}`;
  };
  return meaning(one) === meaning(other);
}

function holdsText({ definition, type }: Column): boolean {
  const written = definition === undefined ? type.native : parseDefinition(definition).type;
  return written === undefined ? familyOf(type) === 'text' : /^(\w*(char|text)|enum|set)\b/i.test(written);
}

function without(kind: ClauseKind, definition: string): string {
  const { tokens = [] } = findClause(parseDefinition(definition), kind) ?? {};
  if (tokens.length === 0) return definition.trim();
  return (definition.slice(0, tokens[0]?.start).trimEnd() + definition.slice(tokens.at(-1)?.end)).trim();
}

function effectOn(table: Table, column: Column, sets: ColumnEffect['sets'], edit: ColumnEffect['edit']): ColumnEffect {
  return { kind: 'column', table, column, sets, edit };
}
