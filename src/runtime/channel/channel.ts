import type { TransactionSettings } from 'kysely';
import type { Result, Session, Statement } from '../../../dialects/api/runtime.js';
import { Mutex, type WaitLimit } from '../../../dialects/shared/driver/mutex.js';
import { HopeDbError, messageOf } from '../../errors.js';
import type { Sender } from './sender.js';

/** Where statements go: to any connection of the pool, or into one transaction. */
export interface Channel {
  readonly isTransaction: boolean;
  run(statement: Statement): Promise<Result>;
  stream(statement: Statement, chunkSize: number): AsyncIterable<Result>;
  /** In a transaction it makes a savepoint. `forApp`: the app's code runs in it, so waiting for it has a timeout. */
  begin(settings: TransactionSettings, forApp: boolean): Promise<TransactionChannel>;
  /** A channel whose statements all use one connection, until it is released. */
  pin(): Promise<{ readonly channel: Channel; release(): void }>;
  /** Only in a transaction: `check` runs just before the outermost one commits, and stops that by throwing. */
  beforeCommit?(check: CommitCheck): void;
  /** Only in a transaction: the same one, for the statements of another client. */
  sharedWith?(sender: Sender): Channel;
}

type CommitCheck = (channel: Channel) => Promise<void>;

/** What a transaction shares with its savepoints. */
interface Transaction {
  readonly session: Session;
  readonly checks: ((outermost: TransactionChannel) => Promise<void>)[];
  /** Translates the error of a COMMIT. */
  explain(error: unknown, channel: Channel): unknown;
  /** The one that is in effect, if that is known. */
  setTenantSql: string | undefined;
}

/** Commits if `work` resolves, and otherwise rolls back. */
export async function runAndCommit<Value>(
  transaction: TransactionChannel,
  work: (channel: Channel) => Promise<Value>,
): Promise<Value> {
  try {
    const value = await work(transaction);
    await transaction.commit();
    return value;
  } finally {
    await transaction.rollback();
  }
}

const nestedWaitLimit: WaitLimit = {
  milliseconds: 5000,
  error: () =>
    new HopeDbError('a transaction was used while one nested in it stayed open', {
      hint: 'inside a nested transaction, use the client that its callback is given',
    }),
};

/** A transaction or a savepoint. While a nested one is open its own statements wait, so they are not undone with it. */
export class TransactionChannel implements Channel {
  readonly isTransaction = true;
  readonly #turns = new Mutex();
  #hasEnded = false;
  /** Why it can no longer commit. */
  #abortReason: string | undefined;
  /** Rolling back to a savepoint also brings back the tenant that was set then. */
  readonly #setTenantSqlAtStart: string | undefined;

  constructor(
    private readonly transaction: Transaction,
    private readonly sender: Sender,
    private readonly depth: number,
    private readonly onEnd: (broken: boolean) => void,
  ) {
    this.#setTenantSqlAtStart = transaction.setTenantSql;
  }

  run(statement: Statement): Promise<Result> {
    return this.#run(this.sender, statement);
  }

  stream(statement: Statement, chunkSize: number): AsyncIterable<Result> {
    return this.#stream(this.sender, statement, chunkSize);
  }

  begin(settings: TransactionSettings, forApp: boolean): Promise<TransactionChannel> {
    return this.#begin(this.sender, settings, forApp);
  }

  async pin(): ReturnType<Channel['pin']> {
    return { channel: this, release() {} };
  }

  beforeCommit(check: CommitCheck): void {
    this.sharedWith(this.sender).beforeCommit?.(check);
  }

  sharedWith(sender: Sender): Channel {
    const channel: Channel = {
      isTransaction: true,
      run: (statement) => this.#run(sender, statement),
      stream: (statement, chunkSize) => this.#stream(sender, statement, chunkSize),
      begin: (settings, forApp) => this.#begin(sender, settings, forApp),
      pin: async () => ({ channel, release() {} }),
      beforeCommit: (check) => void this.transaction.checks.push((outermost) => check(outermost.sharedWith(sender))),
    };
    return channel;
  }

