// Every name that hope-db takes in a database starts with this, which no table or view of a Schema may.
export const ownPrefix = 'hope_db_';

/** Has a row for each TABLE key generator, with the last key that it gave. */
export const countersTable = 'hope_db_counters';

/**
 * What something is called for the length of a migration. Exports and half-applied plans hold these names, so a new
 * release must arrive at the same ones.
 */
const purposes = {
  /** It is on its way to a name that is still taken, as in a swap. */
  renaming: 'renaming',
  renamed: 'renamed',
  /** It is built beside what it replaces. */
  replacement: 'new',
  /** It has been replaced, and is dropped once nothing needs it. */
  replaced: 'old',
  dropped: 'dropped',
  /** A column whose values are being copied to another table. */
  moving: 'moving',
  moved: 'moved',
  converted: 'converted',
  rebuilt: 'rebuilt',
  /** A column that is filled with the converted values of another, and what serves it. */
  shadow: 'shadow',
  /** The CHECK that lets PostgreSQL set NOT NULL without a scan. */
  notNull: 'not_null',
} as const;

/** Such as `hope_db_moving_2`. Without a `suffix`, it is a stem for `withDigest`. */
export function temporaryName(purpose: keyof typeof purposes, suffix?: string | number): string {
  return `${ownPrefix}${purposes[purpose]}${suffix === undefined ? '' : `_${suffix}`}`;
}
