import type { Stored } from '../../../dialects/api/runtime.js';
import { ValidationError } from '../errors.js';
import type { MappedEntity, MappedRelation } from '../mapping.js';
import { readKey } from '../repository/options.js';
import { isList, isPlainObject, isRecord } from '../values/guards.js';
import { keyText } from '../wires/rows.js';
import type { InputPath } from './input-path.js';

/** The key of a row that exists already. */
export interface GivenKey {
  readonly path: InputPath;
  readonly given: unknown;
  readonly stored: Stored[];
}

/** What one row asks of one of its relations. */
export interface Request {
  readonly path: InputPath;
  readonly create: readonly unknown[];
  /** The keys of `add`, or of `set`. */
  readonly add: readonly GivenKey[];
  readonly remove: readonly GivenKey[];
  /** For `set`: every other row leaves the relation. */
  readonly replaces: boolean;
}

const operations = { create: ['create', 'add', 'set'], update: ['create', 'add', 'remove', 'set'] };

/** The to-many relations that a row's values write to. */
export function writtenRelations(entity: MappedEntity, values: unknown): MappedRelation[] {
  if (!entity.definition.relations || !isRecord(values)) return [];
  return Object.keys(values).flatMap((name) => {
    const relation = values[name] === undefined ? undefined : entity.relation(name);
    return relation?.many ? relation : [];
  });
}

export function ownValues(entity: MappedEntity, values: Readonly<Record<string, unknown>>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(values).filter(([name]) => !entity.relation(name)?.many));
}

export function readRequest(
  target: MappedEntity,
  given: unknown,
  path: InputPath,
  action: 'create' | 'update',
): Request {
  const allowed = operations[action];
  if (!isPlainObject(given)) throw path.invalid(`must be an object with any of ${allowed.join(', ')}`);
  const lists = new Map<string, unknown[]>();
  for (const [name, list] of Object.entries(given)) {
    if (list === undefined) continue;
    if (!allowed.includes(name)) throw path.to(name).invalid(`is not possible here, unlike ${allowed.join(', ')}`);
    if (!isList(list)) throw path.to(name).invalid('must be an array');
    lists.set(name, Array.from(list));
  }
  const replaces = lists.has('set');
  if (replaces && (lists.has('add') || lists.has('remove')))
    throw path.to('set').invalid('cannot be given with add or remove');

  const keysOf = (name: string): GivenKey[] =>
    (lists.get(name) ?? []).map((key, index) => givenKey(target, key, path.to(name).item(index)));
  const [add, remove] = [keysOf(replaces ? 'set' : 'add'), keysOf('remove')];
  const added = new Set(add.map(({ stored }) => keyText(stored)));
  const both = remove.find(({ stored }) => added.has(keyText(stored)));
  if (both) throw both.path.invalid('is also in add');
  return { path, create: lists.get('create') ?? [], add, remove, replaces };
}

function givenKey(target: MappedEntity, given: unknown, path: InputPath): GivenKey {
  if (target.key.length === 0) throw path.invalid(`cannot be a key, since ${target.name} has no primary key`);
  try {
    return { path, given, stored: readKey(target, given) };
  } catch (error) {
    const [issue] = error instanceof ValidationError ? error.issues : [];
    throw issue ? path.invalid(`is not a key of ${target.name}: ${issue.field} ${issue.reason}`) : error;
  }
}
