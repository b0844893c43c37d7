import type { ExportSupport, Guard } from '../api/export.js';
import { raise } from './sql/raise.js';
import { countingOrphans, dropsTable } from './sql/script.js';
import { text } from './sql/syntax.js';

export const exportSupport: ExportSupport = {
  guard,
  allowDestructive: {
    statement: 'CREATE TEMP TABLE hope_db_allow_destructive (yes)',
    condition: "EXISTS (SELECT 1 FROM sqlite_temp_master WHERE name = 'hope_db_allow_destructive')",
  },
  saveSession: ['foreign_keys', 'legacy_alter_table']
    .map((name) => `SELECT 'PRAGMA ${name} = ' || ${name} AS statement FROM pragma_${name}`)
    .join(' UNION ALL '),
  session: ['PRAGMA legacy_alter_table = OFF'],
  inTransaction(statements) {
    if (!statements.some(dropsTable)) return { before: [], inside: statements };
    return { before: ['PRAGMA foreign_keys = OFF'], inside: countingOrphans(statements) };
  },
};

function guard({ count, message, unless }: Guard): string {
  const [first = '', ...rest] = message;
  const error = raise(first, rest.map((piece) => `found || ${text(piece)}`).join(' || '));
  return `SELECT ${error} FROM (SELECT (${count}) AS found) WHERE found > 0${unless ? ` AND NOT (${unless})` : ''}`;
}
