import type { Edits, TableEdit } from '../../../../src/diff/transition/transition.js';
import { HopeDbError } from '../../../../src/errors.js';
import { refusesNull } from '../../../../src/model/column.js';
import type { NothingLeft } from '../../../../src/model/exhaustive.js';
import { displayName, keyOf } from '../../../../src/model/lookup.js';
import type { ForeignKey, Table } from '../../../../src/model/schema.js';
import type { Step } from '../../../api/plan.js';
import { recreating } from '../../../shared/plan/context.js';
import { thenRewrite } from '../../../shared/plan/rewrite-hint.js';
import { storedColumnFedBy } from '../../sql/column-order.js';
import { alterSql } from '../../sql/ddl.js';
import { asCreated, foreignKeySql } from '../../sql/keys.js';
import { lexicon } from '../../sql/lexicon.js';
import { foldName, qualify, quote, text } from '../../sql/syntax.js';
import type { MysqlVariant } from '../../variant.js';
import type { AlterPlan } from '../alter-plan.js';
import type { Planning } from '../context.js';
import { costOf, instant, onlineScan } from '../cost.js';
import { isUnlinked, tablesToUnlink } from '../emptied-tables.js';
import { alterStep, hasForeignKey, selectIf } from '../steps.js';

export function dropForeignKeys(alterPlans: readonly AlterPlan[], planning: Planning): Step[] {
  const { altered, dropped } = planning.transition;
  const keyEdits = keyEditsOf(alterPlans, planning);
  const [droppedEarlier, unlinked] = [new Set<string>(), tablesToUnlink(planning)];
  return [
    ...altered.flatMap((edit) => dropKeys(edit.before, keyEdits(edit).dropped, planning)),
    // Around a cycle, a table is dropped before one that refers to it.
    ...dropped.flatMap((table) => {
      const keys = table.foreignKeys.filter(
        (key) => droppedEarlier.has(keyOf(key.target)) || isUnlinked(table, key, unlinked),
      );
      droppedEarlier.add(keyOf(table.name));
      return dropKeys(table, keys, planning);
    }),
  ];
}

export function addForeignKeys(alterPlans: readonly AlterPlan[], planning: Planning): Step[] {
  const { altered, created } = planning.transition;
  const keyEdits = keyEditsOf(alterPlans, planning);
  return [
    ...altered.flatMap((edit) => addKeys(edit.after, keyEdits(edit).added, planning)),
    ...created.flatMap(({ table, filledFrom }) => (filledFrom ? addKeys(table, table.foreignKeys, planning) : [])),
  ];
}

/** Some keys that stay must be dropped and added again: none can be renamed, nor its columns redefined. */
function keyEditsOf(alterPlans: readonly AlterPlan[], planning: Planning): (edit: TableEdit) => Edits<ForeignKey> {
  const plans = new Map<TableEdit | undefined, AlterPlan>(alterPlans.map((alterPlan) => [alterPlan.edit, alterPlan]));
  const changesColumns = (table: TableEdit | undefined, columns: readonly string[]): boolean =>
    columns.some((column) => plans.get(table)?.disturbsKeysOn(column));
  return (edit) =>
    recreating(edit.foreignKeys, ({ before, after }) => {
      // A foreign key whose actions change is not among the kept.
      const { name, columns, target, targetColumns, cascade, onDelete, onUpdate, deferred, dbms, ...rest } = before;
      rest satisfies NothingLeft;
      return (
        name !== after.name ||
        planning.changesDatabase(edit) ||
        changesColumns(edit, columns) ||
        changesColumns(planning.editOf(target), targetColumns)
      );
    });
}

function dropKeys(table: Table, keys: readonly ForeignKey[], planning: Planning): Step[] {
  const actual = keys.flatMap((key) => planning.catalog?.foreignKeys(table, key) ?? key);
  const [names, subject] = [[...new Set(actual.map(({ name }) => name))], planning.nameAfter(table.name)];
  if (names[0] === undefined) return [];
  const clauses = names.map((name) => `DROP FOREIGN KEY ${quote(name)}`);
  return [{ ...alterStep(table.name, clauses, `NOT ${hasForeignKey(table.name, names[0])}`), subject }];
}

/**
 * The server checks a new foreign key by copying the table, with writers locked out. So the key is added unchecked,
 * which guards every write from then on, and the existing rows are then verified by a SELECT that takes no lock.
 */
