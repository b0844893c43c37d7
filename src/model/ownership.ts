import type { ObjectName, SqlObject } from './schema.js';

/** Something that a changeset made, or with `gone` removed. The ledger stores these, so that `reset` needs no file. */
export type Owned = ({ readonly name: ObjectName } | { readonly object: SqlObject }) & { readonly gone?: true };
