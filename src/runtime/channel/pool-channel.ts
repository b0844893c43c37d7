import type { TransactionSettings } from 'kysely';
import type { Pool, Result, Session, Statement } from '../../../dialects/api/runtime.js';
import { Mutex } from '../../../dialects/shared/driver/mutex.js';
import { type Channel, runAndCommit, TransactionChannel } from './channel.js';
import { Sender } from './sender.js';

export class PoolChannel implements Channel {
  readonly isTransaction = false;

  /**
   * Under row-level security, every statement runs in a transaction that begins with the sender's `setTenantSql`, so
   * that the setting never stays on a pooled connection, even behind PgBouncer.
   */
  constructor(
    private readonly pool: Pick<Pool, 'dialect' | 'acquire'>,
    private readonly sender: Sender = new Sender(),
    private readonly explainCommit: (error: unknown, channel: Channel) => unknown = (error) => error,
  ) {}

  async run(statement: Statement): Promise<Result> {
    if (this.sender.setTenantSql) return runAndCommit(await this.begin({}), (channel) => channel.run(statement));
    const session = await this.pool.acquire();
    try {
      return await this.sender.run(session, statement);
    } finally {
      session.release();
    }
  }

  async *stream(statement: Statement, chunkSize: number): AsyncIterable<Result> {
    if (this.sender.setTenantSql) {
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
      yield* this.sender.stream(session.stream(statement, chunkSize, false), statement);
    } finally {
      session.release();
    }
  }

  async begin(settings: TransactionSettings): Promise<TransactionChannel> {
    const { sender, explainCommit: explain } = this;
    const { setTenantSql } = sender;
    const statements = this.pool.dialect.begin(settings);
    const session = await this.pool.acquire();
    try {
      for (const sql of setTenantSql ? [[...statements, setTenantSql].join('; ')] : statements) {
        await sender.run(session, { sql });
      }
    } catch (error) {
      session.release(true);
      throw error;
    }
    const transaction = { session, checks: [], explain, setTenantSql };
    return new TransactionChannel(transaction, sender, 0, (broken) => session.release(broken));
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
    const channel = new PoolChannel({ dialect: this.pool.dialect, acquire }, this.sender, this.explainCommit);
    return { channel, release: () => session.release(isBroken) };
  }
}
