import type { Change } from '../diff/change.js';
import { displayName } from '../model/lookup.js';
import type { ObjectName, SqlObject } from '../model/schema.js';
import { fileNameOf, isAmong, labelOf, mentionsOf, statementOf } from '../model/sql-object.js';

/**
 * What the texts that `writing` records name, and `removing` renames or drops. A footprint cannot say that: it has a
 * table's exact name, and a text has only words.
 */
export function removedFromUnder(
  writing: readonly Change[],
  removing: readonly Change[],
): { thing: string; file: string }[] {
  return writing
    .flatMap((change) =>
      change.kind === 'createObject' ? change.object : change.kind === 'replaceObject' ? change.to : [],
    )
    .flatMap((object) =>
      removing.flatMap((change) => {
        const thing = removedBy(change, object);
        return thing ? { thing, file: fileNameOf(object) } : [];
      }),
    );
}

function removedBy(change: Change, object: SqlObject): string | false {
  const { names, columns } = mentionsOf(object);
  const relation = (name: ObjectName): string | false =>
    names.relations.has(name.name.toLowerCase()) && displayName(name);
  const column = (table: ObjectName, name: string): string | false => {
    const uses = columns.filter((reference) => reference.name === name.toLowerCase());
    // Which table a trigger function is for is in another file.
    const isOfRow = uses.some(({ qualifier }) => qualifier === 'new' || qualifier === 'old');
    const mayBeOfTable = relation(table) || (isOfRow && !statementOf(object).on);
    return uses.length > 0 && mayBeOfTable && `column ${displayName(table)}.${name}`;
  };
  if (change.kind === 'dropTable') return relation(change.table.name);
  if (change.kind === 'renameTable') return relation(change.from);
  if (change.kind === 'dropView') return relation(change.view.name);
  if (change.kind === 'dropColumn') return column(change.table, change.column.name);
  if (change.kind === 'renameColumn') return column(change.table, change.from);
  if (change.kind === 'moveColumn') return column(change.from, change.column);
  const isDropped = change.kind === 'dropObject' && change.object.dialect === object.dialect;
  return isDropped && isAmong(change.object, names) && labelOf(change.object);
}
