import { wordsIn } from '../../../src/diff/adoption/alike.js';
import type { SqlObject } from '../../../src/model/schema.js';
import { statementOf } from '../../../src/model/sql-object.js';
import { tokensIn, unquoted } from '../../../src/sql/engine-text.js';
import { sequenceOptions } from '../../../src/sql/sequence.js';
import type { Token } from '../../../src/sql/tokens.js';
import { type Connection, StatementError } from '../../api/connection.js';
import { createSql } from '../../shared/plan/sql-objects.js';
import { qualifyStored, text } from '../sql/syntax.js';
import { definitionQuery } from './sql-objects.js';

/**
 * Makes the object again among the session's temporary ones, in a transaction that is rolled back, and compares what
 * the server prints of the two. Undefined if the server refuses that, as a standby does.
 */
export async function isMadeFrom(connection: Connection, object: SqlObject): Promise<boolean | undefined> {
  if (statementOf(object).kind === 'extension') return true;
  await connection.execute(['BEGIN']);
  try {
    await connection.execute([
      'CREATE TEMP TABLE hope_db_trial ()',
      'SET LOCAL check_function_bodies = off',
      // Or the copy would hide its original, and what has that name in other schemas.
      "SELECT set_config('search_path', concat_ws(', ', NULLIF(current_setting('search_path'), ''), 'pg_temp'), true)",
    ]);
    const [{ temp = '', usual = '' } = {}] = await connection.query<{ temp?: string; usual?: string }>(
      'SELECT pg_my_temp_schema()::regnamespace::text AS temp, current_schema()::text AS usual',
    );
    const { name, on = name } = statementOf(object);
    const schemas = ['pg_temp', temp, on.schema ?? usual];
    const read = async (it: SqlObject): Promise<string[]> =>
      (await connection.query(definitionQuery(it))).map(({ definition }) => wordsOf(String(definition), schemas));
    const actual = await read(object);
    const [expected] = await read(await createCopy(connection, object, temp));
    return expected === undefined ? undefined : actual.includes(expected);
  } catch (error) {
    if (error instanceof StatementError && error.reason === 'refused') return undefined;
    throw error;
  } finally {
    await connection.execute(['ROLLBACK']);
  }
}

/** What is on a table or view is put on an empty copy of it, so that no writer waits. */
async function createCopy(connection: Connection, object: SqlObject, schema: string): Promise<SqlObject> {
  const { name, on, onSql = '' } = statementOf(object);
  const inTemp = qualifyStored({ schema, name: (on ?? name).name });
  if (on) {
    const [view] = await connection.query(
      `SELECT FROM pg_class WHERE oid = ${text(onSql)}::regclass AND relkind = 'v'`,
    );
    await connection.execute([
      view ? `CREATE VIEW ${inTemp} AS TABLE ${onSql}` : `CREATE TABLE ${inTemp} (LIKE ${onSql})`,
    ]);
  }
  const sql = on ? createSql(withOwner(object, inTemp)) : withoutEffects(object, inTemp);
  await connection.execute([sql]);
  return { ...object, sql };
}

function withOwner(object: SqlObject, owner: string): SqlObject {
  const { kind, rest, onSql = '' } = statementOf(object);
  const keyword = rest.findIndex(({ key }) => key === (kind === 'rule' ? 'TO' : 'ON'));
  const start = object.sql.indexOf(onSql, rest[keyword + 1]?.start);
  return { ...object, sql: object.sql.slice(0, start) + owner + object.sql.slice(start + onSql.length) };
}

/** A materialized view is not filled, and a sequence belongs to no column. */
function withoutEffects(object: SqlObject, name: string): string {
  const statement = statementOf(object);
  if (statement.kind === 'sequence') {
    const options = [...sequenceOptions(object.sql, statement)].flatMap(([key, sql]) => (key === 'OWNED' ? [] : sql));
    return `CREATE SEQUENCE ${name} ${options.join(' ')}`;
  }
  if (statement.kind !== 'materialized view') return createSql(object, 'CREATE', name);
  const [third, second, last] = statement.rest.slice(-3);
  const clause = last?.key === 'DATA' ? [second, third].find((token) => token?.key === 'WITH') : undefined;
  return `${createSql({ ...object, sql: object.sql.slice(0, clause?.start) }, 'CREATE', name)}\nWITH NO DATA`;
}

/** Without the names of `schemas`, and without the layout and comments of a routine's body. */
function wordsOf(definition: string, schemas: readonly string[]): string {
  const opened = (token: Token): Token[] =>
    token.kind === 'quoted' && token.text.startsWith('$') ? tokensIn(unquoted(token), 'postgres') : [token];
  const tokens = tokensIn(asRestored(definition), 'postgres');
  const isSchema = (at: number): boolean =>
    tokens[at + 1]?.key === '.' && schemas.includes(wordsIn(tokens.slice(at, at + 1), 'postgres'));
  return wordsIn(tokens.filter((_, at) => !isSchema(at) && !isSchema(at - 1)).flatMap(opened), 'postgres');
}

const varchar = /'(?:[^']|'')*'::character varying/g;
const varcharList = new RegExp(String.raw`\(ARRAY\[((?:${varchar.source}(?:, )?)+)\]\)::text\[\]`, 'g');

/** The server prints the list of a varchar's IN otherwise once it has been through a dump. */
function asRestored(definition: string): string {
  return definition.replace(varcharList, (_, list: string) => `ARRAY[${list.replace(varchar, '($&)::text')}]`);
}
