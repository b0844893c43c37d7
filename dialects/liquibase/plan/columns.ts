import type { ColumnPair } from '../../../src/diff/transition/transition.js';
import { HopeDbError } from '../../../src/errors.js';
import { familyOf, holdsAll } from '../../../src/model/column-type.js';
import { displayName } from '../../../src/model/lookup.js';
import type { Column, ObjectName } from '../../../src/model/schema.js';
import type { Dialect } from '../../api/dialect.js';
import { fillsNulls, newValue, recodes } from '../../shared/sql/new-value.js';
import type { Changes } from '../change-types.js';
import type { Flavor } from '../dbms-groups.js';
import { type Element, sqlElement } from '../element.js';
import { everyValue } from '../group-sql.js';

const holderName = 'hope_db_converted';

export interface Speaker {
  readonly flavor: Flavor;
  readonly dialect: Dialect;
  readonly changes: Changes;
}

/** Whether keys and indexes must make way, as some of these engines ask for any change to a column under them. */
export function isDisturbed(pair: ColumnPair, dialect: Dialect): boolean {
  return isRetyped(pair, dialect) || recodes(pair) || pair.before.nullable !== pair.after.nullable;
}

/** Liquibase would parse a `column_definition` as a type, so that goes as SQL. */
export function addColumn(table: ObjectName, column: Column, { dialect: { sql }, changes }: Speaker): Element {
  if (column.definition === undefined) return changes.addColumn(table, column);
  return sqlElement(`ALTER TABLE ${sql.qualify(table)} ADD ${sql.quote(column.name)} ${column.definition}`);
}

/** Changes a column that has its new name already. */
export function modifyColumn(table: ObjectName, pair: ColumnPair, speaker: Speaker): Element[] {
  const { dialect, changes } = speaker;
  const [before, after] = [{ ...pair.before, name: pair.after.name }, pair.after];
  const retyped = isRetyped(pair, dialect);
  const replaced = retyped && !widens(pair);
  const refuse = (what: string): never => {
    throw new HopeDbError(`Liquibase cannot change ${what} of ${displayName(table)}.${after.name} there`);
  };
  if (before.definition !== after.definition) refuse('the column_definition');
  if (counts(before) !== counts(after)) refuse('the key generation');
  if (replaced && counts(after)) refuse('the type');

  const [oldDefault, newDefault] = [before, after].map(dialect.sql.defaultValue);
  const newlyDefaulted = retyped || oldDefault !== newDefault;
  // SQL Server forgets NOT NULL with a column's type, and Oracle refuses to be told it twice.
  const loosened = !before.nullable && !counts(after) && (retyped || after.nullable);
  const tightened = !after.nullable && (loosened || before.nullable);
  return [
    ...(newlyDefaulted && oldDefault ? [changes.restrict('dropDefaultValue', table, before)] : []),
    ...(loosened ? [changes.restrict('dropNotNullConstraint', table, before)] : []),
    ...(replaced ? replace(table, pair, speaker) : rewrite(table, pair, speaker)),
    ...(tightened ? [changes.restrict('addNotNullConstraint', table, after)] : []),
    ...(newlyDefaulted && newDefault ? [setDefault(table, after, speaker)] : []),
  ];
}

function setDefault(table: ObjectName, column: Column, { flavor, dialect: { sql }, changes }: Speaker): Element {
  if (!flavor.setsDefaults) return changes.restrict('addDefaultValue', table, column);
  const action = `ALTER COLUMN ${sql.quote(column.name)} SET DEFAULT ${sql.defaultValue(column)}`;
  return sqlElement(`ALTER TABLE ${sql.qualify(table)} ${action}`);
}

function rewrite(table: ObjectName, pair: ColumnPair, { dialect, changes }: Speaker): Element[] {
  return [
    ...(isRetyped(pair, dialect) ? [changes.modifyDataType(table, pair.after)] : []),
    ...(recodes(pair) || fillsNulls(pair) ? [update(table, pair.after.name, pair, dialect)] : []),
  ];
}

/** Oracle changes the type of a column that has values only to a wider one of its kind. */
function replace(table: ObjectName, pair: ColumnPair, { dialect, changes }: Speaker): Element[] {
  const { name, type, comment } = pair.after;
  return [
    changes.addColumn(table, { name: holderName, type, comment, nullable: true }),
    update(table, holderName, pair, dialect),
    changes.dropColumn(table, name),
    changes.renameColumn(table, holderName, name),
  ];
}

function update(table: ObjectName, target: string, pair: ColumnPair, dialect: Dialect): Element {
  const { quote, qualify } = dialect.sql;
  const [column, from, to] = [quote(pair.after.name), pair.before.type, pair.after.type];
  // Between types with no values in common, the checks have let only NULLs through.
  const onlyNulls = !recodes(pair) && dialect.values.misfit(column, from, to) === everyValue;
  const value = newValue(pair, onlyNulls ? 'NULL' : column, dialect);
  return sqlElement(`UPDATE ${qualify(table)} SET ${quote(target)} = ${value}`);
}

function isRetyped({ before, after }: ColumnPair, { sql }: Dialect): boolean {
  return after.definition === undefined && sql.type(before.type) !== sql.type(after.type);
}

function widens({ before, after }: ColumnPair): boolean {
  const [from, to] = [before.type, after.type];
  const sameKind = from.name === to.name || (familyOf(from) === 'integer' && familyOf(to) === 'integer');
  return sameKind && holdsAll(to, from);
}

function counts({ generated }: Column): boolean {
  return generated?.strategy === 'identity' || generated?.strategy === 'sequence';
}
