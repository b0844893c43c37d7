import { definitionOf } from '../../../src/model/column.js';
import { familyOf, sameType } from '../../../src/model/column-type.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import type { Check, Column, ObjectName } from '../../../src/model/schema.js';
import { findClause, parseDefinition } from '../../../src/sql/column-definition.js';
import type { CatalogColumn } from '../../api/catalog.js';
import type { MysqlVariant } from '../variant.js';
import { normalizeCollation } from './collations.js';
import { storedExpression } from './expressions.js';
import { isAutoIncrement, sequenceOf } from './keys.js';
import { lexicon } from './lexicon.js';
import { currentTimestamp, defaultValue, normalizeComment, qualify, quote, text } from './syntax.js';
import { effectiveType, hasCollation, storedType, typeSql } from './types.js';

/** What can follow a column's name. A CatalogColumn's `options` have the same keys. */
interface ColumnParts {
  readonly type: string;
  readonly collation?: string;
  /** `AS (…) VIRTUAL` or `AS (…) STORED`, which takes the place of NULL or NOT NULL. */
  readonly generated?: string;
  /** Unset, it goes unsaid. */
  readonly nullable?: boolean;
  readonly default?: string;
  readonly onUpdate?: string;
  readonly autoIncrement?: boolean;
  readonly invisible?: string;
  readonly comment?: string;
  readonly check?: string;
}

/** The one place that writes a column's DDL, for plans, the Catalog and `pull`. */
export function renderColumn(parts: ColumnParts): string {
  return words(
    parts.type,
    parts.collation && `COLLATE ${parts.collation}`,
    parts.generated ?? (parts.nullable !== undefined && (parts.nullable ? 'NULL' : 'NOT NULL')),
    parts.default && `DEFAULT ${parts.default}`,
    parts.onUpdate && `ON UPDATE ${parts.onUpdate}`,
    parts.autoIncrement && 'AUTO_INCREMENT',
    parts.invisible,
    parts.comment && commentSql(parts.comment),
    parts.check && `CHECK (${parts.check})`,
  );
}

export interface ColumnContext {
  readonly variant: MysqlVariant;
  readonly table: ObjectName;
  /** For a text column that must not inherit the table's collation. */
  readonly collation?: string;
  /** For a new column that must have another type than hope-db would give it. */
  readonly type?: string;
  /** MODIFY resets whatever it omits, so what the change leaves alone is restated as the catalog has it. */
  readonly replaces?: { readonly column: Column; readonly actual?: CatalogColumn };
}

/** What follows the name of a declared column. */
export function columnSql(column: Column, context: ColumnContext): string {
  const { nullable, comment, definition, generated, onUpdateNow, computed, ...others } = column;
  // The first four are read by the functions below. The name is the caller's to write, and the last two have no DDL.
  const { type: _type, enum: _enum, default: _default, collation, name, role, field, ...rest } = others;
  rest satisfies NothingLeft;
  if (definition !== undefined) return definedColumnSql(column, definition, context);
  const type = storedType(column);

  const { variant, replaces } = context;
  const before = replaces?.column;
  // Nothing is kept of a `column_definition` that is being removed.
  const actual = before?.definition === undefined ? replaces?.actual : undefined;
  const options = actual?.options ?? {};
  const autoIncrement = isAutoIncrement(column, variant);
  const keepsAutoIncrement = actual && before && isAutoIncrement(before, variant) === autoIncrement;

  const declared = defaultSql(column, context);
  const sameDefault = before && familyOf(before.type) === familyOf(type) && declared === defaultSql(before, context);
  // A question mark may stand for a character that the catalog cannot show.
  const keepsDefault = sameDefault && !generated && !computed && !(declared && options.default?.includes('?'));
  const keepsType = before && sameType(storedType(before), type);
  const isNullable = actual && before?.nullable === nullable ? actual.nullable : nullable;
  const adoptedOnUpdate = familyOf(type) === 'timestamp' && !before?.onUpdateNow ? options.onUpdate : undefined;
  // CURRENT_TIMESTAMP must have the precision of its column, which an adopted one has in the catalog.
  const onUpdate = (onUpdateNow ?? adoptedOnUpdate) && ((keepsType && options.onUpdate) || currentTimestamp(type));

  return renderColumn({
    type: (before ? keepsType && actual?.nativeType : context.type) || typeSql(type),
    collation: collationSql(column, context),
    generated: computationSql(column, variant) ?? (before?.computed ? undefined : options.generated),
    nullable: isNullable,
    default: (keepsDefault ? options.default : undefined) ?? declared,
    onUpdate,
    autoIncrement: keepsAutoIncrement ? actual.generated?.strategy === 'identity' : autoIncrement,
    invisible: options.invisible,
    comment: actual && before?.comment === comment ? actual.comment : comment,
    check: options.check,
  });
}

