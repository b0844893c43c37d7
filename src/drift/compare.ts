import type { Catalog } from '../../dialects/api/catalog.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import type { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import { lookUpDeclared } from '../../dialects/shared/introspect/declared.js';
import { withoutObjects } from '../../dialects/shared/introspect/sql-objects.js';
import { groupBy } from '../group-by.js';
import { keyOf } from '../model/lookup.js';
import { tableOn } from '../model/parts.js';
import type { ObjectName, Schema } from '../model/schema.js';
import { objectsOn } from '../model/sql-object.js';
import type { View } from '../model/view.js';
import { compareTable } from './compare-table.js';
import type { Difference } from './difference.js';
import { digestOf } from './digest.js';
import { compareDistribution } from './distribution.js';
import { compareExpressions } from './expressions.js';
import { compareNonDefaultOptions } from './non-default-options.js';
import type { Observations } from './observations.js';

export interface Comparison {
  readonly differences: readonly Difference[];
  /** Tables and views that the Schema does not have, by their stored names. */
  readonly unmanaged: readonly { readonly kind: 'table' | 'view'; readonly name: ObjectName }[];
}

/**
 * How a catalog differs from a Schema. Letter case, the names of keys and indexes, and a second copy of a unique key
 * do not count. A view or an expression is compared by its digest, or without one by its columns only.
 */
export function compareWithCatalog(
  schema: Schema,
  whole: Catalog,
  dialect: Dialect,
  { views = [], expressions = [] }: Partial<Observations> = {},
): Comparison {
  // `compareObjects` has what SQL files declare.
  const catalog = withoutObjects(whole, objectsOn(schema.objects ?? [], dialect.dbms), dialect.sql);
  const tables = schema.tables.map((table) => tableOn(table, dialect.dbms));
  const lookup = lookUpDeclared(tables, catalog, dialect.sql);
  const observed = groupBy(expressions, (expression) => expression.declared);
  const digests = new Map(views.map(({ name, digest }) => [keyOf(name), digest]));
  const managed = new Set([
    ...schema.tables.map(({ name }) => lookup.table(name)),
    ...schema.views.map(({ name }) => lookup.view(name)),
  ]);
  return {
    differences: [
      ...tables.flatMap((table) => [
        ...compareTable(table, lookup, dialect),
        ...compareExpressions(table, lookup, observed).filter(({ harmless }) => !harmless),
        ...compareNonDefaultOptions(table, lookup),
      ]),
      ...(dialect.distribute ? compareDistribution(tables, lookup, dialect) : []),
      ...schema.views.flatMap((view) => compareView(view, lookup, digests.get(keyOf(view.name)))),
    ],
    unmanaged: [
      ...lookup.all.tables.filter((table) => !managed.has(table)).map(({ name }) => ({ kind: 'table' as const, name })),
      ...catalog.views.filter((view) => !managed.has(view)).map(({ name }) => ({ kind: 'view' as const, name })),
    ],
  };
}

export function compareView(view: View, catalog: CatalogLookup, digest: string | undefined): Difference[] {
  const subject = { table: view.name, kind: 'view', name: view.name.name };
  const found = catalog.view(view.name);
  if (!found) return [{ ...subject, problem: 'missing' }];
  if (found.missingDefiner) {
    const actual = `${found.missingDefiner.account}, which does not exist`;
    return [{ ...subject, problem: 'changed', attribute: 'definer', expected: 'an account', actual }];
  }
  const [expected, actual] = [view.query.columns.map(({ name }) => name).join(', '), found.columns.join(', ')];
  if (expected.toLowerCase() !== actual.toLowerCase()) {
    return [{ ...subject, problem: 'changed', attribute: 'columns', expected, actual }];
  }
  return digest === undefined || found.sql === '' || digest === digestOf(found.sql)
    ? []
    : [{ ...subject, problem: 'changed' }];
}