  async commit(): Promise<void> {
    const { transaction, sender, depth } = this;
    if (depth === 0) for (const check of transaction.checks) await check(this);
    try {
      await this.#inTurn(async () => {
        // Deferred triggers run at the commit, and must not see the rows of whichever tenant came last.
        if (depth === 0) await this.#asTenantOf(sender, () => sender.run(transaction.session, { sql: 'commit' }));
        else await sender.run(transaction.session, { sql: `release savepoint hope_db_${depth}` });
        this.#end(false);
      });
    } catch (error) {
      throw await transaction.explain(error, this);
    }
  }

  /** Never fails, and does nothing once the transaction has ended. */
  async rollback(): Promise<void> {
    if (this.#hasEnded) return;
    const savepoint = `savepoint hope_db_${this.depth}`;
    const endTurn = await this.#turns.acquire().catch(() => undefined);
    try {
      for (const sql of this.depth === 0 ? ['rollback'] : [`rollback to ${savepoint}`, `release ${savepoint}`]) {
        if (!this.#hasEnded) await this.sender.run(this.transaction.session, { sql });
      }
      if (!this.#hasEnded) this.transaction.setTenantSql = this.#setTenantSqlAtStart;
      this.#end(false);
    } catch {
      // The error that caused the rollback is the one to report.
      this.#end(true);
    } finally {
      endTurn?.();
    }
  }

  #run(sender: Sender, statement: Statement): Promise<Result> {
    const { transaction } = this;
    return this.#inTurn(() =>
      this.#asTenantOf(sender, () => {
        // The app's raw SQL may go back to a savepoint of its own, and so to the tenant that was set then.
        if (sender.setTenantSql && /\brollback\b/i.test(statement.sql)) transaction.setTenantSql = undefined;
        return sender.run(transaction.session, statement);
      }),
    );
  }

  #stream(sender: Sender, statement: Statement, chunkSize: number): AsyncIterable<Result> {
    return sender.stream(this.#chunks(sender, statement, chunkSize), statement);
  }

  async *#chunks(sender: Sender, statement: Statement, chunkSize: number): AsyncIterable<Result> {
    const chunks = this.transaction.session.stream(statement, chunkSize, true)[Symbol.asyncIterator]();
    try {
      for (;;) {
        // A policy is applied as each row is fetched, and another tenant may have had a turn since the last chunk.
        const { done, value } = await this.#inTurn(() => this.#asTenantOf(sender, () => chunks.next()));
        if (done) return;
        yield value;
      }
    } finally {
      // Once the transaction is over, so is its cursor, and the connection may be someone else's.
      if (!this.#hasEnded && this.#abortReason === undefined) await this.#inTurn(async () => chunks.return?.());
    }
  }

  async #begin(sender: Sender, settings: TransactionSettings, forApp: boolean): Promise<TransactionChannel> {
    if (settings.isolationLevel ?? settings.accessMode) {
      throw new HopeDbError('a nested transaction cannot have settings of its own');
    }
    const endTurn = await this.#turns.acquire(forApp ? nestedWaitLimit : undefined);
    try {
      await this.#attempt(() => sender.run(this.transaction.session, { sql: `savepoint hope_db_${this.depth + 1}` }));
    } catch (error) {
      endTurn();
      throw error;
    }
    return new TransactionChannel(this.transaction, sender, this.depth + 1, (broken) => {
      if (broken) this.#abortReason = 'a nested transaction could not be rolled back alone';
      endTurn();
    });
  }

  /** To be called in turn. Under row-level security, it first sets the sender's tenant if another one is set. */
  #asTenantOf<Value>(sender: Sender, work: () => Promise<Value>): Promise<Value> {
    const { transaction } = this;
    const sql = sender.setTenantSql;
    if (sql === undefined || sql === transaction.setTenantSql) return work();
    return sender.run(transaction.session, { sql }).then(() => {
      transaction.setTenantSql = sql;
      return work();
    });
  }

  #end(broken: boolean): void {
    if (this.#hasEnded) return;
    this.#hasEnded = true;
    this.onEnd(broken);
  }

  async #inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    const endTurn = await this.#turns.acquire();
    try {
      return await this.#attempt(work);
    } finally {
      endTurn();
    }
  }

  /** Refuses work once aborted: PostgreSQL would turn COMMIT into ROLLBACK, and MySQL and SQLite would autocommit. */
  async #attempt<Value>(work: () => Promise<Value>): Promise<Value> {
    if (this.#hasEnded)
      throw new HopeDbError('the transaction has ended', { hint: 'await every query in its callback' });
    if (this.#abortReason !== undefined) {
      throw new HopeDbError(`the transaction was rolled back by an earlier error: ${this.#abortReason}`, {
        hint: 'to go on after an error, run the statement in a nested $transaction',
      });
    }
    try {
      return await work();
    } catch (error) {
      if (this.transaction.session.abortedBy(error)) this.#abortReason = messageOf(error);
      throw error;
    }
  }
}
