/** A connection keeps no prepared statement whose SQL is longer, since the engine holds memory for each parameter. */
export const longestPrepared = 10_000;
