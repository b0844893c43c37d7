// ALTER TABLE keeps writers waiting while it copies a table. These are the ways around that, each where it is safe.
import type { ColumnPair, TableEdit, Transition } from '../../../src/diff/transition/transition.js';
import { familyOf, holdsAll } from '../../../src/model/column-type.js';
import { sameName } from '../../../src/model/lookup.js';
import { ownPrefix } from '../../../src/model/own-names.js';
import { deleteActionOf } from '../../../src/model/parts.js';
import type { Column, ForeignKey, ObjectName } from '../../../src/model/schema.js';
import type { Plan } from '../../api/plan.js';
import { isAutoIncrement, sequenceOf } from '../sql/keys.js';
import { quote } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import { isRetyped } from './columns.js';
import { unlessBlocking } from './cost.js';

export function waysAround(table: ObjectName, plan: Plan, transition: Transition, variant: MysqlVariant): string[] {
  const edit = transition.altered.find(({ after }) => sameName(after.name, table));
  const blocking = plan.steps.filter(
    ({ subject, cost }) => subject && sameName(subject, table) && cost?.blocks === 'writes',
  );
  const onlyCopies = blocking.every(({ sql, cost }) => cost?.work === 'rewrite' && sql.startsWith('ALTER TABLE'));
  if (!edit || !onlyCopies || edit.before.primaryKey.length === 0 || edit.primaryKeyChanged) return [];

  const keysToIt = [...transition.before.tables()]
    .flatMap(({ foreignKeys }) => foreignKeys)
    .filter(({ target }) => sameName(target, edit.before.name));
  const isDropped = ({ name }: ForeignKey): boolean =>
    plan.steps.some(({ sql }) => sql.includes(`DROP FOREIGN KEY ${quote(name)}`));
  // The tool copies by INSERT IGNORE, which would cut or skip a row that does not fit. It knows nothing of values that
  // a statement computes from a temporary column, and a foreign key to the table would stay with the old copy.
  const suitsTool =
    takesEveryRow(edit, plan) &&
    !blocking.some(({ sql }) => sql.includes(`\`${ownPrefix}old`)) &&
    keysToIt.every(isDropped);
  const ways = [
    suitsTool &&
      'Run the script of "hope-db migrate --dry-run" yourself, and give each ALTER TABLE that copies a table to pt-online-schema-change.',
    viaNewColumn(edit, keysToIt, variant),
    variant.copiesOnlineFrom !== undefined &&
      canCopyOnline(edit, variant) &&
      `Use ${variant.title} ${variant.copiesOnlineFrom} or later, where writes go on during the copy.`,
  ];
  return ways.filter((way) => typeof way === 'string');
}

/** A wider integer has row checks for the keys that it is in, which rows that kept to those keys cannot fail. */
function takesEveryRow({ before, after, columns, indexes, checks }: TableEdit, plan: Plan): boolean {
  const isWidened = ({ before: from, after: to }: ColumnPair): boolean =>
    [from, to].every(({ type, enum: values, definition }) => familyOf(type) === 'integer' && !values && !definition) &&
    holdsAll(to.type, from.type) &&
    (to.nullable || !from.nullable);
  const widened = indexes.added.length + checks.added.length > 0 ? [] : columns.kept.filter(isWidened);
  return plan.checks
    .filter(({ table }) => sameName(table, before.name) || sameName(table, after.name))
    .every(
      (check) =>
        check.columns.length > 0 && check.columns.every((name) => widened.some((pair) => pair.before.name === name)),
    );
}

function viaNewColumn(
  { before, after, columns }: TableEdit,
  keysToIt: readonly ForeignKey[],
  variant: MysqlVariant,
): string | undefined {
  const retyped = columns.kept.filter(isRetyped);
  const inKeys = new Set([
    ...before.primaryKey,
    ...before.foreignKeys.flatMap((key) => key.columns),
    ...keysToIt.flatMap((key) => key.targetColumns),
  ]);
  const isPlain = ({ name, computed, role }: Column): boolean => !inKeys.has(name) && !computed && !role;
  if (retyped.length === 0 || !retyped.every((pair) => isPlain(pair.before))) return undefined;
  if (unlessBlocking('rebuild', after, variant) === 'copy') return undefined;
  // A fill writes only a column that is new or becomes required, and the app must write the column before the fill.
  const copy = retyped.every((pair) => !pair.after.nullable)
    ? 'make it required with --fill'
    : 'copy the older values in batches';
  return `Add a nullable column of the new type and have the app write both; then ${copy}, and drop the old one.`;
}

/** The server's log of concurrent writes misses those that a foreign key makes, and cannot number rows. */
function canCopyOnline({ before, after, columns }: TableEdit, variant: MysqlVariant): boolean {
  const writesRows = (key: ForeignKey): boolean =>
    [deleteActionOf(key), key.onUpdate].some((action) => action === 'CASCADE' || action === 'SET NULL');
  const isNumbered = (column: Column): boolean =>
    isAutoIncrement(column, variant) || sequenceOf(column, variant) !== undefined;
  return (
    ![...before.foreignKeys, ...after.foreignKeys].some(writesRows) &&
    !columns.added.some(isNumbered) &&
    !columns.kept.some((pair) => isNumbered(pair.after) && !isNumbered(pair.before))
  );
}
