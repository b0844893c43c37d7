import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach, describe } from 'vitest';
import { clientDefinition } from '../../src/codegen/definition.js';
import { loadConfig } from '../../src/project/config.js';
import { loadModel } from '../../src/project/load-model.js';
import * as hope from '../../src/runtime/index.js';
import { citus } from '../support/citus.js';
import { type Engine, postgres, type TestDatabase } from '../support/engines.js';
import { openProject } from '../support/project.js';
import { isUnfriendly } from '../support/unfriendly.js';
import { definition as generated } from './generated/definition.js';
import type { Client, connect, Database, DatabaseTypes } from './generated/index.js';

/** The database of proto/store.proto, empty at the start of each test. */
export interface Store {
  readonly engine: Engine;
  /** Under the `distribute` setting, with or without Citus. */
  readonly isDistributed: boolean;
  readonly isCitus: boolean;
  readonly definition: hope.Definition;
  /** Sees the tables without hope-db. */
  readonly raw: TestDatabase;
  readonly db: Database;
  /** Tenant 1, as actor 11. */
  readonly ann: Client;
  /** Tenant 2, as actor 22. */
  readonly bob: Client;
}

type Target = Parameters<typeof connect>[0];

const tables =
  'COMMENT ARTICLE_TAG TAG ARTICLE FOLLOW AUTHOR SHIPMENT LINE NOTE PRODUCT CATEGORY MEMBER COUNTRY SAMPLE DEFAULTED EVENT CLOSE BY_SEQUENCE BY_COUNTER BY_UUID BY_CLOCK';

interface StoreOptions {
  readonly distribute?: boolean;
}

/** With `distribute`, the three keys that are unique across tenants become unique within each, as they must. */
export function storeFiles({ distribute = false }: StoreOptions = {}): Record<string, string> {
  const read = (path: string): string => readFileSync(new URL(path, import.meta.url), 'utf8');
  const [proto, config] = [read('proto/store.proto'), read('hope-db.config.json')];
  if (!distribute) return { 'proto/store.proto': proto, 'hope-db.config.json': config };
  const within = (column: string): string => `unique_constraints: { column_list: ["tenant_id", "${column}"] }`;
  return {
    'proto/store.proto': proto
      .replaceAll(' unique: true', '')
      .replace('name: "PRODUCT"', `$& ${within('barcode')}`)
      .replace(/(message Member \{[^{]*\{)/, `$1 ${within('email')} ${within('handle')} `),
    'hope-db.config.json': JSON.stringify({ ...JSON.parse(config), distribute }),
  };
}

/** The fields of one of those three keys. */
export function uniqueBy({ isDistributed }: Store, field: 'barcode' | 'email' | 'handle'): string[] {
  return isDistributed ? ['tenantId', field] : [field];
}

/** Gives the definition of the client for it. */
export async function migrateStore(raw: TestDatabase, options: StoreOptions = {}): Promise<hope.Definition> {
  const project = openProject(storeFiles(options));
  try {
    await project.ok('diff', '--write', 'store');
    await project.ok('migrate', '--url', raw.url);
    return options.distribute ? clientDefinition(loadModel(loadConfig({ cwd: project.cwd }))) : generated;
  } finally {
    project.remove();
  }
}

/** Gives a function that opens a client on the one database, in the suite where it is called. */
export function useStoreDatabase(
  engine: Engine,
  options: StoreOptions = {},
): (targetFor?: (url: string) => Target) => Store {
  let raw: TestDatabase;
  let definition: hope.Definition;
  beforeAll(async () => {
    raw = await engine.openDatabase();
    definition = await migrateStore(raw, options);
    // Otherwise one transaction could not empty both the tenants' tables and the shared ones.
    if (engine === citus) await raw.run("SET citus.multi_shard_modify_mode = 'sequential'");
    if (engine.name === 'sqlite') await raw.query('PRAGMA journal_mode = WAL');
  });
  afterAll(() => raw?.drop());
  beforeEach(() => {
    const deletes = tables.split(' ').map((table) => `DELETE FROM ${raw.quote(table)}`);
    return raw.run(['BEGIN', 'UPDATE CATEGORY SET PARENT_ID = NULL', ...deletes, 'COMMIT'].join('; '));
  });

  return (targetFor = (url) => url) => {
    let db: Database;
    beforeAll(async () => {
      db = await hope.connect<DatabaseTypes>(definition, targetFor(raw.appUrl));
    });
    afterAll(() => db?.close());
    return {
      engine,
      isDistributed: options.distribute ?? false,
      isCitus: engine === citus,
      get definition() {
        return definition;
      },
      get raw() {
        return raw;
      },
      get db() {
        return db;
      },
      get ann() {
        return db.as({ tenant: 1n, actor: 11n });
      },
      get bob() {
        return db.as({ tenant: 2n, actor: 22n });
      },
    };
  };
}

/** One suite under `distribute` on PostgreSQL alone, and one on Citus. */
export function describeDistributed(title: string, suite: (store: Store) => void): void {
  for (const [name, engine] of Object.entries({ postgres, citus })) {
    describe.runIf(engine.available && !isUnfriendly)(`${title}, distributed on ${name}`, () =>
      suite(useStoreDatabase(engine, { distribute: true })()),
    );
  }
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Where row-level security binds the user, PostgreSQL may refuse an upsert onto a hidden row instead of skipping it. */
export function skippedByPolicy(error: Error): [] {
  if (isUnfriendly && /violates row-level security policy \(USING/.test(error.message)) return [];
  throw error;
}

/** Calls a method as JavaScript would, with arguments that its type forbids. */
export async function untyped(target: object, method: string, ...parameters: unknown[]): Promise<unknown> {
  return Reflect.apply(Reflect.get(target, method), target, parameters);
}

/** Matches a ValidationError about exactly these fields. */
export function invalid(...fields: string[]): object {
  return { name: 'ValidationError', issues: fields.map((field) => ({ field })) };
}
