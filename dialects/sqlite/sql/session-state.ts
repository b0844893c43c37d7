import type { SessionSql } from '../../api/dialect.js';
import { tokensOf } from './lexicon.js';
import { verbOf } from './script.js';

/** The pragmas that alter what a migration does, and that last only as long as the connection. */
export const sessionPragmas = ['foreign_keys', 'legacy_alter_table', 'ignore_check_constraints', 'recursive_triggers'];

const inserts = (statement: string): boolean => ['INSERT', 'REPLACE'].includes(verbOf(statement));
const mentions = (statement: string, words: readonly string[]): boolean =>
  tokensOf(statement).some(({ key }) => words.includes(key.toLowerCase()));

export const session: SessionSql = {
  settingsAmong: (ran) =>
    ran.filter(
      (sql) =>
        ['ATTACH', 'DETACH'].includes(verbOf(sql)) || (verbOf(sql) === 'PRAGMA' && mentions(sql, sessionPragmas)),
    ),
  lostState(ran, remaining) {
    const reads = (sql: string): boolean => verbOf(sql) !== 'CREATE' && mentions(sql, ['last_insert_rowid']);
    const first = remaining.find((sql) => reads(sql) || inserts(sql));
    return first && reads(first) && ran.some(inserts) ? 'last_insert_rowid()' : undefined;
  },
};
