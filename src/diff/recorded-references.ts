import { storageDefined } from '../model/entities/columns/key-type.js';
import { defined } from '../model/exhaustive.js';
import { findColumn, keyOf } from '../model/lookup.js';
import type { Column, Schema, Table } from '../model/schema.js';
import { same } from './equality.js';
import type { Pair } from './transition/transition.js';

/**
 * A reference takes its type from the `column_definition` of its key. Older changelogs have the plain type there, which
 * works on SQLite and in adopted databases. Such a reference stays as it is recorded until that definition is edited.
 */
export function withRecordedReferences({ before, after }: Pair<Schema>): Schema {
  const byName = ({ tables }: Schema) => new Map(tables.map((table) => [keyOf(table.name), table]));
  const [recorded, declared] = [byName(before), byName(after)];

  /** The unedited definitions of the keys that a recorded column leads to, directly or through other references. */
  function keyDefinitions(table: Table, name: string, seen = new Set<Column>()): string[] {
    return table.foreignKeys.flatMap(({ columns, target, targetColumns }) => {
      const [parent, successor] = [recorded.get(keyOf(target)), declared.get(keyOf(target))];
      const key = parent && findColumn(parent, targetColumns[columns.indexOf(name)] ?? '');
      if (!key || !successor || seen.has(key)) return [];
      if (key.definition === undefined) return keyDefinitions(parent, key.name, seen.add(key));
      return findColumn(successor, key.name)?.definition === key.definition ? key.definition : [];
    });
  }

  function asRecorded(column: Column, table: Table): Column {
    if (isPlain(column, table)) return column;
    const oldTable = recorded.get(keyOf(table.name));
    const old = oldTable && findColumn(oldTable, column.name);
    if (!old || (old.definition ?? old.type.native ?? old.collation ?? table.collation) !== undefined) return column;
    const isInherited = keyDefinitions(oldTable, old.name).some((definition) => {
      const { type, collation } = storageDefined(definition, old.type);
      return same(type, column.type) && collation === column.collation;
    });
    return isInherited ? defined({ ...column, type: old.type, collation: undefined }) : column;
  }

  const tables = after.tables.map((table) => {
    if (recorded.get(keyOf(table.name)) === table || table.columns.every((it) => isPlain(it, table))) return table;
    const columns = table.columns.map((column) => asRecorded(column, table));
    return columns.every((column, at) => column === table.columns[at]) ? table : { ...table, columns };
  });
  return { ...after, tables };
}

function isPlain({ type, collation }: Column, table: Table): boolean {
  return type.native === undefined && collation === table.collation;
}
