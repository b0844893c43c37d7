import type { ExportSupport, Guard } from '../api/export.js';
import { sessionSettings } from './sql/script.js';
import { text } from './sql/syntax.js';
import { type MysqlVariant, mariadbVariant, mysqlVariant } from './variant.js';

const textVariables = ['sql_mode', 'time_zone', 'character_set_client', 'collation_connection'];
const switches = ['foreign_key_checks', 'unique_checks', 'sql_safe_updates', 'autocommit'];
const restorations = [
  ...[...textVariables, 'character_set_results'].map((name) => `'${name} = ', QUOTE(@@SESSION.${name})`),
  ...switches.map((name) => `'${name} = ', @@SESSION.${name} + 0`),
];

export const mysql: ExportSupport = exportSupportOf(mysqlVariant);
export const mariadb: ExportSupport = exportSupportOf(mariadbVariant);

function exportSupportOf({ hasAnonymousBlocks }: MysqlVariant): ExportSupport {
  return {
    guard: hasAnonymousBlocks ? guardBySignal : guardBySqlMode,
    allowDestructive: { statement: 'SET @hope_db_allow_destructive = 1', condition: '@hope_db_allow_destructive' },
    saveSession: `SELECT CONCAT('SET SESSION ', ${restorations.join(", ', ', ")}) AS statement`,
    session: sessionSettings,
    inTransaction: (statements) => ({ before: [], inside: statements }),
  };
}

function guardBySignal(guard: Guard): string {
  return [
    'BEGIN NOT ATOMIC',
    `  DECLARE hope_db_error TEXT CHARACTER SET utf8mb4 DEFAULT LEFT((${errorQuery(guard)}), 512);`,
    "  IF hope_db_error IS NOT NULL THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = hope_db_error; END IF;",
    'END',
  ].join('\n');
}

/** MySQL has SIGNAL only in stored programs, but its error for an unknown `sql_mode` quotes that mode, up to a comma. */
function guardBySqlMode(guard: Guard): string {
  return `SET SESSION sql_mode = COALESCE(REPLACE((${errorQuery(guard)}), ',', ';'), @@SESSION.sql_mode)`;
}

/** Gives the guard's message if it fails, and otherwise no row. */
function errorQuery({ count, message, unless }: Guard): string {
  return (
    `SELECT CONCAT(${message.map(text).join(', found, ')}) FROM (SELECT (${count}) AS found) guarded ` +
    `WHERE found > 0${unless ? ` AND (${unless}) IS NOT TRUE` : ''}`
  );
}
