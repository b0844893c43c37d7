import type { Catalog } from '../../dialects/api/catalog.js';
import type { Connection } from '../../dialects/api/connection.js';
import { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import { viewNamed } from '../../dialects/shared/introspect/sql-objects.js';
import type { Schema, SqlObject } from '../model/schema.js';
import { isView, objectsOn, statementOf } from '../model/sql-object.js';
import type { Difference } from './difference.js';
import { digestOf } from './digest.js';
import type { Observations } from './observations.js';

/** What the database has of an object. There is no digest for a user who may not read its definition. */
export async function findObject(connection: Connection, object: SqlObject): Promise<{ digest?: string } | undefined> {
  const rows = await connection.query(connection.dialect.objects.definitionQuery(object));
  if (rows.length === 0) return undefined;
  return rows.every(({ definition }) => definition)
    ? { digest: digestOf(rows.map((row) => Object.values(row).map(String))) }
    : {};
}

/** What the engine made of the objects' texts. */
export async function observeObjects(
  connection: Connection,
  objects: readonly SqlObject[],
): Promise<Pick<Observations, 'objects'>> {
  const observed = [];
  for (const object of objects) {
    const actual = (await findObject(connection, object))?.digest;
    if (actual) observed.push({ declared: digestOf(object.sql), actual });
  }
  return observed.length > 0 ? { objects: observed } : {};
}

/** The objects of SQL files that are missing, or are no longer what the engine made of them. `notes` are in the ledger's order. */
export async function compareObjects(
  connection: Connection,
  schema: Schema,
  catalog: Catalog,
  notes: readonly Observations[],
): Promise<Difference[]> {
  // A dry run's script may have made any object again.
  const seen = notes.slice(
    Math.max(
      0,
      notes.findLastIndex(({ unseen }) => unseen),
    ),
  );
  const expected = new Map(
    seen.flatMap(({ objects = [] }) => objects.map(({ declared, actual }) => [declared, actual])),
  );
  const lookup = new CatalogLookup(catalog, connection.dialect.sql);
  const differences: Difference[] = [];
  for (const object of objectsOn(schema.objects ?? [], connection.dialect.dbms)) {
    const { name, on } = statementOf(object);
    if (on && lookup.table(on)?.options?.hidesTriggers) continue;
    const [found, digest] = [await findObject(connection, object), expected.get(digestOf(object.sql))];
    const account = isView(object) && viewNamed(name, lookup)?.missingDefiner?.account;
    if (!found) differences.push(differenceOf(object, 'missing'));
    else if (account) {
      const actual = `${account}, which does not exist`;
      differences.push({ ...differenceOf(object, 'changed'), attribute: 'definer', expected: 'an account', actual });
    } else if (digest && found.digest && digest !== found.digest) differences.push(differenceOf(object, 'changed'));
  }
  return differences;
}

/** An object that is on no table stands in the table's place, as a view does. */
export function differenceOf(object: SqlObject, problem: Difference['problem']): Difference {
  const { kind, name, on = name } = statementOf(object);
  return { table: on, kind, name: name.name, problem };
}
