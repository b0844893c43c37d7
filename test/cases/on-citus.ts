import { afterAll, expect, onTestFinished } from 'vitest';
import { type CitusDatabase, type CitusEngine, citus, distributionOf, emptyOut } from '../support/citus.js';
import type { TestDatabase } from '../support/engines.js';
import { createProject } from '../support/project.js';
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
  const areRelated =
    before.length > 1 ||
    /unique|primary_key_name|views:|id: true|table: "|\bItem \w+ =/.test([...before, ...after].join());
  const spread = (rows: Case['rows'][string]) => rows.map((row, at) => ({ TENANT_ID: at + 1, ...row }));
  const { ITEM } = each.rows;
  const hasOwnTenants = /tenant_?id/i.test(JSON.stringify([each.expected, each.restored, each.settings]));
  return {
    ...each,
    before,
    after,
    // Citus renames no constraint.
    inPlace: each.name.includes('renamed') ? undefined : each.inPlace,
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
  const listing = (part: string): string =>
    part.includes('tenant_id')
      ? part
      : part.replace(/((column_list|keys|fields|references): \[(?:"(?:[^"\\]|\\.)*"|[, ])*)\]/g, '$1, "tenant_id"]');
  const uniqueFields: string[] = [];
  return declaration
    .replace(/(\w+)( = \d+ \[.*persistence\.column\) = \{.*?)unique: true/g, (_, name: string, options: string) => {
      uniqueFields.push(`unique_constraints: { column_list: ["${name}"] }`);
      return name + options;
    })
    .replace(/wires: \[([^\]]+)\]/, (whole, list: string) =>
      /ALL|TENANTABLE/.test(list) ? whole : `wires: [${list === 'NONE' ? '' : `${list}, `}TENANTABLE]`,
    )
    .replace(/persistence\.table\) = \{/, (start) => [start, ...uniqueFields].join(' '))
    .replace(/(unique_constraints|indexes|foreign_keys): \{(?:"(?:[^"\\]|\\.)*"|[^}"])*\}/g, (part) =>
      /^unique_constraints|unique: true|references: \[(?!"id"\])/.test(part) ? listing(part) : part,
    );
}

/** What `check` says of declarations that no changelog can distribute. */
export const undistributable = /"distribute" cannot work/;

export async function isUndistributable({ before, after, settings }: Case): Promise<boolean> {
  const project = createProject();
  for (const [at, declarations] of [before, after].entries()) {
    project.declare(...declarations);
    project.write('hope-db.config.json', JSON.stringify(settings?.[at]));
    if (undistributable.test((await project.cli('diff')).stderr)) return true;
  }
  return false;
}

async function expectColocated(db: TestDatabase): Promise<void> {
  const tables = await distributionOf(db);
  expect(tables.filter(({ by }) => !/^tenant_?id$/i.test(by))).toEqual([]);
  expect(new Set(tables.map(({ group }) => group)).size).toBeLessThanOrEqual(1);
}
