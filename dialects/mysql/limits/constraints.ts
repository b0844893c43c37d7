import { columnOf, displayName } from '../../../src/model/lookup.js';
import type { Check, ForeignKey, Table } from '../../../src/model/schema.js';
import type { ServerVariant } from '../server.js';
import { inputsOf } from '../sql/column-order.js';
import { isAutoIncrement, withoutRestrict } from '../sql/keys.js';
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
  const fed = table.columns.find(
    (column) => column.computed && !column.computed.virtual && inputsOf(column).some((it) => key.columns.includes(it)),
  );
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

/** The action by which a key changes its own columns, if it has one. */
function writingAction(key: ForeignKey): string | undefined {
  const { onDelete, onUpdate } = withoutRestrict(key);
  return onDelete ? `ON DELETE ${onDelete}` : onUpdate && `ON UPDATE ${onUpdate}`;
}
