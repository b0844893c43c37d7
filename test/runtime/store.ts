import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, beforeEach } from 'vitest';
import type { Engine, TestDatabase } from '../support/engines.js';
import { openProject } from '../support/project.js';
import { isUnfriendly } from '../support/unfriendly.js';
import { type Client, connect, type Database } from './generated/index.js';

/** The database of proto/store.proto, empty at the start of each test. */
export interface Store {
  readonly engine: Engine;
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

export async function migrateStore(raw: TestDatabase): Promise<void> {
  const paths = ['proto/store.proto', 'hope-db.config.json'];
  const project = openProject(
    Object.fromEntries(paths.map((path) => [path, readFileSync(new URL(path, import.meta.url))])),
  );
  try {
    await project.ok('diff', '--write', 'store');
    await project.ok('migrate', '--url', raw.url);
  } finally {
    project.remove();
  }
}

/** Gives a function that opens a client on the one database, in the suite where it is called. */
export function useStoreDatabase(engine: Engine): (targetFor?: (url: string) => Target) => Store {
  let raw: TestDatabase;
  beforeAll(async () => {
    raw = await engine.openDatabase();
    await migrateStore(raw);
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
      db = await connect(targetFor(raw.appUrl));
    });
    afterAll(() => db?.close());
    return {
      engine,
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
