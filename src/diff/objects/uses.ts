import type { ObjectName, SqlObject } from '../../model/schema.js';
import { isAmong, mentionsOf, statementOf } from '../../model/sql-object.js';
import type { StoredName } from '../../sql/create-statement.js';
import type { Reference, Scope } from '../../sql/references.js';

/** A table or view, with the names of its columns in lower case. */
export interface Relation {
  readonly name: ObjectName;
  readonly columns: ReadonlySet<string>;
}

/** A table or view that a text names, or one of its columns. */
export interface Use<Found extends Relation> {
  readonly relation: Found;
  readonly column?: string;
  /** Otherwise the name is in a string, or may be a variable's, or may mean another table's column. */
  readonly isCertain: boolean;
}

/** Finds a relation by a name in SQL. A name with a schema that no relation has is in the default one. */
export function relationFinder<Found extends Relation>(
  relations: Iterable<Found>,
): (name: StoredName) => Found | undefined {
  const key = ({ schema = '', name }: ObjectName): string => `${schema}.${name}`.toLowerCase();
  const byName = new Map([...relations].map((relation) => [key(relation.name), relation]));
  return (name) => byName.get(key(name)) ?? byName.get(key({ name: name.name }));
}

/** What an object's text names. `objects` are those of its engine, among which are the triggers that call it. */
export function usesOf<Found extends Relation>(
  object: SqlObject,
  objects: readonly SqlObject[],
  find: (name: StoredName) => Found | undefined,
): Use<Found>[] {
  const { relations, columns, inStrings, ownNames, takesRows } = mentionsOf(object);
  const found = (names: readonly StoredName[]): Found[] => [...new Set(names.flatMap((name) => find(name) ?? []))];
  const calls = (other: SqlObject): boolean =>
    statementOf(other).kind === 'trigger' && isAmong(object, mentionsOf(other).names);
  // NEW and OLD are rows of these. On PostgreSQL a trigger's code is a function of its own.
  const isFunction = object.dialect === 'postgres' && statementOf(object).kind === 'function';
  const owners = found((isFunction ? objects.filter(calls) : [object]).flatMap((owner) => statementOf(owner).on ?? []));
  const named = found(relations);

  function resolve({ name, qualifier, scope, isTarget }: Reference, isCode: boolean): Use<Found>[] {
    const among = (candidates: readonly Found[], isCertain: boolean): Use<Found>[] =>
      candidates
        .filter(({ columns }) => columns.has(name))
        .map((relation) => ({ relation, column: name, isCertain: isCertain && isCode }));
    for (let at: Scope | undefined = scope; at; at = at.outer) {
      const sources = at.sources.filter(({ alias }) => qualifier === undefined || alias === qualifier);
      const tables = found(sources.slice(0, isTarget ? 1 : undefined).map(({ table }) => table));
      const uses = among(tables, qualifier !== undefined || isTarget || !ownNames.has(name));
      if (uses.length > 0 || (qualifier !== undefined && sources.length > 0)) return uses;
    }
    if (qualifier === undefined) return [];
    if (qualifier === 'new' || qualifier === 'old') return among(owners, owners.length === 1);
    const table = find({ name: qualifier });
    if (table && named.includes(table)) return among([table], true);
    // A variable that holds a row, or the alias of a subquery.
    return takesRows ? among(named, false) : [];
  }

  return [
    ...named.map((relation) => ({ relation, isCertain: true })),
    ...found(inStrings.relations).map((relation) => ({ relation, isCertain: false })),
    ...columns.flatMap((reference) => resolve(reference, true)),
    ...inStrings.columns.flatMap((reference) => resolve(reference, false)),
  ];
}
