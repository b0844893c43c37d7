import type { Ordered, Paged, PageSearchable } from './read-options.js';
import type { Searchable, Sortable, ViewTypes } from './traits.js';
import type { Where } from './where.js';

// A method that reads rows has a full signature, whose result depends on its options, and plain ones that name their
// types outright. `Parameters`, `ReturnType` and code that is generic in an entity need the plain ones, and see the last
// declared. Errors are about the last one tried, which should be the full one. TypeScript tries the later of two
// declarations of an interface first, so each repository is declared twice: first in full, and then plain.
// Every other method has one signature, since overloads cannot be called on a union of repositories.

/** Sends options that are kept in a variable to the full signature, if they change the row. */
export interface Unshaped {
  readonly with?: never;
  readonly count?: never;
  readonly reveal?: never;
}

/** Does the same for those that may select a hidden field. */
export type Whole<Types> = 'hidden' extends keyof Types ? { readonly select?: never } : unknown;

export interface Picking<Name> {
  readonly select: readonly Name[];
}

export interface PlainFilter<Types extends ViewTypes, Lacks> extends Unshaped {
  readonly where?: Where<Types, Searchable<Types>, Lacks>;
}

export interface PlainQuery<Types extends ViewTypes, Lacks>
  extends PlainFilter<Types, Lacks>,
    Ordered<Sortable<Types>> {}

export interface PlainPage<Types extends ViewTypes, Lacks> extends Unshaped, Paged {
  readonly where?: Where<Types, PageSearchable<Types>, Lacks>;
}

export type PlainTargets<Types extends ViewTypes, Lacks> =
  { readonly where: Where<Types, Searchable<Types>, Lacks> } | { readonly all: true };
