import { familyOf, sameType } from '../../../src/model/column-type.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import type { Flavor } from '../variant.js';
import { isAutoIncrement, sequenceOf } from './keys.js';
import { tokensOf } from './script.js';
import { defaultValue, qualify, storedComment, text } from './syntax.js';
import { hasCollation, typeSql } from './types.js';

export interface ColumnSetting {
  readonly flavor: Flavor;
  readonly table: ObjectName;
  /** For text, where it must not be the table's. */
  readonly collation?: string;
  /** Where it must not be ours. */
  readonly type?: string;
  /** MODIFY resets whatever it omits, so what the change leaves alone is restated as the server has it. */
  readonly replaces?: { readonly column: Column; readonly live?: CatalogColumn };
}

/** What follows a column's name. */
export function columnSql(column: Column, setting: ColumnSetting): string {
  if (column.definition !== undefined) return definedColumnSql(column, column.definition, setting);

  const before = setting.replaces?.column;
  // What came from a `column_definition` goes with it.
  const live = before?.definition === undefined ? setting.replaces?.live : undefined;
  const keepsType = before !== undefined && sameType(before.type, column.type);
  const options = live?.options ?? {};
  const collation = hasCollation(column.type) ? (options.collation ?? setting.collation) : undefined;
  const nullable = live && before?.nullable === column.nullable ? live.nullable : column.nullable;
  const comment = live && before?.comment === column.comment ? live.comment : column.comment;
  const counts =
    live && before && isAutoIncrement(before, setting.flavor) === isAutoIncrement(column, setting.flavor)
      ? live.generated?.strategy === 'identity'
      : isAutoIncrement(column, setting.flavor);

  const declared = defaultSql(column, setting);
  const keepsDefault =
    before !== undefined && familyOf(before.type) === familyOf(column.type) && declared === defaultSql(before, setting);
  // A question mark may stand for a character that the catalog cannot show.
  const usable = keepsDefault && !column.generated && !(declared && options.default?.includes('?'));
  const value = (usable ? options.default : undefined) ?? declared;

  return words(
    (keepsType && live?.nativeType) || (!before && setting.type) || typeSql(column.type),
    collation && `COLLATE ${collation}`,
    options.generated ?? (nullable ? 'NULL' : 'NOT NULL'),
    value && `DEFAULT ${value}`,
    familyOf(column.type) === 'timestamp' && options.onUpdate && `ON UPDATE ${options.onUpdate}`,
    counts && 'AUTO_INCREMENT',
    options.invisible,
    comment && commentSql(comment),
    options.check && `CHECK (${options.check})`,
  );
}

function defaultSql(column: Column, { flavor, table }: ColumnSetting): string | undefined {
  const sequence = sequenceOf(column, flavor);
  if (sequence !== undefined) return `(NEXT VALUE FOR ${qualify({ ...table, name: sequence })})`;
  return isAutoIncrement(column, flavor) ? undefined : defaultValue(column);
}

function definedColumnSql(column: Column, definition: string, setting: ColumnSetting): string {
  const { flavor, replaces } = setting;
  // Restating UNIQUE would add a second key.
  const hadKey = tokensOf(replaces?.column.definition ?? '').some(({ key }) => key === 'UNIQUE');
  const sql = hadKey ? withoutUnique(definition) : definition;
  const tokens = tokensOf(sql);
  const says = (...keys: string[]): boolean => tokens.some(({ key }) => keys.includes(key));
  // MariaDB takes nothing after these.
  const tail = tokens.find(({ key }) => key === 'CHECK' || key === 'REFERENCES')?.start ?? sql.length;

  return words(
    sql.slice(0, tail).trim(),
    sequenceOf(column, flavor) !== undefined && !says('DEFAULT') && `DEFAULT ${defaultSql(column, setting)}`,
    isAutoIncrement(column, flavor) && !says('AUTO_INCREMENT', 'SERIAL') && 'AUTO_INCREMENT',
    column.comment && !says('COMMENT') && commentSql(column.comment),
    sql.slice(tail),
  );
}

function withoutUnique(definition: string): string {
  const tokens = tokensOf(definition);
  const at = tokens.findIndex(({ key }) => key === 'UNIQUE');
  const [first, next] = [tokens[at], tokens[at + 1]];
  if (!first) return definition;
  return definition.slice(0, first.start) + definition.slice(next?.key === 'KEY' ? next.end : first.end);
}

export function commentSql(comment: string): string {
  return `COMMENT ${text(storedComment(comment))}`;
}

export function alterSql(table: ObjectName, clauses: readonly string[]): string {
  const gap = clauses.length > 1 ? '\n  ' : ' ';
  return `ALTER TABLE ${qualify(table)}${gap}${clauses.join(`,${gap}`)}`;
}

export function words(...parts: readonly (string | false | undefined)[]): string {
  return parts.filter(Boolean).join(' ');
}
