import { type DatabaseConnection, DialectAdapterBase, type Driver, Kysely } from 'kysely';
import type { ClientContext } from '../context.js';
import { ScopingCompiler } from './compiler.js';
import { KyselyConnection } from './connection.js';
import { unscopable } from './nodes.js';

/** A Kysely that goes through the same channel, and so the same transaction, as a client's repositories. */
export function createKysely(context: ClientContext): Kysely<unknown> {
  const compiler = new ScopingCompiler(context);
  return new Kysely({
    dialect: {
      createDriver: () => driverFor(context, compiler),
      createQueryCompiler: () => compiler,
      createAdapter: () => new Adapter(),
      createIntrospector() {
        // Kysely's Migrator comes here first, to look for its own table.
        throw unscopable('introspection', 'use "hope-db drift"; in place of a Migrator, use "hope-db migrate"');
      },
    },
  });
}

class Adapter extends DialectAdapterBase {
  // Where the engine lacks RETURNING, the compiler stages the write or refuses it.
  override get supportsReturning(): boolean {
    return true;
  }

  async acquireMigrationLock(): Promise<void> {
    throw unscopable('migrations', 'use "hope-db migrate"');
  }

  async releaseMigrationLock(): Promise<void> {}
}

function driverFor(context: ClientContext, compiler: ScopingCompiler): Driver {
  return {
    async init() {},
    // The pool is the database's, and closes with it.
    async destroy() {},
    async acquireConnection() {
      const { channel, release } = await context.channel.pin();
      return new KyselyConnection({ ...context, channel }, compiler, release);
    },
    async releaseConnection(connection) {
      await ours(connection).end('rollback');
      ours(connection).release();
    },
    beginTransaction: (connection, settings) => ours(connection).begin(settings),
    commitTransaction: (connection) => ours(connection).end('commit'),
    rollbackTransaction: (connection) => ours(connection).end('rollback'),
    savepoint: (connection, name) => ours(connection).begin({}, name),
    releaseSavepoint: (connection, name) => ours(connection).end('commit', name),
    async rollbackToSavepoint(connection, name) {
      await ours(connection).end('rollback', name);
      await ours(connection).begin({}, name);
    },
  };
}

function ours(connection: DatabaseConnection): KyselyConnection {
  if (!(connection instanceof KyselyConnection)) throw new Error('Kysely gave back a connection that is not ours');
  return connection;
}
