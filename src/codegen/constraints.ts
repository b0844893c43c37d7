import { type Entity, storedFields } from '../model/entity.js';
import { sameName } from '../model/lookup.js';
import { keyColumnsOf, keysOf } from '../model/parts.js';
import type { Index, ObjectName, Table } from '../model/schema.js';
import type { UniqueDefinition } from '../runtime/definition.js';
import { columnsIn } from '../sql/expression.js';
import { propertyNames } from './names.js';

interface UniqueIndex extends UniqueDefinition {
  /** Whether any two rows differ in `fields`, on every engine. */
  readonly isKey: boolean;
  readonly table: Table;
  readonly index: Index;
}

/** An entity's unique indexes and checks, in the names of the client. */
export class EntityConstraints {
  readonly #tables: readonly Table[];

  constructor(private readonly entity: Entity) {
    this.#tables = [entity.table, ...entity.secondaryTables];
  }

  get unique(): UniqueIndex[] {
    return this.#tables.flatMap((table) =>
      table.indexes
        .filter(({ kind }) => kind !== 'index')
        .map((index) => ({
          name: index.name,
          fields: propertiesFor(this.entity, table.name, columnsIn(...keysOf(index).map((key) => key.expression))),
          amongLive: index.amongLive,
          isKey: keyColumnsOf(index) !== undefined && index.dbms === undefined,
          table,
          index,
        })),
    );
  }

  get checks(): { readonly name: string; readonly sql: string; readonly table: Table }[] {
    return this.#tables.flatMap((table) => (table.checks ?? []).map(({ name, sql }) => ({ name, sql, table })));
  }
}

/** The properties for some columns of one of an entity's tables. A secondary table repeats the key, and may the tenant. */
export function propertiesFor(entity: Entity, table: ObjectName, columns: readonly string[]): string[] {
  const properties = propertyNames(entity.fields);
  const fields = storedFields(entity);
  const repeated = [...entity.key, ...fields.filter(({ role }) => role === 'tenant_id')];
  const own = [...fields.filter((field) => sameName(field.table, table)), ...repeated];
  return columns.flatMap((column) => {
    const field = own.find((one) => one.column.name === column);
    return field ? (properties.get(field) ?? field.name) : [];
  });
}
