import { shorten } from '../../../src/model/naming.js';
import type { Column, ObjectName, Table } from '../../../src/model/schema.js';
import { fold, foldName } from './syntax.js';

// Derived names are those that the server would choose, except that it shortens and numbers them unpredictably.
// All are given as stored.

export function primaryKeyName(table: ObjectName): string {
  return shorten(`${fold(table.name)}_pkey`);
}

export function identityName(table: ObjectName, column: string): string {
  return shorten(`${fold(table.name)}_${fold(column)}_seq`);
}

/** An index or sequence, which is in the schema of its table. */
export function beside(table: ObjectName, storedName: string): ObjectName {
  return { ...foldName(table), name: storedName };
}

export function sharedSequence(table: ObjectName, { generated }: Column): ObjectName | undefined {
  return generated?.strategy === 'sequence' ? beside(table, fold(generated.name)) : undefined;
}

export function isIdentity(column: Column): boolean {
  return column.generated?.strategy === 'identity';
}

/** The names that a table takes in its schema, where tables, indexes and sequences share one namespace. */
export function relationNames(table: Table): string[] {
  return [
    fold(table.name.name),
    primaryKeyName(table.name),
    ...table.indexes.map((index) => fold(index.name)),
    ...table.columns.filter(isIdentity).map((column) => identityName(table.name, column.name)),
  ];
}
