import type { Catalog } from '../../../dialects/api/catalog.js';
import type { Connection } from '../../../dialects/api/connection.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import { objectWork } from '../../../dialects/shared/plan/sql-objects.js';
import { adoptedBy, assumedMade } from '../../diff/adoption/as-made.js';
import { transitionOn } from '../../diff/transition/on-engine.js';
import type { TransitionSegment } from '../../diff/transition/segments.js';
import type { Transition } from '../../diff/transition/transition.js';
import type { SqlObject } from '../../model/schema.js';
import { adoptedTransition } from '../../plan/adoption/transition.js';
import { withObjectAccess } from '../run/objects.js';
import { definitionsOf, objectAsFound } from './objects.js';
import { AdoptedTables } from './tables.js';

export function adoptedObjects(segment: TransitionSegment, dialect: Dialect): SqlObject[] {
  return adoptedBy(segment, dialect.dbms).flatMap((change) => (change.kind === 'createObject' ? change.object : []));
}

/** Adds to a catalog what a plan must know of the objects that a segment adopts or makes again. */
export async function withObjects(
  connection: Connection,
  segment: TransitionSegment,
  tables: Catalog | undefined,
): Promise<Catalog | undefined> {
  const { dialect } = connection;
  const adopted = adoptedObjects(segment, dialect);
  const catalog =
    adopted.length === 0
      ? tables
      : { tables: [], views: [], ...tables, objectDefinitions: await definitionsOf(connection, adopted) };
  const transition = transitionOn(transitionAsFound(segment, dialect, catalog), dialect.dbms);
  return withObjectAccess(
    connection,
    objectWork(transition, dialect),
    withDefaultSchema(connection, transition, catalog),
  );
}

function withDefaultSchema({ dialect, defaultSchema }: Connection, { altered }: Transition, catalog?: Catalog) {
  const staysPut = altered.some(({ before, after }) => {
    const schemas = [before, after].map(({ name }) => dialect.sql.foldName(name).schema);
    return defaultSchema !== undefined && schemas.includes(defaultSchema) && schemas.includes(undefined);
  });
  return catalog && staysPut ? { ...catalog, defaultSchema } : catalog;
}

/** A segment's transition, starting from what the database really has of the things that it adopts. */
export function transitionAsFound(segment: TransitionSegment, dialect: Dialect, catalog?: Catalog): Transition {
  const adopted = adoptedBy(segment, dialect.dbms);
  if (!catalog || adopted.length === 0) return adoptedTransition(segment, dialect);
  const onTables = adopted.filter((change) => change.kind !== 'createObject');
  const tables = new AdoptedTables(segment.transition, onTables, catalog, dialect);
  const definitions = catalog.objectDefinitions && new Map(Object.entries(catalog.objectDefinitions));
  const found = adopted.flatMap((change) => {
    if (change.kind !== 'createObject') return tables.asFound(change);
    if (definitions) return objectAsFound(change.object, definitions.get(change.object.name));
    return assumedMade(segment, dialect.dbms).includes(change) ? change : [];
  });
  return adoptedTransition(segment, dialect, found);
}
