import type { PulledDatabase } from '../../../dialects/api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { referencedFirst } from '../../diff/dependency-order.js';
import { type WireField, wireFields } from '../../model/entities/wires.js';
import type { Wire } from '../../model/entity.js';
import { displayName, keyOf } from '../../model/lookup.js';
import { type NamingRule, namingRule, shorten } from '../../model/naming.js';
import type { ObjectName } from '../../model/schema.js';
import type { ModelSettings } from '../../model/settings.js';
import { fieldOf } from './field.js';
import { Identifiers } from './identifiers.js';
import { indexOptionsOf } from './indexes.js';
import { type FieldModel, given, type MessageModel, quoted } from './message-model.js';
import { type ReferenceTarget, referencesOf } from './references.js';
import { recogniseWires } from './wires.js';

/** Makes a message of each table, with all that options can declare. */
export class MessageBuilder {
  /** Wires that a table would have, were its columns in their order. */
  readonly misplacedWires: { readonly table: CatalogTable; readonly wires: readonly Wire[] }[] = [];
  readonly #naming: NamingRule;
  readonly #wireFields: readonly WireField[];
  readonly #messages = new Map<string, string>();
  /** Protos cannot import each other in a circle, so a field refers only to a table whose message is built already. */
  readonly #referable = new Map<string, ReferenceTarget>();
  /** Tables, sequences and indexes share the names of a schema. */
  readonly #taken = new Set<string>();

  constructor(
    private readonly tables: readonly CatalogTable[],
    private readonly database: PulledDatabase,
    private readonly dialect: Dialect,
    private readonly settings: ModelSettings,
  ) {
    this.#naming = namingRule(settings);
    this.#wireFields = wireFields(settings, this.#naming);
    const identifiers = new Identifiers();
    for (const { name } of tables.toSorted((a, b) => Number('schema' in a.name) - Number('schema' in b.name))) {
      this.#messages.set(keyOf(name), identifiers.message(name.name));
      this.#claim(name);
    }
  }

  build(): MessageModel[] {
    const byName = new Map(this.tables.map((table) => [keyOf(table.name), table]));
    return referencedFirst(this.tables).flatMap(({ name }) => {
      const table = byName.get(keyOf(name));
      return table ? this.#message(table) : [];
    });
  }

  #message(table: CatalogTable): MessageModel {
    const message = this.#messages.get(keyOf(table.name)) ?? '';
    const { wires, roles, misplacedWires } = recogniseWires(table, this.#wireFields);
    if (misplacedWires.length > 0) this.misplacedWires.push({ table, wires: misplacedWires });
    this.#referable.set(keyOf(table.name), { table, message });

    const onlyLiveRows = this.settings.uniqueAmongLive && wires.includes('DELETABLE');
    const indexes = table.indexes.filter(
      ({ kind, amongLive = false }) => kind === 'index' || amongLive === onlyLiveRows,
    );
    const references = referencesOf(
      table,
      indexes,
      this.#referable,
      (key, column) => !roles.has(column) && this.database.isReference(table, key),
    );
    const keys = [...references.values()].map(({ key }) => key);
    const identifiers = new Identifiers();
    const names = new Map([...roles].map(([column, { role }]) => [column.name, identifiers.field(role)]));

    const declaredNames = new Map<string, string>();
    const fields = inKeyOrder(table).flatMap((column): FieldModel | [] => {
      const target = references.get(column.name)?.target;
      const name = names.get(column.name) ?? identifiers[target ? 'reference' : 'field'](column.name);
      names.set(column.name, name);
      const declared = this.#declaredName(target ? `${name}_id` : name, column.name);
      declaredNames.set(column.name, declared.name);
      const { followsRule } = declared;
      const pulled = this.database.spell(table, column, keys);
      const context = { table, dialect: this.dialect, name, followsRule, pulled, wire: roles.get(column), target };
      const field = fieldOf(column, context);
      return field ? { ...field, note: field.note ?? (target ? undefined : noteOnKey(table, column)) } : [];
    });

    const { name: tableName, followsRule } = this.#declaredName(message, table.name.name);
    const { fold } = this.dialect.sql;
    const { options, unique } = indexOptionsOf(table, indexes, {
      names,
      references: keys,
      fields,
      derive: (prefix, columns) =>
        fold(shorten([prefix, tableName, ...columns.map((name) => declaredNames.get(name))].join('_'))),
      canName: (name) => this.#claim({ ...table.name, name }) && fold(name) === name,
    });
    return {
      table,
      message,
      wires,
      options: [
        ...given({
          name: !followsRule && quoted(table.name.name),
          schema: table.name.schema && quoted(table.name.schema),
          description: table.comment && quoted(table.comment),
        }),
        ...options,
      ],
      fields: fields.map((field) =>
        unique.has(field) ? { ...field, options: [['unique', 'true'], ...field.options] } : field,
      ),
      entries: [],
    };
  }

  /** The name that the naming rule derives, if the engine would store that as `stored`. Otherwise `stored` itself. */
  #declaredName(identifier: string, stored: string): { name: string; followsRule: boolean } {
    const derived = this.#naming(identifier);
    const followsRule = this.dialect.sql.fold(derived) === stored;
    return { name: followsRule ? derived : stored, followsRule };
  }

  #claim(name: ObjectName): boolean {
    const key = keyOf(name).toLowerCase();
    return !this.#taken.has(key) && Boolean(this.#taken.add(key));
  }
}

/** A primary key takes its order from the fields, so its columns swap places where the table has them in another. */
function inKeyOrder({ columns, primaryKey }: CatalogTable): CatalogColumn[] {
  const keys = primaryKey.flatMap((name) => columns.filter((column) => column.name === name));
  return columns.map((column) => (primaryKey.includes(column.name) && keys.shift()) || column);
}

function noteOnKey({ foreignKeys }: CatalogTable, { name }: CatalogColumn): string | undefined {
  const key = foreignKeys.find(({ columns }) => columns.includes(name));
  return key && `Refers to ${displayName(key.target)}.`;
}
