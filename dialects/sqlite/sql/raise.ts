import { text } from './syntax.js';

const prefix = 'hope-db: ';

/**
 * An expression that fails with `message` and then the value of `detail`. RAISE works only in triggers, but the
 * error for a malformed JSON path quotes the path.
 */
export function raise(message: string, detail?: string): string {
  return `json_extract('{}', ${text(prefix + message)}${detail ? ` || ${detail}` : ''})`;
}

/** An error's message, without the JSON wording if `raise` caused it. */
export function raisedMessage(message: string): string {
  const start = message.indexOf(`'${prefix}`);
  if (start < 0 || !message.includes('JSON path')) return message;
  return message.slice(start + 1 + prefix.length, -1).replaceAll("''", "'");
}

/**
 * With foreign keys on, DROP TABLE deletes the rows that cascade from the table. They cannot be turned off inside
 * a transaction, so a plan that drops a table begins with this statement, which fails if they are on.
 */
export const requireForeignKeysOff = `SELECT ${raise(
  'run PRAGMA foreign_keys = OFF before the transaction, or dropping a table would delete rows of other tables',
)} FROM pragma_foreign_keys WHERE foreign_keys`;