/** The collation that a column must name, if it has text. It keeps the one that it has, unless that is what changes. */
export function collationSql(column: Column, { variant, collation, replaces }: ColumnContext): string | undefined {
  if (!hasCollation(storedType(column))) return undefined;
  const declared = column.collation && normalizeCollation(column.collation);
  if (replaces && replaces.column.collation !== column.collation) return declared ?? variant.collation;
  const actual = replaces?.column.definition === undefined ? replaces?.actual : undefined;
  return actual?.options?.collation ?? declared ?? collation;
}

function computationSql({ computed, nullable }: Column, { escapesExpressions }: MysqlVariant): string | undefined {
  if (!computed) return undefined;
  const storage = computed.virtual ? 'VIRTUAL' : 'STORED';
  return words(
    `GENERATED ALWAYS AS (${storedExpression(computed.sql, escapesExpressions)})`,
    storage,
    !nullable && 'NOT NULL',
  );
}

export function checkSql({ name, sql }: Check, { escapesExpressions }: MysqlVariant): string {
  return `CONSTRAINT ${quote(name)} CHECK (${storedExpression(sql, escapesExpressions)})`;
}

function defaultSql(column: Column, { variant, table }: ColumnContext): string | undefined {
  const sequence = sequenceOf(column, variant);
  if (sequence !== undefined) return `(NEXT VALUE FOR ${qualify({ ...table, name: sequence })})`;
  return isAutoIncrement(column, variant) ? undefined : defaultValue(column);
}

/** A `column_definition`, with the key generator and the comment that it does not state itself. */
function definedColumnSql(column: Column, written: string, context: ColumnContext): string {
  const { variant, replaces } = context;
  const previous = replaces && definitionOf(replaces.column, lexicon);
  // Restating UNIQUE would add a second key.
  const sql = withCollation(previous && findClause(previous, 'unique') ? withoutUnique(written) : written, column);
  const definition = parseDefinition(sql, lexicon);
  // MariaDB takes no attribute after CHECK or REFERENCES.
  const last = definition.clauses.find(({ kind }) => kind === 'check' || kind === 'references');
  const end = last?.tokens[0]?.start ?? sql.length;
  const hasDefault = definition.clauses.some(({ tokens }) => tokens.slice(0, 2).some(({ key }) => key === 'DEFAULT'));
  const lacksSequence = sequenceOf(column, variant) !== undefined && !hasDefault;

  const head = renderColumn({
    type: sql.slice(0, end).trim(),
    default: lacksSequence ? defaultSql(column, context) : undefined,
    autoIncrement: isAutoIncrement(column, variant) && !definition.serial && !findClause(definition, 'identity'),
    comment: findClause(definition, 'comment') ? undefined : column.comment,
  });
  return words(head, sql.slice(end));
}

/** A definition that names no collation or character set takes the one that its table or project declares. */
function withCollation(sql: string, column: Column): string {
  const definition = parseDefinition(sql, lexicon);
  const hasOwn = findClause(definition, 'collate') ?? findClause(definition, 'characterSet');
  if (column.collation === undefined || hasOwn || !hasCollation(effectiveType(column))) return sql;
  // MariaDB's UUID holds text, but has no collation.
  if (/^uuid/i.test(definition.type)) return sql;
  const end = sql.indexOf(definition.type) + definition.type.length;
  return `${sql.slice(0, end)} COLLATE ${normalizeCollation(column.collation)}${sql.slice(end)}`;
}

function withoutUnique(sql: string): string {
  const [unique, next] = findClause(parseDefinition(sql, lexicon), 'unique')?.tokens ?? [];
  return unique ? sql.slice(0, unique.start) + sql.slice(next?.key === 'KEY' ? next.end : unique.end) : sql;
}

export function commentSql(comment: string): string {
  return `COMMENT ${text(normalizeComment(comment))}`;
}

export function alterSql(table: ObjectName, clauses: readonly string[]): string {
  const gap = clauses.length > 1 ? '\n  ' : ' ';
  return `ALTER TABLE ${qualify(table)}${gap}${clauses.join(`,${gap}`)}`;
}

export function words(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}
