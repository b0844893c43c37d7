import type { ExportSupport, Guard } from '../api/export.js';
import { scriptSettings } from './citus/session.js';
import { applySql, migrationSettings } from './driver/settings.js';
import { block, text } from './sql/syntax.js';

export const exportSupport: ExportSupport = {
  guard,
  allowDestructive: {
    statement: 'SET hope_db.allow_destructive = on',
    condition: "current_setting('hope_db.allow_destructive', true) = 'on'",
  },
  // Settings that outlasted the transaction would lift row-level security for the pool's next user.
  session: [],
  ifDistributed: scriptSettings,
  inTransaction: (statements) => ({ before: [], inside: [applySql(migrationSettings, 'transaction'), ...statements] }),
};

function guard({ count, message, unless }: Guard): string {
  const fails = `hope_db_count > 0${unless ? ` AND (${unless}) IS NOT TRUE` : ''}`;
  return block(
    `DECLARE hope_db_count bigint := (${count});\n` +
      `BEGIN IF ${fails} THEN RAISE USING MESSAGE = ${message.map(text).join(' || hope_db_count || ')}; END IF; END`,
  );
}
