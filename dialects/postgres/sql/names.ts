import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { shorten } from '../../../src/model/naming.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, ForeignKey, ObjectName, Table } from '../../../src/model/schema.js';
import { fold, foldName } from './syntax.js';

// These give stored names. A primary key and an identity's sequence are named as PostgreSQL would name them, except
// that it shortens and numbers long or clashing names unpredictably.

export function primaryKeyName(table: ObjectName): string {
  return shorten(`${fold(table.name)}_pkey`);
}

/** The name that the table declares for its primary key, or else the usual one. */
export function keyNameOf(table: Table): string {
  return table.primaryKeyName === undefined ? primaryKeyName(table.name) : fold(table.primaryKeyName);
}

export function identityName(table: ObjectName, column: string): string {
  return shorten(`${fold(table.name)}_${fold(column)}_seq`);
}

/** An index or sequence, which is in the schema of its table. */
export function inSchemaOf(table: ObjectName, storedName: string): ObjectName {
  return { ...foldName(table), name: storedName };
}

export function foldForeignKey(key: ForeignKey): ForeignKey {
  const { name, columns, target, targetColumns, cascade, onDelete, onUpdate, deferred, dbms, ...rest } = key;
  rest satisfies NothingLeft;
  const folded = { name: fold(name), columns: columns.map(fold), target: foldName(target) };
  return { ...key, ...folded, targetColumns: targetColumns.map(fold) };
}

export function sharedSequence(table: ObjectName, { generated }: Column): ObjectName | undefined {
  return generated?.strategy === 'sequence' ? inSchemaOf(table, fold(generated.name)) : undefined;
}

/** The type of a `native_enum`. */
export function enumTypeOf(table: ObjectName, column: Pick<Column, 'enum' | 'definition'>): ObjectName | undefined {
  const native = column.definition === undefined ? column.enum?.native : undefined;
  return native === undefined ? undefined : inSchemaOf(table, fold(native));
}

export function isIdentity(column: Column): boolean {
  return column.generated?.strategy === 'identity';
}

/** The names that a table takes in its schema, where tables, indexes and sequences share one namespace. */
export function relationNames(table: Table): string[] {
  return [
    fold(table.name.name),
    keyNameOf(table),
    ...table.indexes.map((index) => fold(index.name)),
    ...table.columns.filter(isIdentity).map((column) => identityName(table.name, column.name)),
  ];
}

/** Fills shadow columns. Triggers fire in the order of their names, and it must see a row as the user's leave it. */
export const shadowTrigger = `~${temporaryName('shadow')}`;
