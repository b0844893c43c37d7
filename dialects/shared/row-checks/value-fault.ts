/** A way in which a value that is not NULL cannot survive a change to its column. */
export interface ValueFault {
  /** Completes "3 rows …". */
  readonly problem: string;
  readonly condition: string;
}
