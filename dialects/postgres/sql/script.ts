import { splitStatements as split } from '../../../src/sql/split.js';
import { tokenize } from '../../../src/sql/tokens.js';
import type { SessionSql } from '../../api/dialect.js';
import { migrationSettings } from '../driver/settings.js';
import { lexicon } from './lexicon.js';
import { text } from './syntax.js';

const standalone = [
  /^(CREATE (UNIQUE )?|DROP )INDEX CONCURRENTLY\b/,
  /^REINDEX (.* )?(CONCURRENTLY|SCHEMA|DATABASE|SYSTEM)\b/,
  /^ALTER TABLE .* DETACH PARTITION .* CONCURRENTLY$/,
  // A new label cannot be used until its transaction has committed.
  /^ALTER TYPE .* ADD VALUE\b/,
  /^(VACUUM|ALTER SYSTEM|(CREATE|DROP) (DATABASE|TABLESPACE)|(CREATE|ALTER|DROP) SUBSCRIPTION)\b/,
  /^ALTER DATABASE .* SET TABLESPACE\b/,
  /^CLUSTER( VERBOSE)?$/,
];
const keywordsRead = 24;

export function splitStatements(sql: string): string[] {
  return split(sql, lexicon);
}

export function isStandalone(statement: string): boolean {
  const keywords: string[] = [];
  for (const { key } of tokenize(statement, lexicon)) {
    if (key === ';' || keywords.push(key || '?') === keywordsRead) break;
  }
  const start = keywords.join(' ');
  return standalone.some((pattern) => pattern.test(start));
}

const setting =
  /^(SET(?!\s+(LOCAL|CONSTRAINTS|TRANSACTION)\b)\s|RESET\s|SELECT\s+(pg_catalog\.)?set_config\('[^']*',\s*'[^']*',\s*false\)$)/i;

/** Reading what a session does not have, such as `lastval()`, is an error here. */
export const session: SessionSql = {
  settingsAmong: (ran) => ran.filter((statement) => setting.test(statement)),
  lostState: () => undefined,
};

export function script(statements: readonly string[]): string {
  const settings = Object.entries(migrationSettings).map(([name, value]) => `SET ${name} = ${text(value)};\n`);
  // A terminator on the same line could end up inside a trailing comment.
  const terminated = statements.map((statement) => `${statement}${/--[^\n]*$/.test(statement) ? '\n' : ''};\n`);
  return [settings.join(''), ...terminated].join('\n');
}