function addKeys(table: Table, keys: readonly ForeignKey[], planning: Planning): Step[] {
  const inPlace = needsCopy(table, keys) ? keys.filter((key) => mustBeAddedInPlace(table, key, planning)) : [];
  const others = keys.filter((key) => !inPlace.includes(key));
  return [
    ...[others, inPlace].flatMap((group) => addUnchecked(table, group, planning.variant)),
    ...keys.map((key): Step => ({ sql: failOnOrphans(table, key), subject: table.name, cost: onlineScan })),
  ];
}

export function addUnchecked(table: Table, keys: readonly ForeignKey[], variant: MysqlVariant): Step[] {
  if (keys.length === 0) return [];
  const prefix = variant.hasSetStatement ? 'SET STATEMENT foreign_key_checks = 0 FOR ' : '';
  const add = {
    ...addKeysStep(table, keys, variant, prefix),
    cost: needsCopy(table, keys) ? costOf(['copy']) : instant,
  };
  return prefix ? [add] : [{ sql: 'SET foreign_key_checks = 0' }, add, { sql: 'SET foreign_key_checks = 1' }];
}

/** MariaDB enforces such a key as the other engines do, but neither CREATE TABLE nor a copying ALTER will make it. */
export function mustBeAddedInPlace(table: Table, key: ForeignKey, { transition, variant }: Planning): boolean {
  const target = transition.after.table(key.target);
  if (!variant.refusesToCascadeNull || key.onUpdate !== 'CASCADE' || !target) return false;
  const isRequired = ({ columns, primaryKey }: Table, name = ''): boolean =>
    primaryKey.includes(name) || columns.some((column) => column.name === name && refusesNull(column, lexicon));
  return key.columns.some(
    (name, position) => isRequired(table, name) && !isRequired(target, key.targetColumns[position]),
  );
}

/** MariaDB allows ON DELETE CASCADE on the input of a stored computed column, but cannot add such a key in place. */
function needsCopy(table: Table, keys: readonly ForeignKey[]): boolean {
  return keys.some((key) => key.cascade && storedColumnFedBy(key, table));
}

/** Whether a key leads from another database to the connected one, whose name a plan does not know. */
export function refersToConnectedDatabase(table: Table, key: ForeignKey): boolean {
  return foldName(table.name).schema !== undefined && foldName(key.target).schema === undefined;
}

/** One ALTER TABLE for one or more keys. `prefix` goes before the statement. */
export function addKeysStep(table: Table, keys: readonly ForeignKey[], variant: MysqlVariant, prefix = ''): Step {
  const doneIf = selectIf(hasForeignKey(table.name, keys[0]?.name ?? ''));
  // The server looks for an unqualified target in the referring table's database. A NUL, which no name can hold, marks
  // where the connected database's name must go.
  const clauses = keys.map(
    (key) => `ADD ${foreignKeySql(asCreated(key, variant), refersToConnectedDatabase(table, key) ? '\0.' : '')}`,
  );
  const sql = prefix + alterSql(table.name, needsCopy(table, keys) ? [...clauses, 'ALGORITHM=COPY'] : clauses);
  const toConnected = keys.find((key) => refersToConnectedDatabase(table, key));
  if (!toConnected) return { sql, subject: table.name, doneIf };
  if (variant.hasExecuteImmediate) {
    const pieces = sql.split('\0').map(text).join(", '`', REPLACE(DATABASE(), '`', '``'), '`', ");
    return { sql: `EXECUTE IMMEDIATE CONCAT(${pieces})`, subject: table.name, doneIf };
  }
  throw new HopeDbError(
    `on ${variant.title}, ${displayName(table.name)} cannot refer to ${displayName(toConnected.target)}, which names no database`,
    {
      hint: thenRewrite(
        `remove "schema" from the table ${displayName(table.name)}, or set it on ${displayName(toConnected.target)} too`,
      ),
    },
  );
}

/** A subquery that gives two rows is the one error that a plain SELECT can raise at will on both MySQL and MariaDB. */
function failOnOrphans(table: Table, key: ForeignKey): string {
  const values = key.columns.map((name) => `child.${quote(name)}`);
  const match = key.targetColumns.map((name, position) => `parent.${quote(name)} = ${values[position]}`);
  const label = `fails if a row refers to none of ${displayName(key.target)}`.replace(/[^\w .]/g, '_').slice(0, 200);
  return [
    `SELECT (SELECT ${values[0]} UNION ALL SELECT ${values[0]}) AS ${quote(label)}`,
    `FROM ${qualify(table.name)} AS child WHERE ${values.map((value) => `${value} IS NOT NULL`).join(' AND ')}`,
    `AND NOT EXISTS (SELECT 1 FROM ${qualify(key.target)} AS parent WHERE ${match.join(' AND ')})`,
  ].join('\n');
}
