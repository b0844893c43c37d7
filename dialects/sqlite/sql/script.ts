import { tokenize } from '../../../src/sql/tokens.js';
import type { SessionSql } from '../../api/dialect.js';
import { lexicon, tokensOf } from './lexicon.js';
import { raise } from './raise.js';

/** The first keyword, in upper case. */
export function verbOf(statement: string): string {
  const [first] = tokenize(statement, lexicon);
  return first?.key ?? '';
}

const standalonePragmas = new Set(['FOREIGN_KEYS', 'JOURNAL_MODE', 'SYNCHRONOUS', 'TEMP_STORE', 'WAL_CHECKPOINT']);

export function isStandalone(statement: string): boolean {
  const verb = verbOf(statement);
  if (verb === 'PRAGMA') return tokensOf(statement).some(({ key }) => standalonePragmas.has(key));
  return verb === 'VACUUM' || verb === 'ATTACH' || verb === 'DETACH';
}

/** The pragmas that alter what a migration does, and that last only as long as the connection. */
export const sessionPragmas = ['foreign_keys', 'legacy_alter_table', 'ignore_check_constraints', 'recursive_triggers'];

const inserts = (statement: string): boolean => ['INSERT', 'REPLACE'].includes(verbOf(statement));
const names = (statement: string, words: readonly string[]): boolean =>
  tokensOf(statement).some(({ key }) => words.includes(key.toLowerCase()));

export const session: SessionSql = {
  settingsAmong: (ran) =>
    ran.filter(
      (sql) => ['ATTACH', 'DETACH'].includes(verbOf(sql)) || (verbOf(sql) === 'PRAGMA' && names(sql, sessionPragmas)),
    ),
  lostState(ran, remaining) {
    const reads = (sql: string): boolean => verbOf(sql) !== 'CREATE' && names(sql, ['last_insert_rowid']);
    const first = remaining.find((sql) => reads(sql) || inserts(sql));
    return first && reads(first) && ran.some(inserts) ? 'last_insert_rowid()' : undefined;
  },
};

/** Whether a statement begins or ends a transaction. Savepoints do not. */
export function controlsTransaction(statement: string): boolean {
  const verb = verbOf(statement);
  if (verb === 'ROLLBACK') return !tokensOf(statement).some(({ key }) => key === 'TO');
  return verb === 'BEGIN' || verb === 'COMMIT' || verb === 'END';
}

/** Runs each stretch of statements in one transaction, in place of any that the statements begin themselves. */
export function script(statements: readonly string[]): string {
  const lines: string[] = [];
  let stretch: string[] = [];
  let keysAreOff = false;
  for (const statement of statements) {
    const standalone = isStandalone(statement);
    if (standalone || controlsTransaction(statement)) {
      lines.push(inTransaction(stretch, keysAreOff), standalone ? terminated(statement) : '');
      const setting = standalone ? /foreign_keys\s*[=(]\W*(\w+)/i.exec(statement)?.[1] : undefined;
      if (setting) keysAreOff = /^(off|no|false|0)$/i.test(setting);
      stretch = [];
    } else {
      stretch.push(statement);
    }
  }
  lines.push(inTransaction(stretch, keysAreOff));

  // By default the client goes on after an error, and so would drop a table whose rows it had failed to copy.
  // A script that only adds things stays plain SQL, which any driver can run.
  const onlyAdds = statements.every((statement) => ['CREATE', 'INSERT', ''].includes(verbOf(statement)));
  return [onlyAdds ? '' : '.bail on\n', ...lines].filter(Boolean).join('\n');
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

/** While foreign keys are off, counting the orphans before and after stands in for them. */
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
