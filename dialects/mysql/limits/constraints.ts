import { familyOf, formatType, sameType } from '../../../src/model/column-type.js';
import { columnOf, displayName, findColumn, keyOf } from '../../../src/model/lookup.js';
import type { Check, Column, ForeignKey, Schema, Table } from '../../../src/model/schema.js';
import type { LimitProblem } from '../../api/dialect.js';
import type { ServerVariant } from '../server.js';
import { normalizeCollation } from '../sql/collations.js';
import { storedColumnFedBy } from '../sql/column-order.js';
import { isAutoIncrement, leadingColumns, startsWith, withoutRestrict } from '../sql/keys.js';
import { effectiveType, hasCollation } from '../sql/types.js';
import { dbmsHint, nameProblems, type ObjectProblem, problemIf } from './problems.js';

export function checkProblems({ name, columns }: Check, table: Table, variant: ServerVariant): ObjectProblem[] {
  const label = `check ${name} of ${displayName(table.name)}`;
  const numbered = columns.find((column) => isAutoIncrement(columnOf(table, column), variant));
  const hint = dbmsHint(variant);
  return [
    ...nameProblems(name, variant),
    ...problemIf(
      numbered,
      `${label} uses ${numbered}, and ${variant.title} cannot check an auto-increment column`,
      hint,
    ),
    // InnoDB runs a key's action by itself, and would not evaluate the check.
    ...table.foreignKeys.flatMap((key) => {
      const [action, column] = [writingAction(key), key.columns.find((it) => columns.includes(it))];
      const message = `${label} uses ${column}, and ${variant.title} cannot check what foreign key ${key.name} writes ${action}`;
      return problemIf(action && column, message, hint);
    }),
  ];
}

export function foreignKeyProblems(key: ForeignKey, table: Table, variant: ServerVariant): ObjectProblem[] {
  const [label, { title }] = [`foreign key ${key.name} of ${displayName(table.name)}`, variant];
  const action = writingAction(key);
  const own = key.columns.map((name) => columnOf(table, name));
  const [computed, virtual] = [own.find((it) => it.computed), own.find((it) => it.computed?.virtual)];
  const feeding = action ?? (key.cascade && !variant.computesFromCascadingKeys ? 'ON DELETE CASCADE' : undefined);
  const fed = storedColumnFedBy(key, table);
  const hint = dbmsHint(variant);
  return [
    ...nameProblems(key.name, variant),
    ...problemIf(key.deferred, `${label} is deferred, and ${title} checks every key at once`, hint),
    ...problemIf(virtual, `${label} is on ${virtual?.name}, and ${title} cannot enforce one on a virtual column`, hint),
    ...problemIf(
      computed && action,
      `${label} has ${action}, which cannot write the computed column ${computed?.name}`,
      hint,
    ),
    ...problemIf(
      fed && feeding,
      `${label} has ${feeding}, which ${title} refuses while ${fed?.name} is computed from its column and stored`,
      `make ${fed?.name} virtual, or declare the key among foreign_keys and ${hint}`,
    ),
  ];
}

/** InnoDB compares the two ends of a foreign key as they are stored, and finds the target by an index. */
export function mismatchedKeys({ tables }: Schema, variant: ServerVariant): LimitProblem[] {
  const byName = new Map(tables.map((table) => [keyOf(table.name), table]));
  function problems(table: Table, key: ForeignKey, target: Table): ObjectProblem[] {
    const label = `foreign key ${key.name} of ${displayName(table.name)}`;
    const keys = [target.primaryKey, ...target.indexes.map((index) => leadingColumns(index, variant))];
    const isOutOfOrder = !keys.some((columns) => startsWith(columns, key.targetColumns));
    return [
      ...key.columns.flatMap((name, position) => {
        const other = findColumn(target, key.targetColumns[position] ?? '');
        const difference = other && storageDifference(columnOf(table, name), other, variant);
        const message = `${label} joins ${name} to ${other?.name}, and ${variant.title} cannot join ${difference}`;
        return problemIf(difference, message, `make the two alike, or ${dbmsHint(variant)}`);
      }),
      ...problemIf(
        isOutOfOrder,
        `${label} refers to ${key.targetColumns.join(', ')}, and ${variant.title} needs a key of ${displayName(target.name)} that has them in that order`,
        `list them in the order of the key, or ${dbmsHint(variant)}`,
      ),
    ];
  }
  return tables.flatMap((table) =>
    table.foreignKeys.flatMap((key) => {
      const target = byName.get(keyOf(key.target));
      return (target ? problems(table, key, target) : []).map((problem) => ({ subject: table.name, ...problem }));
    }),
  );
}

/** Such as "INTEGER to BIGINT". What a `column_definition` stores is left to the server. */
function storageDifference(own: Column, other: Column, variant: ServerVariant): string | undefined {
  if ((own.definition ?? other.definition) !== undefined) return undefined;
  const [from, to] = [effectiveType(own), effectiveType(other)];
  if (familyOf(from) === 'integer' && !sameType(from, to)) return `${formatType(from)} to ${formatType(to)}`;
  const [first, second] = [own, other].map(({ collation = variant.collation }) => normalizeCollation(collation));
  return hasCollation(from) && first !== second ? `text in ${first} to text in ${second}` : undefined;
}

/** The action by which a key changes its own columns, if it has one. */
function writingAction(key: ForeignKey): string | undefined {
  const { onDelete, onUpdate } = withoutRestrict(key);
  return onDelete ? `ON DELETE ${onDelete}` : onUpdate && `ON UPDATE ${onUpdate}`;
}
