import type { PulledColumn, PulledTable } from '../../../dialects/api/adoption.js';
import { dependenciesFirst } from '../../diff/dependency-order.js';
import type { WireField } from '../../model/entities/wires.js';
import { keyOf } from '../../model/lookup.js';
import { type Expression, withColumnsRenamed, withoutOuterParentheses } from '../../sql/expression.js';
import { Identifiers } from './identifiers.js';
import { type Reference, type ReferenceTarget, referencesOf } from './references.js';
import { type RecognisedWires, recogniseWires } from './wires.js';

/** The names and kinds of a message's fields. All messages have theirs before any gets options, which name them. */
export interface Outline extends ReferenceTarget, RecognisedWires {
  /** In the order of the fields. */
  readonly columns: readonly PulledColumn[];
  /** These two are by column. */
  readonly references: ReadonlyMap<string, Reference>;
  readonly fieldNames: ReadonlyMap<string, string>;
}

/** By the key of the table's name, and each after those that it refers to. */
export function outlinesOf(
  tables: readonly PulledTable[],
  wireFields: readonly WireField[],
  typeNames: Identifiers,
): Map<string, Outline> {
  const defaultSchemaFirst = tables.toSorted((a, b) => Number('schema' in a.name) - Number('schema' in b.name));
  const messages = new Map(defaultSchemaFirst.map((table) => [table, typeNames.message(table.name.name)]));
  // Protos cannot import each other in a circle, so a field refers only to a table that has been reached already.
  const referable = new Map<string, ReferenceTarget>();
  const outlines = new Map<string, Outline>();

  for (const table of targetsFirst(tables)) {
    const message = messages.get(table) ?? '';
    referable.set(keyOf(table.name), { table, message });
    const wires = recogniseWires(table, wireFields);
    const columns = inKeyOrder(table);
    const plain = columns.filter((column) => !wires.roles.has(column));
    const references = referencesOf(table, plain, referable);

    const identifiers = new Identifiers();
    const fieldNames = new Map([...wires.roles].map(([column, { role }]) => [column.name, identifiers.field(role)]));
    for (const { name } of plain) fieldNames.set(name, identifiers[references.has(name) ? 'reference' : 'field'](name));
    outlines.set(keyOf(table.name), { table, message, ...wires, columns, references, fieldNames });
  }
  return outlines;
}

/** A circle of foreign keys is cut at one that may be NULL, if there is one. */
function targetsFirst(tables: readonly PulledTable[]): PulledTable[] {
  const roughly = dependenciesFirst(tables, ({ foreignKeys }) => foreignKeys.map(({ target }) => target));
  return dependenciesFirst(roughly, ({ foreignKeys, columns }) =>
    foreignKeys.flatMap((key) =>
      columns.some((it) => it.nullable && key.columns.includes(it.name)) ? [] : key.target,
    ),
  );
}

/** A primary key takes its order from the fields, so its columns swap places where the table has them in another. */
function inKeyOrder({ columns, primaryKey }: PulledTable): PulledColumn[] {
  const keys = primaryKey.flatMap((name) => columns.filter((column) => column.name === name));
  return columns.map((column) => (primaryKey.includes(column.name) && keys.shift()) || column);
}

export function fieldsNamed({ fieldNames }: Outline, columns: readonly string[]): string[] {
  return columns.map((column) => fieldNames.get(column) ?? column);
}

/** An expression as a proto has it, with fields in the place of columns. */
export function overFields({ fieldNames }: Outline, expression: Expression): Expression {
  return withColumnsRenamed(withoutOuterParentheses(expression), (column) => fieldNames.get(column) ?? column);
}
