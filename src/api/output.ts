import type { Ownership } from '../codegen/output.js';

/** What `api` writes into one folder. Its other files there are left over from an earlier run. */
export interface OutputFolder extends Ownership {
  /** Absolute. */
  readonly path: string;
  /** Texts by file name. */
  readonly files: ReadonlyMap<string, string>;
}
