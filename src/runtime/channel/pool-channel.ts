import type { TransactionSettings } from 'kysely';
import type { Pool, Result, Session, Statement } from '../../../dialects/api/runtime.js';
import { Mutex } from '../../../dialects/shared/driver/mutex.js';
import { type Channel, runAndCommit, TransactionChannel } from './channel.js';

export class PoolChannel implements Channel {
  /**
   * `setTenantSql` sets the tenant for row-level security. Every statement then runs in a transaction that begins with
   * it, so that the setting never stays on a pooled connection, even behind PgBouncer.
   */
  constructor(
    private readonly pool: Pick<Pool, 'dialect' | 'acquire'>,
    private readonly setTenantSql?: string,
    private readonly explainCommit: (error: unknown) => unknown = (error) => error,
  ) {}

  async run(statement: Statement): Promise<Result> {
    if (this.setTenantSql) return runAndCommit(await this.begin({}), (channel) => channel.run(statement));
    const session = await this.pool.acquire();
    try {
      return await session.run(statement);
    } finally {
      session.release();
    }
  }

  async *stream(statement: Statement, chunkSize: number): AsyncIterable<Result> {
    if (this.setTenantSql) {
      const transaction = await this.begin({});
      try {
        yield* transaction.stream(statement, chunkSize);
        return await transaction.commit();
      } finally {
        await transaction.rollback();
      }
    }
    const session = await this.pool.acquire();
    try {
      yield* session.stream(statement, chunkSize, false);
    } finally {
      session.release();
    }
  }

  async begin(settings: TransactionSettings): Promise<TransactionChannel> {
    const statements = this.pool.dialect.begin(settings);
    const session = await this.pool.acquire();
    try {
      for (const sql of this.setTenantSql ? [[...statements, this.setTenantSql].join('; ')] : statements) {
        await session.run({ sql });
      }
    } catch (error) {
      session.release(true);
      throw error;
    }
    return new TransactionChannel(session, 0, { checks: [], explain: this.explainCommit }, (broken) =>
      session.release(broken),
    );
  }

  async pin(): ReturnType<Channel['pin']> {
    const session = await this.pool.acquire();
    const turns = new Mutex();
    let isBroken = false;
    const acquire = async (): Promise<Session> => {
      const endTurn = await turns.acquire();
      return {
        run: (statement) => session.run(statement),
        stream: (...parameters) => session.stream(...parameters),
        abortedBy: (error) => session.abortedBy(error),
        release(broken = false) {
          isBroken ||= broken;
          endTurn();
        },
      };
    };
    const channel = new PoolChannel({ dialect: this.pool.dialect, acquire }, this.setTenantSql, this.explainCommit);
    return { channel, release: () => session.release(isBroken) };
  }
}
