import { usesDbOptions } from '../../../src/model/column.js';
import { sameType } from '../../../src/model/column-type.js';
import type { ForeignKey } from '../../../src/model/schema.js';
import type { PulledColumn } from '../../api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../api/catalog.js';
import { pulledColumn } from '../../shared/introspect/pull.js';
import { hasKeyword, includesIdentifier, sameIdentifier, sameIdentifiers, tokensOf } from '../sql/lexicon.js';
import { quote } from '../sql/syntax.js';
import type { ClauseText, TableText } from '../sql/table-text.js';
import { affinityOf, declaredType } from '../sql/types.js';

/** Whether a key has a conflict clause, a collation or an order. */
export function hasRules({ sql }: ClauseText): boolean {
  return hasKeyword(tokensOf(sql), 'CONFLICT', 'COLLATE', 'DESC');
}

/**
 * SQLite has no ADD CONSTRAINT, so a key that no option can declare goes into a `column_definition`: as a clause of a
 * column where it can be one, and otherwise after a comma, with the last of its columns.
 */
export function pullColumn(
  table: CatalogTable,
  column: CatalogColumn,
  declaredKeys: readonly ForeignKey[],
  text: TableText,
): PulledColumn {
  const isUndeclared = (clause: ClauseText): boolean => {
    const { kind, columns } = clause;
    if (kind === 'references') return !declaredKeys.some((key) => sameIdentifiers(key.columns, columns));
    return (kind === 'unique' || (kind === 'primaryKey' && columns.length === 1)) && hasRules(clause);
  };
  const isOwn = (name = ''): boolean => sameIdentifier(name, column.name);
  const { type = '', clauses = [] } = text.columns[table.columns.indexOf(column)] ?? {};
  const constraints = text.constraints.filter(isUndeclared);
  const trailing = constraints.filter(({ kind, columns }) => kind === 'unique' || columns.length > 1);
  const moved = constraints.filter((clause) => !trailing.includes(clause) && isOwn(clause.columns[0]));
  const keys = [...clauses.filter(isUndeclared), ...moved.map(asColumnClause)];
  const values = clauses.filter(({ kind }) => ['nullability', 'default', 'collate', 'computed'].includes(kind));

  // A definition cannot be empty, and NULL is the clause that changes nothing.
  const own = [type, ...[...values, ...keys].map(({ sql }) => sql)].join(' ').trim() || 'NULL';
  const tail = trailing.flatMap(({ columns, sql }) => (isOwn(columns.at(-1)) ? sql : []));
  const isNeeded =
    type === '' ||
    keys.length > 0 ||
    values.some((clause) => clause.kind === 'nullability' && hasRules(clause)) ||
    trailing.some(({ columns }) => includesIdentifier(columns, column.name));
  return pulledColumn(table, withoutSynonym(column), [own, ...tail].join(', '), isNeeded);
}

/** NVARCHAR(40) is VARCHAR(40) here. A `native_type` that said only this would tie the proto to SQLite for nothing. */
function withoutSynonym(column: CatalogColumn): CatalogColumn {
  const { declaration, ...plain } = column;
  if (!declaration || plain.definition !== undefined) return column;
  const type = { ...declaration.type, native: undefined };
  // JSON is no synonym of JSON_TEXT: it stores what looks like a number as one.
  const isSynonym = sameType(type, plain.type) && affinityOf(column.nativeType) === affinityOf(declaredType(type));
  return isSynonym && !usesDbOptions({ ...declaration, type }) ? plain : column;
}

function asColumnClause(clause: ClauseText): ClauseText {
  const tokens = tokensOf(clause.sql);
  const [open, close] = [tokens.findIndex(({ key }) => key === '('), tokens.findIndex(({ key }) => key === ')')];
  const rest = clause.sql.slice(tokens[close]?.end).trim();
  const increments = hasKeyword(tokens.slice(open, close), 'AUTOINCREMENT');
  const words = clause.kind === 'references' ? [rest] : ['PRIMARY KEY', rest, increments && 'AUTOINCREMENT'];
  return { ...clause, sql: [clause.name && `CONSTRAINT ${quote(clause.name)}`, ...words].filter(Boolean).join(' ') };
}
