import type { Dialect } from '../../dialects/api/dialect.js';
import type { CatalogLookup } from '../../dialects/shared/introspect/catalog-lookup.js';
import type { Diagnostic } from '../errors.js';
import { groupBy } from '../group-by.js';
import { columnWithRole, displayName } from '../model/lookup.js';
import type { Distribution, Table } from '../model/schema.js';
import type { Difference } from './difference.js';

const local = 'local';

/** For a database that has Citus: how each table is spread, and whether a tenant's rows are all on one node. */
export function compareDistribution(tables: readonly Table[], catalog: CatalogLookup, { sql }: Dialect): Difference[] {
  // Without the setting, Citus is the user's own affair.
  if (!tables.some(({ distribution }) => distribution)) return [];
  const differences: Difference[] = [];
  const differ = ({ name }: Table, attribute: string, expected: string, actual: string): void => {
    differences.push({ table: name, kind: 'table', name: name.name, problem: 'changed', attribute, expected, actual });
  };
  const sharded = tables.flatMap((table) => {
    const found = catalog.table(table.name);
    if (!found) return [];
    const tenant = columnWithRole(table, 'tenant_id');
    const column = tenant && (catalog.column(table.name, tenant.name)?.name ?? sql.fold(tenant.name));
    const [expected, actual] = [
      describe(table.distribution, column),
      describe(found.distribution, found.shards?.column),
    ];
    if (expected !== actual) differ(table, 'distribution', expected, actual);
    return expected === actual && found.shards
      ? { table, type: tenant?.type.name, group: found.shards.colocation }
      : [];
  });
  // Citus colocates only tables whose tenants have one type. The largest group is taken to be the right one.
  for (const alike of groupBy(sharded, ({ type }) => type).values()) {
    const [largest = [], ...others] = [...groupBy(alike, ({ group }) => group).values()].sort(
      (a, b) => b.length - a.length,
    );
    const example = largest[0] && displayName(largest[0].table.name);
    for (const { table } of others.flat()) differ(table, 'colocation', `with ${example}`, 'apart from it');
  }
  return differences;
}

function describe(distribution: Distribution | undefined, column: string | undefined): string {
  if (!distribution) return local;
  return distribution === 'reference' ? 'a copy on every node' : `by ${column}`;
}

export function adviceOnDistribution(differences: readonly Difference[]): Diagnostic[] {
  if (!differences.some(({ attribute, actual }) => attribute === 'distribution' && actual === local)) return [];
  const message = 'this database has Citus, but not all of its tables are distributed';
  return [{ severity: 'warning', message, hint: 'run "hope-db distribute"' }];
}
