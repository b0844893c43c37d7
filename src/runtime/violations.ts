import type { Statement, Violation } from '../../dialects/api/runtime.js';
import { type FailedWrite, foreignKeyError, violationIn } from './broken-references.js';
import { CheckViolationError, UniqueViolationError } from './errors.js';
import type { MappedEntity } from './mapping.js';
import type { SchemaMapping } from './schema-mapping.js';

/** Turns a driver's error for a violated key or declared check into the error class that all engines share. */
export async function translateError(error: unknown, context: FailedWrite, statement: Statement): Promise<unknown> {
  const { entity, mapping } = context;
  const violation = violationIn(error, mapping);
  const hidden = entity.fields.filter(({ definition }) => definition.hidden);
  // Errors get logged with their causes, and here PostgreSQL quotes the whole row.
  if (hidden.length > 0 && error instanceof Error) Reflect.deleteProperty(error, 'detail');
  switch (violation?.kind) {
    case undefined:
      return error;
    case 'foreignKey':
      return foreignKeyError(context, statement, violation, error);
    case 'check': {
      // Programs rely on getting the driver's error for a check that the protos do not declare.
      const check = declaredCheck(violation.name, entity, mapping);
      return check === undefined ? error : new CheckViolationError(entity.name, check, error);
    }
    case 'unique': {
      const fields = uniqueFields(violation, entity);
      // MySQL's message quotes the key's values. One that the protos do not declare may have any of the fields.
      const mayShow = hidden.some(({ name }) => fields.length === 0 || fields.includes(name));
      return new UniqueViolationError(entity.name, fields, mayShow ? undefined : error);
    }
  }
}

/** A trigger or a foreign key's action may break a check of another entity. */
function declaredCheck(name: string, entity: MappedEntity, { definition }: SchemaMapping): string | undefined {
  const checks = [entity.definition, ...Object.values(definition.entities)].flatMap(({ checks = [] }) => checks);
  return named(name, checks, (check) => check);
}

function uniqueFields({ name, columns }: Violation & { kind: 'unique' }, entity: MappedEntity): readonly string[] {
  const { key = [], keyName, unique = [], uniqueIndexes = [] } = entity.definition;
  // A violation with neither a name nor columns is of the primary key.
  if (name === undefined && columns === undefined) return key;
  const keys = [{ name: keyName, fields: key }, ...unique, ...uniqueIndexes];
  const columnsOf = (fields: readonly string[]): string =>
    entity
      .storedKey(fields.map((field) => entity.field(field)))
      .map(({ column }) => column)
      .join('\0');
  const found =
    (name === undefined ? undefined : named(name, keys, (one) => one.name)) ??
    keys.find(({ fields }) => columnsOf(fields) === columns?.join('\0'));
  return found?.fields ?? [];
}

/** The engine may have folded the name, or the database was adopted with another letter case. */
function named<Item>(
  name: string,
  items: readonly Item[],
  nameOf: (item: Item) => string | undefined,
): Item | undefined {
  return (
    items.find((item) => nameOf(item) === name) ??
    items.find((item) => nameOf(item)?.toLowerCase() === name.toLowerCase())
  );
}
