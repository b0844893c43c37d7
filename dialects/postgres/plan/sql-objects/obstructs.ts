import { enumMapping, storedValues } from '../../../../src/diff/enums.js';
import { same } from '../../../../src/diff/equality.js';
import type { Pair, TableEdit, Transition } from '../../../../src/diff/transition/transition.js';
import type { Column, SqlObject } from '../../../../src/model/schema.js';
import { isView, mentionsOf, statementOf } from '../../../../src/model/sql-object.js';
import { columnsIn } from '../../../../src/sql/expression.js';
import { quotedBodyOf } from '../../../../src/sql/routine.js';
import { isOn, namesRelation, wordFor } from '../../../shared/plan/sql-objects.js';
import { recodes } from '../../../shared/sql/new-value.js';

/** The server refuses to drop or retype what an object is bound to. In doubt, the object is made again. */
export function obstructs(
  { before: object }: Pair<SqlObject>,
  { dropped, droppedViews, altered }: Transition,
): boolean {
  const statement = statementOf(object);
  if (statement.kind === 'sequence' || statement.kind === 'extension') return false;
  const { bound, takesRows } = mentionsOf(object);
  if ([...dropped, ...droppedViews].some(({ name }) => namesRelation(bound, name))) return true;

  return altered.some((edit) => {
    const types = edit.columns.kept.filter(reordersLabels).flatMap(({ before }) => before.enum?.native ?? []);
    if (types.some((type) => bound.all.has(wordFor(type)))) return true;
    if (!namesRelation(bound, edit.before.name) || quotedBodyOf(statement)) return false;
    // Copying a column's values must fire no trigger, and GROUP BY may lean on the primary key.
    if (edit.columns.movedIn.length > 0 && isOn(object, edit.before.name)) return true;
    if (edit.primaryKeyChanged && isView(object) && bound.all.has('group')) return true;
    return changedColumns(edit).some(({ name }) => takesRows || bound.all.has(wordFor(name)));
  });
}

function changedColumns({ columns }: TableEdit): Column[] {
  const storage = ({ type, collation, definition, enum: it }: Column) => [type, collation, definition, it?.native];
  const direct = columns.kept.filter(
    (pair) =>
      !same(storage(pair.before), storage(pair.after)) || pair.recomputed || recodes(pair) || reordersLabels(pair),
  );
  const computed = columns.kept.filter(({ after }) =>
    columnsIn(after.computed?.sql).some((name) => direct.some((pair) => pair.after.name === name)),
  );
  return [...columns.dropped, ...columns.movedOut, ...[...direct, ...computed].map(({ before }) => before)];
}

/** Removing or moving a label takes a new enum type. */
function reordersLabels({ before, after }: Pair<Column>): boolean {
  if (before.enum?.native === undefined || after.enum?.native === undefined) return false;
  const labels = enumMapping(before, after).map(({ to }) => to);
  const inNewOrder = [...new Set(storedValues(after.enum))].filter((label) => labels.includes(label));
  return labels.length < new Set(storedValues(before.enum)).size || !same(labels, inNewOrder);
}
