import { expressionsOf } from '../../model/expressions.js';
import { sameName } from '../../model/lookup.js';
import type { SqlObject, Table } from '../../model/schema.js';
import { isAmong, mentionsOf, statementOf } from '../../model/sql-object.js';
import { nameOf } from '../../sql/engine-text.js';
import { type Names, namesInSql } from '../../sql/mentions.js';

/** Whether `object` cannot be created before `other`. */
export function isBoundTo(object: SqlObject, other: SqlObject): boolean {
  return object !== other && (isAmong(other, mentionsOf(object).bound) || isPlacedBy(object, other));
}

/** Whether `object` names `other`, if only in the body of a routine. */
export function uses(object: SqlObject, other: SqlObject): boolean {
  return object !== other && (isAmong(other, mentionsOf(object).names) || isPlacedBy(object, other));
}

/** MySQL's FOLLOWS and PRECEDES. */
export function isPlacedBy(object: SqlObject, other: SqlObject): boolean {
  const [{ on, rest }, target] = [statementOf(object), statementOf(other)];
  if (!on || !target.on || !sameName(on, target.on)) return false;
  const at = rest.findIndex(({ key }) => key === 'FOLLOWS' || key === 'PRECEDES');
  return at >= 0 && nameOf(rest[at + 1], object.dialect)?.toLowerCase() === target.name.name.toLowerCase();
}

/** Extensions, and then each object after those that it uses. A cycle is broken at the body of a routine. */
export function usedFirst(objects: readonly SqlObject[]): SqlObject[] {
  const ordered = objects.filter((object) => statementOf(object).kind === 'extension');
  const others = objects.filter((object) => !ordered.includes(object));
  const waiting = new Map(others.map((object) => [object, others.filter((other) => uses(object, other))]));
  const take = (object: SqlObject): void => {
    ordered.push(object);
    waiting.delete(object);
  };
  while (waiting.size > 0) {
    const count = waiting.size;
    for (const [object, used] of waiting) if (!used.some((other) => waiting.has(other))) take(object);
    if (waiting.size < count) continue;
    const left = [...waiting.keys()];
    const unbound = left.find((object) => !left.some((other) => isBoundTo(object, other))) ?? left[0];
    if (unbound) take(unbound);
  }
  return ordered;
}

/** `start`, and those of `objects` that are linked to it, directly or through one another. */
export function closureOf(
  start: Iterable<SqlObject>,
  objects: readonly SqlObject[],
  isLinked: (found: SqlObject, candidate: SqlObject) => boolean,
): Set<SqlObject> {
  const all = new Set(start);
  for (const found of all)
    for (const candidate of objects) if (!all.has(candidate) && isLinked(found, candidate)) all.add(candidate);
  return all;
}

const tableNames = new WeakMap<Table, Names>();

/** The names in a table's own SQL: its native types, defaults, computations, checks and indexes. */
export function namesInTable(table: Table): Names {
  const names = tableNames.get(table) ?? namesInExpressions(sqlIn(table));
  tableNames.set(table, names);
  return names;
}

export function namesInExpressions(expressions: readonly (string | undefined)[]): Names {
  return namesInSql(
    expressions
      .join('\n,')
      .replace(/\{[^{}]*\}/g, '0')
      .replaceAll('`', '"'),
    'postgres',
  );
}

function sqlIn(table: Table): (string | undefined)[] {
  return [
    ...table.columns.flatMap(({ type, definition }) => [type.native, definition].filter(Boolean)),
    ...expressionsOf(table).map(({ sql }) => sql),
  ];
}
