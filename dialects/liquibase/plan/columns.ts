import type { ColumnPair } from '../../../src/diff/transition/transition.js';
import { HopeDbError } from '../../../src/errors.js';
import { familyOf, holdsAll } from '../../../src/model/column-type.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { displayName } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, ColumnType, ObjectName } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import { fillsNulls, newValue, recodes } from '../../shared/sql/new-value.js';
import { autoIncrements, type ChangeTypes } from '../change-types.js';
import type { DbmsGroup } from '../dbms-groups.js';
import { type Element, sqlElement } from '../element.js';
import { everyValue } from '../group-sql.js';

export interface GroupContext {
  readonly group: DbmsGroup;
  readonly dialect: Dialect;
  readonly changes: ChangeTypes;
}

/** Whether the keys and indexes on a column must be dropped, since some of these engines cannot alter it under them. */
export function needsKeysDropped(pair: ColumnPair, dialect: Dialect): boolean {
  return isRetyped(pair, dialect) || recodes(pair) || pair.before.nullable !== pair.after.nullable;
}

/** Liquibase would parse a `column_definition` as a type, so that goes as SQL. */
export function addColumn(table: ObjectName, column: Column, { dialect: { sql }, changes }: GroupContext): Element {
  if (column.definition === undefined) return changes.addColumn(table, column);
  return sqlElement(`ALTER TABLE ${sql.qualify(table)} ADD ${sql.quote(column.name)} ${column.definition}`);
}

/**
 * Alters a column that has its new name already. `recodes` covers `enum`. A changed `comment` is not exported, and
 * `role` and `field` leave no mark on a table.
 */
export function modifyColumn(table: ObjectName, pair: ColumnPair, context: GroupContext): Element[] {
  const { dialect, changes } = context;
  const [before, after] = [{ ...pair.before, name: pair.after.name }, pair.after];
  const { name, type, nullable, default: value, definition, generated, ...others } = after;
  const { enum: _, comment, role, field, computed, onUpdateNow, collation, ...rest } = others;
  rest satisfies NothingLeft; // `refuseUnsupported` has dealt with the last three.
  const retyped = isRetyped(pair, dialect);
  const replaced = retyped && !widens(before.type, type);
  const refuse = (what: string): never => {
    throw new HopeDbError(`Liquibase cannot change ${what} of ${displayName(table)}.${name} there`);
  };
  const increments = autoIncrements({ generated });
  if (before.definition !== definition) refuse('the column_definition');
  if (autoIncrements(before) !== increments) refuse('the key generation');
  if (replaced && increments) refuse('the type');

  const [oldDefault, newDefault] = [dialect.sql.defaultValue(before), value && dialect.sql.defaultValue(after)];
  const newlyDefaulted = retyped || oldDefault !== newDefault;
  // SQL Server drops NOT NULL when the type changes, and Oracle refuses NOT NULL on a column that has it.
  const loosened = !before.nullable && !increments && (retyped || nullable);
  const tightened = !nullable && (loosened || before.nullable);
  return [
    ...(newlyDefaulted && oldDefault ? [changes.alterColumn('dropDefaultValue', table, before)] : []),
    ...(loosened ? [changes.alterColumn('dropNotNullConstraint', table, before)] : []),
    ...(replaced ? replaceColumn(table, pair, context) : alterInPlace(table, pair, context)),
    ...(tightened ? [changes.alterColumn('addNotNullConstraint', table, after)] : []),
    ...(newlyDefaulted && newDefault ? [setDefault(table, after, context)] : []),
  ];
}

function setDefault(table: ObjectName, column: Column, { group, dialect: { sql }, changes }: GroupContext): Element {
  if (!group.setsDefaults) return changes.alterColumn('addDefaultValue', table, column);
  const action = `ALTER COLUMN ${sql.quote(column.name)} SET DEFAULT ${sql.defaultValue(column)}`;
  return sqlElement(`ALTER TABLE ${sql.qualify(table)} ${action}`);
}

function alterInPlace(table: ObjectName, pair: ColumnPair, { dialect, changes }: GroupContext): Element[] {
  return [
    ...(isRetyped(pair, dialect) ? [changes.modifyDataType(table, pair.after)] : []),
    ...(recodes(pair) || fillsNulls(pair) ? [update(table, pair.after.name, pair, dialect)] : []),
  ];
}

/** Converts through a new column: Oracle can only widen the type of a column that holds values. */
function replaceColumn(table: ObjectName, pair: ColumnPair, { dialect, changes }: GroupContext): Element[] {
  const { name, type, comment } = pair.after;
  const temporary = temporaryName('converted');
  return [
    changes.addColumn(table, { name: temporary, type, comment, nullable: true }),
    update(table, temporary, pair, dialect),
    changes.dropColumn(table, name),
    changes.renameColumn(table, temporary, name),
  ];
}

function update(table: ObjectName, target: string, pair: ColumnPair, dialect: Dialect): Element {
  const { quote, qualify } = dialect.sql;
  const [column, from, to] = [quote(pair.after.name), pair.before.type, pair.after.type];
  // Between types with no values in common, the row checks have let only NULLs through.
  const onlyNulls = !recodes(pair) && dialect.values.misfit(column, from, to) === everyValue;
  const value = newValue(pair, onlyNulls ? 'NULL' : column, dialect);
  return sqlElement(`UPDATE ${qualify(table)} SET ${quote(target)} = ${value}`);
}

function isRetyped({ before, after }: ColumnPair, { sql }: Dialect): boolean {
  return after.definition === undefined && sql.type(before.type) !== sql.type(after.type);
}

function widens(from: ColumnType, to: ColumnType): boolean {
  const sameKind = from.name === to.name || (familyOf(from) === 'integer' && familyOf(to) === 'integer');
  return sameKind && holdsAll(to, from);
}
