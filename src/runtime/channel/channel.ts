import type { TransactionSettings } from 'kysely';
import type { Result, Session, Statement } from '../../../dialects/api/runtime.js';
import { Mutex, type WaitLimit } from '../../../dialects/shared/driver/mutex.js';
import { HopeDbError, messageOf } from '../../errors.js';

/** Where statements go: to any connection of the pool, or into one transaction. */
export interface Channel {
  run(statement: Statement): Promise<Result>;
  stream(statement: Statement, chunkSize: number): AsyncIterable<Result>;
  /** In a transaction it makes a savepoint. `forApp`: the app's code runs in it, so waiting for it has a timeout. */
  begin(settings: TransactionSettings, forApp: boolean): Promise<TransactionChannel>;
  /** A channel whose statements all use one connection, until it is released. */
  pin(): Promise<{ readonly channel: Channel; release(): void }>;
  /** Only in a transaction: `check` runs just before the outermost one commits, and stops that by throwing. */
  beforeCommit?(check: CommitCheck): void;
}

type CommitCheck = (channel: Channel) => Promise<void>;

/** What a transaction shares with its savepoints. */
interface Ending {
  readonly checks: CommitCheck[];
  /** Translates the error of a COMMIT. */
  explain(error: unknown): unknown;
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
  readonly #turns = new Mutex();
  #hasEnded = false;
  /** Why it can no longer commit. */
  #abortReason: string | undefined;

  constructor(
    private readonly session: Session,
    private readonly depth: number,
    private readonly ending: Ending,
    private readonly onEnd: (broken: boolean) => void,
  ) {}

  run(statement: Statement): Promise<Result> {
    return this.#inTurn(() => this.session.run(statement));
  }

  async *stream(statement: Statement, chunkSize: number): AsyncIterable<Result> {
    const chunks = this.session.stream(statement, chunkSize, true)[Symbol.asyncIterator]();
    try {
      for (;;) {
        const { done, value } = await this.#inTurn(() => chunks.next());
        if (done) return;
        yield value;
      }
    } finally {
      // Once the transaction is over, so is its cursor, and the connection may be someone else's.
      if (!this.#hasEnded && this.#abortReason === undefined) await this.#inTurn(async () => chunks.return?.());
    }
  }

  async begin(settings: TransactionSettings, forApp: boolean): Promise<TransactionChannel> {
    if (settings.isolationLevel ?? settings.accessMode) {
      throw new HopeDbError('a nested transaction cannot have settings of its own');
    }
    const endTurn = await this.#turns.acquire(forApp ? nestedWaitLimit : undefined);
    try {
      await this.#attempt(() => this.session.run({ sql: `savepoint hope_db_${this.depth + 1}` }));
    } catch (error) {
      endTurn();
      throw error;
    }
    return new TransactionChannel(this.session, this.depth + 1, this.ending, (broken) => {
      if (broken) this.#abortReason = 'a nested transaction could not be rolled back alone';
      endTurn();
    });
  }

  async pin(): ReturnType<Channel['pin']> {
    return { channel: this, release() {} };
  }

  beforeCommit(check: CommitCheck): void {
    this.ending.checks.push(check);
  }

  async commit(): Promise<void> {
    if (this.depth === 0) for (const check of this.ending.checks) await check(this);
    try {
      await this.#inTurn(async () => {
        await this.session.run({ sql: this.depth === 0 ? 'commit' : `release savepoint hope_db_${this.depth}` });
        this.#end(false);
      });
    } catch (error) {
      throw this.ending.explain(error);
    }
  }

  /** Never fails, and does nothing once the transaction has ended. */
  async rollback(): Promise<void> {
    if (this.#hasEnded) return;
    const savepoint = `savepoint hope_db_${this.depth}`;
    const endTurn = await this.#turns.acquire().catch(() => undefined);
    try {
      for (const sql of this.depth === 0 ? ['rollback'] : [`rollback to ${savepoint}`, `release ${savepoint}`]) {
        if (!this.#hasEnded) await this.session.run({ sql });
      }
      this.#end(false);
    } catch {
      // The error that caused the rollback is the one to report.
      this.#end(true);
    } finally {
      endTurn?.();
    }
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
      if (this.session.abortedBy(error)) this.#abortReason = messageOf(error);
      throw error;
    }
  }
}
