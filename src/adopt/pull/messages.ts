import type { PulledDatabase } from '../../../dialects/api/adoption.js';
import type { CatalogColumn, CatalogTable } from '../../../dialects/api/catalog.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { dependenciesFirst } from '../../diff/dependency-order.js';
import { wireFields } from '../../model/entities/wires.js';
import { displayName, keyOf } from '../../model/lookup.js';
import { namingRule, shorten } from '../../model/naming.js';
import type { ForeignKey, ObjectName } from '../../model/schema.js';
import type { ModelSettings } from '../../model/settings.js';
import { fieldOf } from './field.js';
import { Identifiers } from './identifiers.js';
import { indexOptionsOf } from './indexes.js';
import { type FieldModel, given, type MessageModel, quoted } from './message-model.js';
import { type ReferenceTarget, referencesOf } from './references.js';
import { recogniseWires } from './wires.js';

export interface PullContext {
  readonly database: PulledDatabase;
  readonly dialect: Dialect;
  readonly settings: ModelSettings;
}

/** Makes a message of each table, with all that options can declare. */
export function messagesFor(
  tables: readonly CatalogTable[],
  { database, dialect, settings }: PullContext,
): MessageModel[] {
  const naming = namingRule(settings);
  const fieldsOfWires = wireFields(settings, naming);
  const messages = new Map<string, string>();
  // Protos cannot import each other in a circle, so a field refers only to a table whose message is built already.
  const referable = new Map<string, ReferenceTarget>();
  // Tables, sequences and indexes share the names of a schema.
  const taken = new Set<string>();

  const messageNames = new Identifiers();
  for (const { name } of tables.toSorted((a, b) => Number('schema' in a.name) - Number('schema' in b.name))) {
    messages.set(keyOf(name), messageNames.message(name.name));
    claim(name);
  }
  return dependenciesFirst(tables, ({ foreignKeys }) => foreignKeys.map(({ target }) => target)).map(messageFor);

  function messageFor(table: CatalogTable): MessageModel {
    const message = messages.get(keyOf(table.name)) ?? '';
    const { wires, roles, misplacedWires } = recogniseWires(table, fieldsOfWires);
    referable.set(keyOf(table.name), { table, message });

    const onlyLiveRows = settings.uniqueAmongLive && wires.includes('DELETABLE');
    const indexes = table.indexes.filter(
      ({ kind, amongLive = false }) => kind === 'index' || amongLive === onlyLiveRows,
    );
    const isAllowed = (key: ForeignKey, column: CatalogColumn): boolean =>
      !roles.has(column) && database.isReference(table, key);
    const references = referencesOf(table, indexes, referable, isAllowed);
    const keys = [...references.values()].map(({ key }) => key);
    const identifiers = new Identifiers();
    const names = new Map([...roles].map(([column, { role }]) => [column.name, identifiers.field(role)]));

    const declaredNames = new Map<string, string>();
    const fields = inKeyOrder(table).flatMap((column): FieldModel | [] => {
      const target = references.get(column.name)?.target;
      const name = names.get(column.name) ?? identifiers[target ? 'reference' : 'field'](column.name);
      names.set(column.name, name);
      const declared = declaredName(target ? `${name}_id` : name, column.name);
      declaredNames.set(column.name, declared.name);
      const { followsRule } = declared;
      const pulled = database.pullColumn(table, column, keys);
      const context = { table, dialect, name, followsRule, pulled, wire: roles.get(column), target };
      const field = fieldOf(column, context);
      return field ? { ...field, note: field.note ?? (target ? undefined : noteOnKey(table, column)) } : [];
    });

    const { name: tableName, followsRule } = declaredName(message, table.name.name);
    const { fold } = dialect.sql;
    const { options, unique } = indexOptionsOf(table, indexes, {
      names,
      references: keys,
      fields,
      derive: (prefix, columns) =>
        fold(shorten([prefix, tableName, ...columns.map((name) => declaredNames.get(name))].join('_'))),
      canName: (name) => claim({ ...table.name, name }) && fold(name) === name,
    });
    return {
      table,
      message,
      wires,
      misplacedWires,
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
  function declaredName(identifier: string, stored: string): { name: string; followsRule: boolean } {
    const derived = naming(identifier);
    const followsRule = dialect.sql.fold(derived) === stored;
    return { name: followsRule ? derived : stored, followsRule };
  }

  function claim(name: ObjectName): boolean {
    const key = keyOf(name).toLowerCase();
    return !taken.has(key) && Boolean(taken.add(key));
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
