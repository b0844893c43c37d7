import type { Knex } from 'knex';
import { UsageError } from '../src/errors.js';
import type { DatabaseTarget } from './registry.js';

/** A connection of Knex's pool, which drops one that has a reason in `__knex__disposed`. */
interface Pooled {
  __knex__disposed?: string;
  promise?(): object;
}

const targets: Readonly<Record<string, (connection: Pooled) => DatabaseTarget>> = {
  pg(connection) {
    const release = (discard: boolean): void => {
      if (discard) connection.__knex__disposed = 'a migration left it unusable';
    };
    return { dialect: 'postgres', pool: { totalCount: 1, connect: () => Object.assign(connection, { release }) } };
  },
  mysql2: (connection) => ({ dialect: 'mysql', pool: { getConnection: () => connection.promise?.() } }),
  'better-sqlite3': (connection) => ({ dialect: 'sqlite', pool: connection }),
};

/** Lends `work` one of Knex's own connections, dressed as the pool that its engine's driver would have. */
export async function borrowFromKnex<Result>(
  { client }: Knex,
  work: (target: DatabaseTarget) => Promise<Result>,
): Promise<Result> {
  const targetOf = Object.hasOwn(targets, client.driverName) ? targets[client.driverName] : undefined;
  if (!targetOf) {
    throw new UsageError(`hope-db/knex cannot use the Knex client "${client.driverName}"`, {
      hint: `use one of ${Object.keys(targets).join(', ')}, or, for another driver of their engines, run "hope-db export --format knex --out DIR"`,
    });
  }
  const connection: Pooled = await client.acquireConnection();
  try {
    return await work(targetOf(connection));
  } finally {
    await client.releaseConnection(connection);
  }
}
