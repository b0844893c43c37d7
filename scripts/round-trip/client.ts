import { deepStrictEqual, ok } from 'node:assert/strict';
import { ClientNames, propertyNames } from '../../src/codegen/names.js';
import { isComputed } from '../../src/model/column.js';
import { type Entity, type Model, type StoredField, storedFields } from '../../src/model/entity.js';
import { sameName } from '../../src/model/lookup.js';

type Row = Record<string, unknown>;

interface Repository {
  find(options: { limit: number }): Promise<Row[]>;
  get(key: unknown): Promise<Row | undefined>;
  create(values: Row): Promise<Row>;
  update(key: unknown, changes: Row): Promise<Row>;
  delete(key: unknown): Promise<unknown>;
}

export interface GeneratedClient {
  unscoped(scope: { actor: number }): Record<string, Repository>;
  close(): Promise<void>;
}

/** Reads each entity's rows, and writes those that have a key. Every value must read back as it was written. */
export async function readAndWrite(client: GeneratedClient, model: Model): Promise<void> {
  const repositories = client.unscoped({ actor: 1 });
  for (const [name, entity] of new ClientNames(model.entities).entities) {
    const repository = repositories[name];
    ok(repository, `the client has no repository ${name}`);
    await tryEntity(repository, entity, model).catch((error: Error) => {
      throw new Error(`${entity.name}: ${error.message}`);
    });
  }
}

async function tryEntity(repository: Repository, entity: Entity, { schema }: Model): Promise<void> {
  const rows = await repository.find({ limit: 1000 });
  const [first, last] = [rows[0], rows.at(-1)];
  ok(first && last, 'it has no rows');
  if (entity.key.length === 0) return;

  const properties = propertyNames(entity.fields);
  const pick = (row: Row | undefined, fields: readonly StoredField[]): Row =>
    Object.fromEntries(fields.map((field) => properties.get(field) ?? '').map((name) => [name, row?.[name]]));
  const keyOf = (row: Row): unknown => {
    const key = pick(row, entity.key);
    return entity.key.length > 1 ? key : Object.values(key)[0];
  };
  deepStrictEqual(await repository.get(keyOf(first)), first);

  const { table } = entity;
  const given = storedFields(entity).filter(({ role, column }) => !role && !column.generated && !isComputed(column));
  const triggers = (schema.objects ?? []).filter(({ sql }) => /\btrigger\b/i.test(sql));
  const kept = given.filter(
    ({ column }) => !triggers.some(({ sql }) => sql.toLowerCase().includes(column.name.toLowerCase())),
  );

  // The first row takes those of the last one's values that no constraint ties to the rest of the row.
  const unique = table.indexes.filter(({ kind }) => kind !== 'index');
  const tied = [
    table.primaryKey,
    ...[...unique, ...table.foreignKeys, ...(table.checks ?? [])].map((it) => it.columns),
  ];
  const free = kept.filter(({ column }) => !tied.flat().includes(column.name));
  if (free.length > 0) {
    await repository.update(keyOf(first), pick(last, free));
    deepStrictEqual(pick(await repository.get(keyOf(first)), free), pick(last, free));
  }

  // The last row goes and comes back, if no other can refer to it.
  if (schema.tables.some(({ foreignKeys }) => foreignKeys.some(({ target }) => sameName(target, table.name)))) return;
  if (entity.wires.includes('DELETABLE') || entity.wires.includes('TENANTABLE')) return;
  await repository.delete(keyOf(last));
  deepStrictEqual(await repository.get(keyOf(last)), undefined);
  const created = await repository.create(pick(last, given));
  deepStrictEqual(pick(await repository.get(keyOf(created)), kept), pick(last, kept));
}
