import { propertiesFor } from '../codegen/constraints.js';
import { ClientNames } from '../codegen/names.js';
import type { Entity, Model } from '../model/entity.js';
import type { Table } from '../model/schema.js';
import type { Definition, ReferenceDefinition } from '../runtime/definition.js';
import { lexiconFor, tokenize } from '../sql/tokens.js';

interface WrittenKey {
  readonly table: string;
  readonly columns: readonly string[];
  readonly target: string;
  /** Empty for the target's primary key. */
  readonly targetColumns: readonly string[];
}

/** Adds the foreign keys that `liquibase` entries and `column_definition`s make, which the model does not know. */
export function withWrittenKeys(definition: Definition, model: Model): Definition {
  const keys = model.schema.tables.flatMap(keysWrittenIn);
  if (keys.length === 0) return definition;
  const names = new ClientNames(model.entities);
  const byTable = new Map([...names.entities.values()].map((entity) => [entity.table.name.name.toLowerCase(), entity]));
  const entities = { ...definition.entities };
  for (const key of keys) {
    const [entity, target] = [byTable.get(key.table), byTable.get(key.target)];
    const own = entity && entities[names.of(entity.fullName)];
    if (!entity || !own || !target) continue;
    const referred = key.targetColumns.length > 0 ? key.targetColumns : target.table.primaryKey;
    const [fields, toFields] = [propertiesOf(entity, key.columns), propertiesOf(target, referred)];
    const { references = [] } = own;
    if (fields.length !== key.columns.length || toFields.length !== fields.length) continue;
    if (references.some((known) => String(known.fields) === String(fields))) continue;
    const reference: ReferenceDefinition = { fields, to: names.of(target.fullName), toFields };
    entities[names.of(entity.fullName)] = { ...own, references: [...references, reference] };
  }
  return { ...definition, entities };
}

function propertiesOf(entity: Entity, columns: readonly string[]): string[] {
  const declared = columns.flatMap(
    (column) => entity.table.columns.find(({ name }) => name.toLowerCase() === column.toLowerCase())?.name ?? [],
  );
  return propertiesFor(entity, entity.table.name, declared);
}

function keysWrittenIn({ name, columns, scripts }: Table): WrittenKey[] {
  const table = name.name.toLowerCase();
  return [
    ...columns.flatMap((column) => keysIn(column.definition ?? '', table, column.name)),
    ...scripts.flatMap(({ statements }) => statements.flatMap((sql) => keysIn(sql, table))),
  ];
}

/** Names come in lower case, without their quotes and schemas. */
function keysIn(sql: string, ownTable: string, ownColumn?: string): WrittenKey[] {
  if (!/references/i.test(sql)) return [];
  const tokens = [...tokenize(sql, { ...lexiconFor(sql), brackets: true })];
  const keys = tokens.map(({ key }) => key);
  const nameAt = (at: number): string => (tokens[at]?.text ?? '').replace(/^["`[]|["`\]]$/g, '').toLowerCase();
  const lastPart = (at: number): number => (keys[at + 1] === '.' ? lastPart(at + 2) : at);
  const listAt = (at: number): string[] =>
    keys[at] === '(' || keys[at] === ',' ? [nameAt(at + 1), ...(keys[at + 2] === ',' ? listAt(at + 2) : [])] : [];

  return keys.flatMap((key, at) => {
    if (key !== 'REFERENCES') return [];
    const opening = keys.lastIndexOf('(', at);
    const isOfTable = keys[at - 1] === ')' && keys.slice(Math.max(0, opening - 3), opening).includes('FOREIGN');
    const columns = isOfTable ? listAt(opening) : ownColumn === undefined ? [] : [ownColumn];
    const altered = keys.lastIndexOf('TABLE', at) + 1;
    const table = altered > 0 ? nameAt(lastPart(altered + Number(keys[altered] === 'ONLY'))) : ownTable;
    const target = lastPart(at + 1);
    const targetColumns = keys[target + 1] === '(' ? listAt(target + 1) : [];
    return columns.length > 0 ? { table, columns, target: nameAt(target), targetColumns } : [];
  });
}
