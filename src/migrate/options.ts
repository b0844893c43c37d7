import { type Diagnostic, UsageError } from '../errors.js';
import type { Config } from '../project/config.js';

/** The options that `migrate` and `rollback` share. */
export interface RunOptions {
  /** Keep existing tables open to readers and writers where the engine can. On by default. */
  readonly online?: boolean;
  /** From this size, in megabytes, PostgreSQL retypes a table's columns online. It is 16 by default. */
  readonly largeTable?: number;
  /** How long a statement may wait for a table, in milliseconds, before it gives up and tries again. */
  readonly lockTimeout?: number;
  /** How often to try again without getting any further. */
  readonly retries?: number;
  /** How many rows one transaction of an online rewrite takes. */
  readonly batchSize?: number;
  readonly onEvent?: (event: RunEvent) => void;
}

export type RunEvent =
  /** Another migrator holds the lock. */
  | { readonly kind: 'waiting' }
  /** `done` of `total` steps have run, and `remaining` changesets come after this one. */
  | {
      readonly kind: 'step';
      readonly changeset: string;
      readonly done: number;
      readonly total: number;
      readonly remaining: number;
      /** What a step that may be slow does, such as "building an index on ORDERS". */
      readonly activity?: string;
    }
  /** A batch of rows is committed. */
  | ({ readonly kind: 'batch'; readonly changeset: string } & BatchProgress)
  /** It comes before the steps that it is about, and is among the result's warnings too. */
  | { readonly kind: 'warning'; readonly warning: Diagnostic }
  /** A table was busy. `delay` is in milliseconds. */
  | { readonly kind: 'retry'; readonly attempt: number; readonly delay: number }
  /** A changeset, or its rollback, is committed. */
  | { readonly kind: 'done'; readonly changeset: string };

export interface BatchProgress {
  readonly table: string;
  /** In rows, with those of earlier runs. The total of a large table is an estimate until the last batch. */
  readonly done: number;
  readonly total: number;
  /** Unset once the table has turned out larger than `total` was. */
  readonly secondsLeft?: number;
}

/** Fills in from the config what the options leave open. */
export function withSettings<Options extends RunOptions>(options: Options, config: Config): Options {
  requirePositive('--lock-timeout', options.lockTimeout);
  requirePositive('--batch-size', options.batchSize);
  if (!((options.largeTable ?? 0) >= 0)) throw new UsageError('--large-table must be 0 or more');
  return {
    ...options,
    online: options.online ?? config.online,
    largeTable: options.largeTable ?? config.largeTable,
    lockTimeout: options.lockTimeout ?? config.lockTimeout,
  };
}

export function requirePositive(flag: string, value: number | undefined): void {
  if (value !== undefined && !(Number.isInteger(value) && value > 0)) throw new UsageError(`${flag} must be 1 or more`);
}
