import { type Entity, type StoredField, storedFields } from '../model/entity.js';
import { keyOf, linkToPrimary, sameName } from '../model/lookup.js';
import { keyColumnsOf, keysOf } from '../model/parts.js';
import type { ForeignKey, Index, ObjectName, Table } from '../model/schema.js';
import type { ReferenceDefinition, UniqueDefinition } from '../runtime/definition.js';
import { columnsIn } from '../sql/expression.js';
import { type ClientNames, propertyNames } from './names.js';

interface UniqueIndex extends UniqueDefinition {
  /** Whether any two rows differ in `fields`, on every engine. */
  readonly isKey: boolean;
  readonly table: Table;
  readonly index: Index;
}

/** An entity's unique indexes, foreign keys and checks, in the names of the client. */
export class EntityConstraints {
  readonly #tables: readonly Table[];

  constructor(
    private readonly entity: Entity,
    private readonly names: ClientNames,
  ) {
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

  /** Those of reference fields, and then the `foreign_keys`. */
  get references(): ReferenceDefinition[] {
    const declared = this.#tables.flatMap((table) => table.foreignKeys.flatMap((key) => this.#foreignKey(table, key)));
    const idOf = ({ fields, to, toFields }: ReferenceDefinition): string => JSON.stringify([fields, to, toFields]);
    return [...new Map([...this.#referenceFields(), ...declared].map((one) => [idOf(one), one])).values()];
  }

  #referenceFields(): ReferenceDefinition[] {
    const fields = storedFields(this.entity);
    const properties = propertyNames(this.entity.fields);
    const targets = new Map(
      fields.flatMap(({ reference }) => (reference ? [[reference.declaredAs, reference.entity] as const] : [])),
    );
    return [...targets].map(([declaredAs, target]) => {
      const partFor = (key: StoredField): StoredField[] =>
        fields.filter(({ reference }) => reference?.declaredAs === declaredAs && reference.field === key.name);
      const to = this.names.of(target);
      const parts = (this.names.entities.get(to)?.key ?? []).flatMap(partFor);
      return { fields: parts.map((field) => properties.get(field) ?? field.name), to };
    });
  }

  #foreignKey(table: Table, key: ForeignKey): ReferenceDefinition[] {
    if (key === linkToPrimary(table)) return [];
    const target = ownersOf(this.names).get(keyOf(key.target));
    if (!target) return [];
    const fields = propertiesFor(this.entity, table.name, key.columns);
    const toFields = propertiesFor(target, key.target, key.targetColumns);
    const targetKey = propertiesFor(target, target.table.name, target.table.primaryKey);
    const isToKey = String(toFields) === String(targetKey);
    return [
      { fields, to: this.names.of(target.fullName), toFields: isToKey ? undefined : toFields, deferred: key.deferred },
    ];
  }
}

/** The properties for some columns of one of an entity's tables. A secondary table repeats the key. */
export function propertiesFor(entity: Entity, table: ObjectName, columns: readonly string[]): string[] {
  const properties = propertyNames(entity.fields);
  const own = [...storedFields(entity).filter((field) => sameName(field.table, table)), ...entity.key];
  return columns.flatMap((column) => {
    const field = own.find((one) => one.column.name === column);
    return field ? (properties.get(field) ?? field.name) : [];
  });
}

const owners = new WeakMap<ClientNames, ReadonlyMap<string, Entity>>();

/** Each entity, by the names of its tables. */
function ownersOf(names: ClientNames): ReadonlyMap<string, Entity> {
  const known =
    owners.get(names) ??
    new Map(
      [...names.entities.values()].flatMap((entity) =>
        [entity.table, ...entity.secondaryTables].map((table) => [keyOf(table.name), entity] as const),
      ),
    );
  owners.set(names, known);
  return known;
}
