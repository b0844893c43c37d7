import type { TransactionSettings } from 'kysely';
import type { Result, Statement } from '../../../dialects/api/runtime.js';

/** Where statements go: to any connection of the pool, or into one transaction. */
export interface Channel {
  run(statement: Statement): Promise<Result>;
  stream(statement: Statement, chunkSize: number): AsyncIterable<Result>;
  /** In a transaction it makes a savepoint. `forApp`: the app's code runs in it, so waiting for it has a timeout. */
  begin(settings: TransactionSettings, forApp: boolean): Promise<TransactionChannel>;
  /** A channel whose statements all use one connection, until it is released. */
  pin(): Promise<{ readonly channel: Channel; release(): void }>;
}

export interface TransactionChannel extends Channel {
  commit(): Promise<void>;
  /** Never fails, and does nothing once the transaction has ended. */
  rollback(): Promise<void>;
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
