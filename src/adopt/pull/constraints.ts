import { canDeclareKey, leadsToKey } from '../../../dialects/shared/introspect/pull-parts.js';
import { keyOf } from '../../model/lookup.js';
import type { MessageContext } from './context.js';
import { dbmsList, given, type OptionSource, quoted, quotedList } from './message-model.js';
import { fieldsNamed, type Outline, overFields } from './outline.js';
import { actionOptions } from './references.js';

export function checkOptions(outline: Outline, { names }: MessageContext): OptionSource[] {
  return (outline.table.checks ?? []).map((check) => [
    'checks',
    given({ name: names.constraint(outline, 'CK', check), sql: quoted(overFields(outline, check.sql)) }),
  ]);
}

/** The `foreign_keys` for those that no field stands for. */
export function foreignKeyOptions(outline: Outline, { outlines, names, database }: MessageContext): OptionSource[] {
  const ofFields = new Set([...outline.references.values()].map(({ key }) => key));
  return outline.table.foreignKeys.flatMap((key): OptionSource[] => {
    const target = outlines.get(keyOf(key.target));
    if (ofFields.has(key) || !target || !canDeclareKey(key, outline.table, target.table)) return [];
    const isToPrimaryKey = key.targetColumns.join('\0') === target.table.primaryKey.join('\0');
    // It cannot be on more engines than the unique key that it leads to.
    const everywhere = { ...target.table, indexes: target.table.indexes.filter((index) => !names.isTaken(index)) };
    const dbms = leadsToKey(key, everywhere) ? undefined : database.indexNamesByTable;
    const options = [
      ...given({
        name: names.constraint(outline, 'FK', key),
        fields: quotedList(fieldsNamed(outline, key.columns)),
        entity: quoted(target.message),
        references: !isToPrimaryKey && quotedList(fieldsNamed(target, key.targetColumns)),
      }),
      ...actionOptions(key),
      ...given({ dbms: dbms && dbmsList(dbms) }),
    ];
    return [['foreign_keys', options]];
  });
}
