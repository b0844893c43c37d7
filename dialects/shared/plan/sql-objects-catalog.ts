import type { Transition } from '../../../src/diff/transition/transition.js';
import { throwIfErrors } from '../../../src/errors.js';
import { displayName, keyOf } from '../../../src/model/lookup.js';
import type { SqlObject } from '../../../src/model/schema.js';
import { isView, labelOf, statementOf } from '../../../src/model/sql-object.js';
import type { Catalog, CatalogView } from '../../api/catalog.js';
import type { SqlSyntax } from '../../api/dialect.js';
import type { ObjectWork } from '../../api/sql-objects.js';
import { CatalogLookup } from '../introspect/catalog-lookup.js';
import { viewNamed, withoutObjects } from '../introspect/sql-objects.js';
import { refusal, unmanagedViewsOver } from './unmanaged-dependents.js';

export interface ObjectSurroundings {
  /** For planning the tables. It lacks the declared views, the parts that are dropped or replaced, and `readers`. */
  readonly catalog?: Catalog;
  /** Users' views over the declared ones that are dropped and made again. Each comes after those that it reads. */
  readonly readers: readonly CatalogView[];
  /** Statements that give an object that is made again its grants, and the triggers that users put on it. */
  restore(old: SqlObject): string[];
}

/** What a database has around the objects. Throws if one cannot be dropped without harm to a user's view. */
export function surroundingsOf(
  work: ObjectWork,
  transition: Transition,
  actual: Catalog | undefined,
  sql: SqlSyntax,
): ObjectSurroundings {
  if (!actual) return { readers: [], restore: () => [] };
  const replaced = work.arriving.flatMap(({ replaces }) => replaces ?? []);
  const withViews = withoutObjects(
    actual,
    [...work.leaving, ...replaced].filter((object) => !isView(object)),
    sql,
  );
  const catalog = withoutObjects(withViews, work.objects.before.filter(isView), sql);
  const [all, unmanaged] = [new CatalogLookup(withViews, sql), new CatalogLookup(catalog, sql)];
  const viewOf = (object: SqlObject): CatalogView | undefined =>
    isView(object) ? viewNamed(statementOf(object).name, all) : undefined;
  const readersOf = (objects: readonly SqlObject[]): CatalogView[] =>
    unmanagedViewsOver(
      objects.flatMap((object) => viewOf(object)?.name ?? []),
      { transition, catalog: unmanaged },
    );

  throwIfErrors(
    work.leaving.flatMap((object) =>
      readersOf([object])
        .filter(({ create }) => create.length === 0 || !replaced.includes(object))
        .map(({ name }) =>
          refusal(
            `the view ${displayName(name)}, which hope-db does not manage, reads ${labelOf(object)}, which must be dropped`,
            replaced.includes(object)
              ? 'drop that view, migrate, and make it again'
              : 'drop that view before this change, or make it read something else',
          ),
        ),
    ),
  );
  const readers = readersOf(work.leaving);
  const names = new Set(readers.map(({ name }) => keyOf(name)));
  return {
    catalog: { ...catalog, views: catalog.views.filter(({ name }) => !names.has(keyOf(name))) },
    readers,
    restore: (old) => [
      ...(viewOf(old)?.extras.flatMap(({ create }) => create) ?? []),
      ...(new Map(Object.entries(actual.objectAccess ?? {})).get(old.name) ?? []),
    ],
  };
}
