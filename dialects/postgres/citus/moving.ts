// What distributing and undistributing share. It is PL/pgSQL that asks the catalog when it runs, so that it keeps what
// users added to the tables in an exported script too.
import type { Table } from '../../../src/model/schema.js';
import { lockTables } from '../plan/row-checks.js';
import { qualify, text } from '../sql/syntax.js';
import { ifCitus, sequentially } from './session.js';

/** Runs each statement that a query gives. */
export function executeEach(query: string): string {
  return `FOREACH hope_db_sql IN ARRAY ARRAY(${query}) LOOP EXECUTE hope_db_sql; END LOOP`;
}

/** Notes the statements that a query gives, to be run once the tables have moved. */
export function afterwards(query: string): string {
  return `hope_db_later := hope_db_later || ARRAY(${query})`;
}

const foreignKeys = `pg_constraint WHERE contype = 'f' AND conparentid = 0
  AND (conrelid = ANY (hope_db_tables) OR confrelid = ANY (hope_db_tables))`;
const forced = 'pg_class WHERE oid = ANY (hope_db_tables) AND relforcerowsecurity';

interface Move {
  /** Declares further variables. */
  readonly variables?: string;
  /** These see the tables as they were. */
  readonly first: readonly string[];
  readonly move: readonly string[];
  /** These see them as they will be. */
  readonly last?: readonly string[];
}

/**
 * Moves tables, which are `hope_db_tables` to the statements. Citus takes a foreign key only once both of its ends have
 * moved, and copies rows as a user whom a forced policy would bind, so both are set aside meanwhile.
 */
export function whileMoving(tables: readonly Table[], { variables = '', first, move, last = [] }: Move): string {
  const names = tables.map(({ name }) => name);
  const findTables = `hope_db_tables := ARRAY[${names.map((name) => text(qualify(name))).join(', ')}]::regclass[]`;
  const statements = [
    sequentially,
    lockTables(names),
    findTables,
    afterwards(`SELECT format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid))
  FROM ${foreignKeys}`),
    afterwards(`SELECT format('COMMENT ON CONSTRAINT %I ON %s IS %L', conname, conrelid::regclass, description)
  FROM pg_description, ${foreignKeys} AND (classoid, objoid) = ('pg_constraint'::regclass, oid)`),
    afterwards(`SELECT format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', oid::regclass) FROM ${forced}`),
    ...first,
    executeEach(`SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) FROM ${foreignKeys}`),
    executeEach(`SELECT format('ALTER TABLE %s NO FORCE ROW LEVEL SECURITY', oid::regclass) FROM ${forced}`),
    ...move,
    executeEach('SELECT unnest(hope_db_later)'),
    ...(last.length > 0 ? [findTables, ...last] : []),
  ];
  const declarations = `hope_db_tables oid[]; hope_db_later text[]; hope_db_sql text;${variables && ` ${variables};`}`;
  return ifCitus(`DECLARE ${declarations} BEGIN\n${statements.join(';\n')};\nEND`);
}

/** Fails if a query gives a text, which then completes the message. */
export function failIfAny(message: string, query: string): string {
  return `hope_db_sql := (SELECT string_agg(name, ', ') FROM (${query}) found (name));
IF hope_db_sql IS NOT NULL THEN RAISE USING MESSAGE = ${text(message)} || hope_db_sql; END IF`;
}
