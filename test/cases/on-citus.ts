import { afterAll, expect, onTestFinished } from 'vitest';
import { type CitusDatabase, type CitusEngine, citus, distributionOf, emptyOut } from '../support/citus.js';
import type { TestDatabase } from '../support/engines.js';
import type { Case } from './case.js';

/** Citus, with databases that are emptied and used again, because the extension takes seconds to install. */
export function reusingDatabases(): CitusEngine {
  const [all, free]: [CitusDatabase[], CitusDatabase[]] = [[], []];
  afterAll(async () => {
    for (const db of all) await db.drop();
  });
  return {
    ...citus,
    async createDatabase() {
      const db = free.pop() ?? (await citus.openDatabase());
      if (!all.includes(db)) all.push(db);
      onTestFinished(async () => {
        await emptyOut(db);
        free.push(db);
      });
      return db;
    },
  };
}

/** The case with "distribute" on, every entity TENANTABLE, and the tenant in every unique key that lists its columns. */
export function onTenantTables(each: Case): Case {
  if (each.settings?.some((settings) => 'distribute' in settings)) return each;
  const [before, after] = [each.before.map(withTenant), each.after.map(withTenant)];
  // Rows that a key or a join relates must stay with one tenant, the default one. All others go to several shards.
  const areRelated = before.length > 1 || /unique|id: true|table: "|\bItem \w+ =/.test([...before, ...after].join());
  const spread = (rows: Case['rows'][string]) => rows.map((row, at) => ({ TENANT_ID: at + 1, ...row }));
  const { ITEM } = each.rows;
  const hasOwnTenants = /tenant_?id/i.test(JSON.stringify([each.expected, each.restored, each.settings]));
  return {
    ...each,
    before,
    after,
    settings: [
      { ...each.settings?.[0], distribute: true },
      { ...each.settings?.[1], distribute: true },
    ],
    seeded: ITEM && !areRelated && !hasOwnTenants && !each.settings ? { ...each.rows, ITEM: spread(ITEM) } : undefined,
    async verify(db) {
      await expectColocated(db);
      await each.verify?.(db);
    },
  };
}

function withTenant(declaration: string): string {
  const keyed = (part: string): string =>
    /^unique_constraints|unique: true/.test(part) && !part.includes('tenant_id')
      ? part.replace(/((?:column_list|keys): \[(?:"(?:[^"\\]|\\.)*"|[, ])*)\]/, (_, list: string) =>
          list.startsWith('keys') ? `${list}, "{tenant_id}"]` : `${list}, "tenant_id"]`,
        )
      : part;
  return declaration
    .replace(/wires: \[([^\]]+)\]/, (whole, list: string) =>
      /ALL|TENANTABLE/.test(list) ? whole : `wires: [${list === 'NONE' ? '' : `${list}, `}TENANTABLE]`,
    )
    .replace(/(unique_constraints|indexes): \{(?:"(?:[^"\\]|\\.)*"|[^}"])*\}/g, keyed);
}

async function expectColocated(db: TestDatabase): Promise<void> {
  const tables = await distributionOf(db);
  expect(tables.filter(({ by }) => !/^tenant_?id$/i.test(by))).toEqual([]);
  expect(new Set(tables.map(({ group }) => group)).size).toBeLessThanOrEqual(1);
}
