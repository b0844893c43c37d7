import { type CreateStatement, readCreate } from '../sql/create-statement.js';
import { type FileDialect, fileDialects, spellingOf } from '../sql/engine-text.js';
import { type Mentions, mentionsIn, type Names } from '../sql/mentions.js';
import { isRoutine, parametersOf } from '../sql/routine.js';
import { displayName } from './lookup.js';
import type { Dbms, SqlObject } from './schema.js';

const statements = new WeakMap<SqlObject, CreateStatement>();
const mentions = new WeakMap<SqlObject, Mentions>();

export function statementOf(object: SqlObject): CreateStatement {
  const statement = statements.get(object) ?? readCreate(object.sql, object.dialect);
  if (!statement) throw new Error(`${fileNameOf(object)} was accepted without a CREATE statement`);
  statements.set(object, statement);
  return statement;
}

export function mentionsOf(object: SqlObject): Mentions {
  const found = mentions.get(object) ?? mentionsIn(statementOf(object), object.dialect);
  mentions.set(object, found);
  return found;
}

/** Identifies the object in a Schema. */
export function fileNameOf({ name, dialect }: Pick<SqlObject, 'name' | 'dialect'>): string {
  return `${name}.${dialect}.sql`;
}

/** `function slug`, `trigger stamp on book`. */
export function labelOf(object: SqlObject): string {
  const { kind, name, on } = statementOf(object);
  return `${kind} ${displayName(name)}${on ? ` on ${displayName(on)}` : ''}`;
}

/** Equal for two objects that a database could not hold together, or that overload one name. */
export function placeInDatabase(object: SqlObject): string {
  const { kind, name, on } = statementOf(object);
  if (object.dialect !== 'postgres') return `${kind} ${displayName(name)}`.toLowerCase();
  return kind === 'index' ? `${kind} ${displayName({ ...on, ...name })}` : labelOf(object);
}

/** As `placeInDatabase`, but it tells overloads apart. */
export function identityOf(object: SqlObject): string {
  const statement = statementOf(object);
  if (object.dialect !== 'postgres' || !isRoutine(statement)) return placeInDatabase(object);
  const inputs = parametersOf(statement).filter(({ isInput }) => isInput);
  return `${placeInDatabase(object)}(${inputs.map(({ type }) => spellingOf(type)).join(', ')})`;
}

/** The objects that one dialect builds. MariaDB takes a MySQL file unless it has its own of that name. */
export function objectsIn(objects: readonly SqlObject[], dialect: FileDialect | undefined): SqlObject[] {
  const own = objects.filter((object) => object.dialect === dialect);
  if (dialect !== 'mariadb') return own;
  const names = new Set(own.map(({ name }) => name));
  return objects.filter(
    (object) => object.dialect === dialect || (object.dialect === 'mysql' && !names.has(object.name)),
  );
}

export function objectsOn(objects: readonly SqlObject[], dbms: Dbms): SqlObject[] {
  return objectsIn(objects, dbms === 'postgresql' ? 'postgres' : fileDialects.find((dialect) => dialect === dbms));
}

export function isView(object: SqlObject): boolean {
  return statementOf(object).kind.endsWith('view');
}

/** Whether SQL with these names uses the object. What an extension brings has names of its own, which are not known. */
export function isAmong(object: SqlObject, { all, called, relations }: Names): boolean {
  const statement = statementOf(object);
  const name = statement.name.name.toLowerCase();
  if (statement.on || statement.kind === 'extension') return false;
  if (isRoutine(statement)) return called.has(name);
  return (isView(object) ? relations : all).has(name);
}
