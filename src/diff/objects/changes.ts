import type { Schema, SqlObject } from '../../model/schema.js';
import { fileNameOf, isView, mentionsOf, objectsIn, statementOf } from '../../model/sql-object.js';
import type { Change, ObjectChange } from '../change.js';
import { closureOf, uses } from './order.js';

/**
 * The changes to SQL files that go before those to tables, and after them. Their order matters in one way, forwards and
 * inverted: only what needs no table is created at the very start (see `prerequisitesAmong`).
 */
export function objectChanges(before: Schema, after: Schema): Record<'first' | 'last', ObjectChange[]> {
  const [olds, news] = [byFile(before), byFile(after)];
  const added = [...news].flatMap(([file, object]) => (olds.has(file) ? [] : object));
  const dropped = [...olds].flatMap(([file, object]) => (news.has(file) ? [] : object));
  const replaced = [...news].flatMap(([file, to]) => {
    const from = olds.get(file);
    return from && from.sql !== to.sql ? { kind: 'replaceObject' as const, from, to } : [];
  });
  const early = selfContained(added, after, before);
  const late = selfContained(dropped, before, after);
  const create = (object: SqlObject): ObjectChange => ({ kind: 'createObject', object });
  const drop = (object: SqlObject): ObjectChange => ({ kind: 'dropObject', object });
  return {
    first: [...early.map(create), ...dropped.filter((object) => !late.includes(object)).map(drop)],
    last: [...replaced, ...added.filter((object) => !early.includes(object)).map(create), ...late.map(drop)],
  };
}

/**
 * How many changes at the start are a segment of their own. Row checks run before their segment's first step, and may
 * need a function or a type that the same changeset creates.
 */
export function prerequisitesAmong(changes: readonly Change[]): number {
  const count = changes.findIndex(({ kind }) => kind !== 'createObject');
  const rest = changes.slice(count);
  return count > 0 && rest.some((change) => 'table' in change && change.kind !== 'createTable') ? count : 0;
}

function byFile({ objects = [] }: Schema): Map<string, SqlObject> {
  return new Map(objects.map((object) => [fileNameOf(object), object]));
}

/** Those of the objects that only `own` has which need nothing that differs in `other`. Only PostgreSQL's tables can use them. */
function selfContained(objects: readonly SqlObject[], own: Schema, other: Schema): SqlObject[] {
  const candidates = objectsIn(objects, 'postgres');
  if (candidates.length === 0) return [];
  const relations = [...own.tables, ...own.views, ...other.tables, ...other.views].map(({ name }) => name.name);
  const enums = [...own.tables, ...other.tables].flatMap(({ columns }) =>
    columns.flatMap((column) => column.enum?.native ?? []),
  );
  const others = objectsIn(other.objects ?? [], 'postgres');
  const nameOf = (object: SqlObject): string => statementOf(object).name.name.toLowerCase();
  const ofTables = new Set([...relations, ...enums].map((name) => name.toLowerCase()));
  const taken = new Set([...ofTables, ...others.map(nameOf)]);
  const texts = new Set(others.map(({ sql }) => sql));
  const all = objectsIn(own.objects ?? [], 'postgres');

  const isTied = (object: SqlObject): boolean => {
    if (!candidates.includes(object)) return !texts.has(object.sql);
    if (statementOf(object).on || isView(object) || taken.has(nameOf(object))) return true;
    return [...mentionsOf(object).names.all].some((name) => ofTables.has(name));
  };
  const tied = closureOf(all.filter(isTied), all, (found, candidate) => uses(candidate, found));
  return candidates.filter((object) => !tied.has(object));
}
