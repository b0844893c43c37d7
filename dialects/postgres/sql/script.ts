import { splitStatements as split } from '../../../src/sql/split.js';
import { tokenize } from '../../../src/sql/tokens.js';
import { migrationSettings } from '../driver/settings.js';
import { lexicon } from './lexicon.js';
import { text } from './syntax.js';

const standalone = [
  /^(CREATE (UNIQUE )?|DROP )INDEX CONCURRENTLY\b/,
  /^REINDEX (.* )?(CONCURRENTLY|SCHEMA|DATABASE|SYSTEM)\b/,
  /^ALTER TABLE .* DETACH PARTITION .* CONCURRENTLY$/,
  // A new enum label cannot be used until its transaction has committed.
  /^ALTER TYPE .* ADD VALUE\b/,
  /^(VACUUM|ALTER SYSTEM|(CREATE|DROP) (DATABASE|TABLESPACE)|(CREATE|ALTER|DROP) SUBSCRIPTION)\b/,
  /^ALTER DATABASE .* SET TABLESPACE\b/,
  /^CLUSTER( VERBOSE)?$/,
];
const keywordsRead = 24;

export function splitStatements(sql: string): string[] {
  return split(sql, lexicon);
}

/** A statement's first tokens in upper case, with a space between them and `?` for each that is quoted. */
export function keywordsOf(statement: string): string {
  const keywords: string[] = [];
  for (const { key } of tokenize(statement, lexicon)) {
    if (key === ';' || keywords.push(key || '?') === keywordsRead) break;
  }
  return keywords.join(' ');
}

export function isStandalone(statement: string): boolean {
  const keywords = keywordsOf(statement);
  return standalone.some((pattern) => pattern.test(keywords));
}

export function script(statements: readonly string[]): string {
  const settings = Object.entries(migrationSettings).map(([name, value]) => `SET ${name} = ${text(value)};\n`);
  // A terminator on the same line could end up inside a trailing comment.
  const terminated = statements.map((statement) => `${statement}${/--[^\n]*$/.test(statement) ? '\n' : ''};\n`);
  return [settings.join(''), ...terminated].join('\n');
}
