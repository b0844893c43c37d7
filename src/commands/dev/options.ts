import type { DatabaseOptions } from '../../migrate/database.js';
import type { RunOptions } from '../../migrate/options.js';
import type { DiffOptions, DiffResult } from '../diff.js';

/** What the user decides about a file, beyond what the protos say. */
export type Choices = Pick<DiffOptions, 'renames' | 'noRenames' | 'fills'>;

export interface DevOptions extends DatabaseOptions, RunOptions, Choices, Pick<DiffOptions, 'confirmGuess'> {
  /** Goes in the name of a new file. By default it is made from the changes. */
  readonly name?: string;
  /** Asked for a `name` that is not given, once there is something to write. */
  readonly askName?: (suggestion: string) => Promise<string>;
  /** Writes the newest file again, in place of adding one. */
  readonly redo?: boolean;
  readonly allowDestructive?: boolean;
}

export interface DevResult extends Omit<DiffResult, 'sql'> {
  /** The file that `redo` deleted, because the protos no longer need it. */
  readonly removed?: string;
  /** The ids of the changesets that `redo` undid. */
  readonly rolledBack: readonly string[];
  /** `redo` changed the tables in place, because a rollback would have discarded values or was not possible. */
  readonly amended?: true;
  /** The ids of the changesets that were applied, with those that were pending before. */
  readonly applied: readonly string[];
  /** The client's files that were written or removed. Missing if the config has no `out`. */
  readonly generated?: readonly string[];
}
