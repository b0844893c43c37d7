import { tokenize } from '../../../src/sql/tokens.js';
import { hasKeyword, lexicon, tokensOf, unquote } from './lexicon.js';
import { raise } from './raise.js';

/** The first keyword, in upper case. */
export function verbOf(statement: string): string {
  const [first] = tokenize(statement, lexicon);
  return first?.key ?? '';
}

const standalonePragmas = ['FOREIGN_KEYS', 'JOURNAL_MODE', 'SYNCHRONOUS', 'TEMP_STORE', 'WAL_CHECKPOINT'];

export function isStandalone(statement: string): boolean {
  const verb = verbOf(statement);
  if (verb === 'PRAGMA') return hasKeyword(tokensOf(statement), ...standalonePragmas);
  return verb === 'VACUUM' || verb === 'ATTACH' || verb === 'DETACH';
}

/** Whether a statement begins or ends a transaction. Savepoints do not. */
export function controlsTransaction(statement: string): boolean {
  const verb = verbOf(statement);
  if (verb === 'ROLLBACK') return !hasKeyword(tokensOf(statement), 'TO');
  return verb === 'BEGIN' || verb === 'COMMIT' || verb === 'END';
}

/** A script for sqlite3. Statements between standalone ones share a transaction, in place of any that they begin. */
export function script(statements: readonly string[]): string {
  const lines: string[] = [];
  let pending: string[] = [];
  let keysAreOff = false;
  for (const statement of statements) {
    const standalone = isStandalone(statement);
    if (standalone || controlsTransaction(statement)) {
      lines.push(inTransaction(pending, keysAreOff), standalone ? terminated(statement) : '');
      if (standalone) keysAreOff = turnsForeignKeysOff(statement) ?? keysAreOff;
      pending = [];
    } else {
      pending.push(statement);
    }
  }
  lines.push(inTransaction(pending, keysAreOff));

  // By default sqlite3 goes on after an error, and so would drop a table whose rows it had failed to copy.
  // A script that only adds things stays plain SQL, which any driver can run.
  const onlyAdds = statements.every((statement) => ['CREATE', 'INSERT', ''].includes(verbOf(statement)));
  return [onlyAdds ? '' : '.bail on\n', ...lines].filter(Boolean).join('\n');
}

/** Undefined for any statement but `PRAGMA foreign_keys = value` or `PRAGMA foreign_keys(value)`. */
function turnsForeignKeysOff(statement: string): boolean | undefined {
  const words = tokensOf(statement).filter(({ kind }) => kind !== 'symbol');
  const value = words.find((_, at) => words[at - 1]?.key === 'FOREIGN_KEYS');
  return value && ['off', 'no', 'false', '0'].includes(unquote(value).toLowerCase());
}

function inTransaction(statements: readonly string[], keysAreOff: boolean): string {
  if (statements.every((statement) => verbOf(statement) === '')) return statements.map(terminated).join('\n');
  const keysOn = 'PRAGMA foreign_keys = ON';
  const body =
    keysAreOff || statements.some(dropsTable)
      ? ['PRAGMA foreign_keys = OFF', 'BEGIN IMMEDIATE', ...countingOrphans(statements), 'COMMIT', keysOn]
      : [keysOn, 'BEGIN IMMEDIATE', ...statements, 'COMMIT'];
  return body.map(terminated).join('\n');
}

export function dropsTable(statement: string): boolean {
  return verbOf(statement) === 'DROP' && tokensOf(statement)[1]?.key === 'TABLE';
}

/** Enforces foreign keys while they are off: fails if the statements leave more orphan rows than they found. */
export function countingOrphans(statements: readonly string[]): string[] {
  const count = '(SELECT count(*) FROM pragma_foreign_key_check)';
  return [
    `CREATE TEMP TABLE hope_db_orphans AS SELECT ${count} AS count`,
    ...statements,
    `SELECT ${raise('rows would refer to rows that do not exist')} FROM hope_db_orphans WHERE ${count} > count`,
    'DROP TABLE hope_db_orphans',
  ];
}

function terminated(statement: string): string {
  const last = tokensOf(statement).at(-1);
  if (!last) return `${statement}\n`;
  // A semicolon on the same line would be part of a trailing comment.
  return `${statement}${last.end < statement.length ? '\n' : ''};\n`;
}
