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
import { sketchField } from './field.js';
import { Identifiers } from './identifiers.js';
import { sketchIndexes } from './indexes.js';
import { type EntitySketch, type FieldSketch, given, quoted } from './message-model.js';
import { type Referable, referencesOf } from './references.js';
import { recogniseWires } from './wires.js';

/** Says as much of each table as the options can. */
export class Sketcher {
  /** Wires that a table would have, were its columns in their order. */
  readonly passedOver: { readonly table: CatalogTable; readonly wires: readonly Wire[] }[] = [];
  readonly #naming: NamingRule;
  readonly #wireFields: readonly WireField[];
  readonly #messages = new Map<string, string>();
  /** Protos cannot import each other in a circle, so a field refers only to a table that is sketched already. */
  readonly #referable = new Map<string, Referable>();
  /** Tables, sequences and indexes share the names of a schema. */
  readonly #taken = new Set<string>();

  constructor(
    private readonly tables: readonly CatalogTable[],
    private readonly survey: PulledDatabase,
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

  sketch(): EntitySketch[] {
    const live = new Map(this.tables.map((table) => [keyOf(table.name), table]));
    return referencedFirst(this.tables).flatMap(({ name }) => {
      const table = live.get(keyOf(name));
      return table ? this.#entity(table) : [];
    });
  }

  #entity(table: CatalogTable): EntitySketch {
    const message = this.#messages.get(keyOf(table.name)) ?? '';
    const { wires, roles, passedOver } = recogniseWires(table, this.#wireFields);
    if (passedOver.length > 0) this.passedOver.push({ table, wires: passedOver });
    this.#referable.set(keyOf(table.name), { table, message });

    const countsLive = this.settings.uniqueAmongLive && wires.includes('DELETABLE');
    const indexes = table.indexes.filter(({ kind, amongLive = false }) => kind === 'index' || amongLive === countsLive);
    const references = referencesOf(
      table,
      indexes,
      this.#referable,
      (key, column) => !roles.has(column) && this.survey.isReference(table, key),
    );
    const keys = [...references.values()].map(({ key }) => key);
    const identifiers = new Identifiers();
    const names = new Map([...roles].map(([column, { role }]) => [column.name, identifiers.field(role)]));

    const spelled = new Map<string, string>();
    const fields = inKeyOrder(table).flatMap((column): FieldSketch | [] => {
      const target = references.get(column.name)?.target;
      const name = names.get(column.name) ?? identifiers[target ? 'reference' : 'field'](column.name);
      names.set(column.name, name);
      const declared = this.#spelling(target ? `${name}_id` : name, column.name);
      spelled.set(column.name, declared.name);
      const { followsRule } = declared;
      const spelling = this.survey.spell(table, column, keys);
      const setting = { table, dialect: this.dialect, name, followsRule, spelling, wire: roles.get(column), target };
      const field = sketchField(column, setting);
      return field ? { ...field, note: field.note ?? (target ? undefined : noteOnKey(table, column)) } : [];
    });

    const { name: tableName, followsRule } = this.#spelling(message, table.name.name);
    const { options, unique } = sketchIndexes(table, indexes, {
      names,
      references: keys,
      fields,
      derive: (prefix, columns) =>
        this.dialect.sql.fold(shorten([prefix, tableName, ...columns.map((name) => spelled.get(name))].join('_'))),
      canName: (name) => this.#claim({ ...table.name, name }) && this.dialect.sql.fold(name) === name,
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
      additions: [],
    };
  }

  /** How the protos will spell a name: as the rule does, if that is stored alike. */
  #spelling(identifier: string, stored: string): { name: string; followsRule: boolean } {
    const derived = this.#naming(identifier);
    const followsRule = this.dialect.sql.fold(derived) === stored;
    return { name: followsRule ? derived : stored, followsRule };
  }

  #claim(name: ObjectName): boolean {
    const key = keyOf(name).toLowerCase();
    return !this.#taken.has(key) && Boolean(this.#taken.add(key));
  }
}

/** A key has its columns in the order of their fields, which counts for more than their order in the table. */
function inKeyOrder({ columns, primaryKey }: CatalogTable): CatalogColumn[] {
  const keys = primaryKey.flatMap((name) => columns.filter((column) => column.name === name));
  return columns.map((column) => (primaryKey.includes(column.name) && keys.shift()) || column);
}

function noteOnKey({ foreignKeys }: CatalogTable, { name }: CatalogColumn): string | undefined {
  const key = foreignKeys.find(({ columns }) => columns.includes(name));
  return key && `Refers to ${displayName(key.target)}.`;
}
