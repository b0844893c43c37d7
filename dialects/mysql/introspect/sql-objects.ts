import type { Pair } from '../../../src/diff/transition/transition.js';
import type { SqlObject } from '../../../src/model/schema.js';
import { statementOf } from '../../../src/model/sql-object.js';
import type { StoredName } from '../../../src/sql/create-statement.js';
import { text } from '../sql/syntax.js';

function isNamed({ schema, name }: StoredName, schemaColumn: string, nameColumn: string): string {
  return `${schemaColumn} = ${schema === undefined ? 'DATABASE()' : text(schema)} AND ${nameColumn} = ${text(name)}`;
}

/** It leaves out the definer and the name of the database, so a copy that was restored elsewhere has not drifted. */
export function definitionQuery(object: SqlObject, name = statementOf(object).name): string {
  const { kind } = statementOf(object);
  if (kind === 'view') {
    return `SELECT REPLACE(VIEW_DEFINITION, CONCAT('\`', DATABASE(), '\`.'), '') AS definition, CHECK_OPTION, SECURITY_TYPE
      FROM information_schema.VIEWS WHERE ${isNamed(name, 'TABLE_SCHEMA', 'TABLE_NAME')}`;
  }
  if (kind === 'trigger') {
    return `SELECT ACTION_STATEMENT AS definition, ACTION_TIMING, EVENT_MANIPULATION, EVENT_OBJECT_TABLE
      FROM information_schema.TRIGGERS WHERE ${isNamed(name, 'TRIGGER_SCHEMA', 'TRIGGER_NAME')}`;
  }
  if (kind === 'sequence') {
    return `SELECT TABLE_TYPE AS definition FROM information_schema.TABLES
      WHERE TABLE_TYPE = 'SEQUENCE' AND ${isNamed(name, 'TABLE_SCHEMA', 'TABLE_NAME')}`;
  }
  const ofKind = `ROUTINE_TYPE = ${text(kind.toUpperCase())}`;
  return `SELECT ROUTINE_DEFINITION AS definition, SECURITY_TYPE, IS_DETERMINISTIC,
    (SELECT GROUP_CONCAT(CONCAT_WS(' ', PARAMETER_MODE, PARAMETER_NAME, DTD_IDENTIFIER) ORDER BY ORDINAL_POSITION)
      FROM information_schema.PARAMETERS WHERE ${ofKind} AND ${isNamed(name, 'SPECIFIC_SCHEMA', 'SPECIFIC_NAME')}) AS parameters
    FROM information_schema.ROUTINES WHERE ${ofKind} AND ${isNamed(name, 'ROUTINE_SCHEMA', 'ROUTINE_NAME')}`;
}

/** Dropping a routine revokes its grants. Only `mysql.procs_priv` lists them, which few users may read. */
export function accessQuery({ before, after }: Pair<SqlObject>): string | undefined {
  const { kind, name } = statementOf(before);
  if (kind !== 'function' && kind !== 'procedure') return undefined;
  const on = text(` ON ${kind.toUpperCase()} ${statementOf(after).nameSql} TO `);
  const privileges = "REPLACE(CONVERT(Proc_priv USING utf8mb4), 'Grant', 'Grant Option')";
  const account = "CONVERT(CONCAT(QUOTE(User), '@', QUOTE(Host)) USING utf8mb4)";
  return `SELECT CONCAT('GRANT ', ${privileges}, ${on}, ${account} COLLATE utf8mb4_bin) AS statement FROM mysql.procs_priv
    WHERE Routine_type = ${text(kind.toUpperCase())} AND ${isNamed(name, 'Db', 'Routine_name')}
      AND Proc_priv <> '' AND CONCAT(User, '@', Host) <> CURRENT_USER() ORDER BY User, Host`;
}

/** A MariaDB sequence that has given out a value. */
export function dataQuery(object: SqlObject): string | undefined {
  const { kind, nameSql } = statementOf(object);
  if (kind !== 'sequence') return undefined;
  return `SELECT COUNT(*) AS count FROM ${nameSql} WHERE next_not_cached_value <> start_value OR cycle_count > 0`;
}
