import type { SqlObject } from '../../../src/model/schema.js';
import { isView, statementOf } from '../../../src/model/sql-object.js';
import type { StoredName } from '../../../src/sql/create-statement.js';
import type { Catalog, CatalogTable, CatalogView, UnmanagedPart } from '../../api/catalog.js';
import type { SqlSyntax } from '../../api/dialect.js';
import { CatalogLookup } from './catalog-lookup.js';

const partKinds: Readonly<Record<string, UnmanagedPart['kind']>> = {
  trigger: 'trigger',
  policy: 'policy',
  rule: 'other',
};

/** The catalog without the views and parts that `objects` declare, which introspection takes for a user's. */
export function withoutObjects(catalog: Catalog, objects: readonly SqlObject[], sql: SqlSyntax): Catalog {
  if (objects.length === 0) return catalog;
  const lookup = new CatalogLookup(catalog, sql);
  const declared = new Set(
    objects.map((object) => {
      const { kind, name, on } = statementOf(object);
      if (!on) return isView(object) ? viewNamed(name, lookup) : undefined;
      const parts = ownerNamed(on, lookup)?.extras.filter((part) => part.kind === partKinds[kind]);
      return lookup.named(parts ?? [], name.name);
    }),
  );
  const rest = <Owner extends CatalogTable | CatalogView>(owner: Owner): Owner => ({
    ...owner,
    extras: owner.extras.filter((part) => !declared.has(part)),
  });
  return {
    ...catalog,
    tables: catalog.tables.map(rest),
    views: catalog.views.filter((view) => !declared.has(view)).map(rest),
  };
}

// A statement may name the default schema, which a Catalog leaves out.

export function viewNamed(name: StoredName, catalog: CatalogLookup): CatalogView | undefined {
  return catalog.view(name) ?? catalog.view({ name: name.name });
}

function ownerNamed(name: StoredName, catalog: CatalogLookup): CatalogTable | CatalogView | undefined {
  return catalog.table(name) ?? viewNamed(name, catalog) ?? catalog.table({ name: name.name });
}
