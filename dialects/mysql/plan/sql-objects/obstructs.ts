import { same } from '../../../../src/diff/equality.js';
import { isEdited } from '../../../../src/diff/objects/edits.js';
import { closureOf, uses } from '../../../../src/diff/objects/order.js';
import type { Pair, TableEdit, Transition } from '../../../../src/diff/transition/transition.js';
import type { Column, SqlObject } from '../../../../src/model/schema.js';
import { mentionsOf, objectsOn, statementOf } from '../../../../src/model/sql-object.js';
import { nameOf } from '../../../../src/sql/engine-text.js';
import { firesOn, isOn, namesRelation, wordFor } from '../../../shared/plan/sql-objects.js';
import { fillsNulls, recodes } from '../../../shared/sql/new-value.js';
import { hasVolatileDefault } from '../../sql/syntax.js';
import type { MysqlVariant } from '../../variant.js';

/** A trigger goes with its table, or would fail or undo the migration's own writes. */
export function obstructs(pair: Pair<SqlObject>, transition: Transition, variant: MysqlVariant): boolean {
  const trigger = pair.before;
  const edit = transition.altered.find(({ before }) => isOn(trigger, before.name));
  if (!edit) return transition.dropped.some(({ name }) => isOn(trigger, name));
  if (edit.before.name.schema !== edit.after.name.schema) return true;
  if (mayWriteRows(edit, variant) && (isEdited(pair) || setsOffEdited(trigger, transition, variant))) return true;
  const mayUndo = (column: Pair<Column>): boolean =>
    recodes(column)
      ? mentionsOf(trigger).names.all.has(wordFor(column.before.name))
      : fillsNulls(column) && columnsOfRow(trigger, 'old').includes(wordFor(column.before.name));
  return firesOn(trigger, 'BEFORE') && firesOn(trigger, 'UPDATE') && edit.columns.kept.some(mayUndo);
}

function mayWriteRows({ columns }: TableEdit, variant: MysqlVariant): boolean {
  return (
    columns.movedIn.length > 0 ||
    (variant.refusesToAddVolatileDefault && columns.added.some(hasVolatileDefault)) ||
    columns.kept.some((pair) => recodes(pair) || fillsNulls(pair) || !same(pair.before.type, pair.after.type))
  );
}

/** What it calls, and the triggers of the tables that it names, keep their old text until the tables have changed. */
function setsOffEdited(trigger: SqlObject, { before, after }: Transition, { dbms }: MysqlVariant): boolean {
  const texts = new Set(objectsOn(after.objects(), dbms).map(({ sql }) => sql));
  const reached = closureOf([trigger], objectsOn(before.objects(), dbms), (found, candidate) => {
    const { on } = statementOf(candidate);
    return on ? !isOn(trigger, on) && namesRelation(mentionsOf(found).names, on) : uses(found, candidate);
  });
  return [...reached].some((object) => statementOf(object).kind !== 'sequence' && !texts.has(object.sql));
}

/** The columns that a trigger names as `NEW.x`, or as `OLD.x`, in lower case. */
export function columnsOfRow(trigger: SqlObject, row: 'new' | 'old'): string[] {
  const { rest } = statementOf(trigger);
  const wordAt = (at: number): string | undefined => nameOf(rest[at], trigger.dialect)?.toLowerCase();
  return rest.flatMap(({ key }, at) => (key === '.' && wordAt(at - 1) === row && wordAt(at + 1)) || []);
}
