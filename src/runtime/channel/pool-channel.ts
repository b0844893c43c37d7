import type { TransactionSettings } from 'kysely';
import type { Pool, Result, Session, Statement } from '../../../dialects/api/runtime.js';
import { Mutex } from '../../../dialects/shared/driver/mutex.js';
import { type Channel, settle, type TransactionChannel } from './channel.js';
import { Transaction } from './transaction.js';

export class PoolChannel implements Channel {
  readonly #pool: Pick<Pool, 'dialect' | 'acquire'>;
  readonly #confinement: string | undefined;

  /**
   * `confinement` tells row-level security the tenant. Every statement then runs in a transaction that begins with it,
   * so that the setting never outlasts this use of a pooled connection, behind PgBouncer too.
   */
  constructor(pool: Pick<Pool, 'dialect' | 'acquire'>, confinement?: string) {
    this.#pool = pool;
    this.#confinement = confinement;
  }

  async run(statement: Statement): Promise<Result> {
    if (this.#confinement) return settle(await this.begin({}), (channel) => channel.run(statement));
    const session = await this.#pool.acquire();
    try {
      return await session.run(statement);
    } finally {
      session.release();
    }
  }

  async *stream(statement: Statement, chunkSize: number): AsyncIterable<Result> {
    if (this.#confinement) {
      const transaction = await this.begin({});
      try {
        yield* transaction.stream(statement, chunkSize);
        return await transaction.commit();
      } finally {
        await transaction.rollback();
      }
    }
    const session = await this.#pool.acquire();
    try {
      yield* session.stream(statement, chunkSize, false);
    } finally {
      session.release();
    }
  }

  async begin(settings: TransactionSettings): Promise<TransactionChannel> {
    const statements = this.#pool.dialect.begin(settings);
    const session = await this.#pool.acquire();
    try {
      for (const sql of this.#confinement ? [[...statements, this.#confinement].join('; ')] : statements) {
        await session.run({ sql });
      }
    } catch (error) {
      session.release(true);
      throw error;
    }
    return new Transaction(session, 0, (broken) => session.release(broken));
  }

  async pin(): ReturnType<Channel['pin']> {
    const session = await this.#pool.acquire();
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
    const channel = new PoolChannel({ dialect: this.#pool.dialect, acquire }, this.#confinement);
    return { channel, release: () => session.release(isBroken) };
  }
}
