import { splitList } from '../../src/sql/clauses.js';
import { closingAt } from '../../src/sql/expression.js';
import { lexiconFor, type Token, tokenize } from '../../src/sql/tokens.js';
import type { TestDatabase } from '../../test/support/engines.js';
import { mysql, postgres, sqlite } from './programs.js';

/** The statements that make a database's schema. hope-db's own tables, owners and grants are not among them. */
export function dump(db: TestDatabase): Promise<string[]> {
  return { postgres: dumpPostgres, mysql: dumpMysql, sqlite: dumpSqlite }[db.family](db);
}

async function dumpPostgres(db: TestDatabase): Promise<string[]> {
  const text = await postgres('pg_dump', db, [
    '--schema-only',
    '--no-owner',
    '--no-acl',
    '--exclude-table=*.hope_db_*',
  ]);
  // A comment heads each object, and settings for the restoring session come before the first and between them.
  const objects = text.split(/^--\n-- (?:Name: .*|PostgreSQL database dump complete)\n--\n/m).slice(1, -1);
  return objects.map((sql) => sql.replace(/^SET default_table.*/gm, '').trim());
}

async function dumpMysql(db: TestDatabase): Promise<string[]> {
  const [program, own] = db.engine === 'mysql' ? ['mysqldump', ['--set-gtid-purged=OFF']] : ['mariadb-dump', []];
  const text = await mysql(program, db, ['--no-data', '--compact', '--routines', '--no-tablespaces', ...own]);
  const bare = text
    // The session's settings, the next key, and the stand-in that a view has until the tables are there.
    .replace(
      /^(\/\*M?!\d+\\?-? (SET|enable|DROP) .*|SET .*character_set_client.*|(SELECT|DO) SETVAL.*|DELIMITER .*)\n/gm,
      '',
    )
    .replace(/ AUTO_INCREMENT=\d+/g, '')
    .replace(/^\/\*!50001 CREATE VIEW [\s\S]*?\*\/;\n/gm, '')
    .replaceAll(`\`${db.name}\`.`, '')
    .replace(/DEFINER=`[^`]*`@`[^`]*`/g, 'DEFINER');
  const statements = bare
    .split(/^(?=(?:\/\*!\d+ )?CREATE\b)/m)
    .map((sql) => sql.trim())
    .filter((sql) => sql !== '' && !sql.startsWith('CREATE TABLE `hope_db_'));
  return withTriggersNumbered(statements);
}

const triggerHead = /^.* TRIGGER\s+(\S+)\s+(\w+\s+\w+\s+ON\s+\S+)\s+FOR\s+EACH\s+ROW\s+/i;

/** The dump has a trigger's head as it was typed, and lists the triggers of one event in the order that they fire. */
function withTriggersNumbered(statements: readonly string[]): string[] {
  const counts = new Map<string, number>();
  return statements.map((sql) =>
    sql.replace(triggerHead, (_, name: string, written: string) => {
      const event = written.replaceAll('`', '').replace(/\s+/g, ' ').toLowerCase();
      counts.set(event, (counts.get(event) ?? 0) + 1);
      return `TRIGGER ${name.replaceAll('`', '')}, number ${counts.get(event)} ${event}\n`;
    }),
  );
}

const sqliteTables = `(SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'hope_db_*'
  AND name NOT GLOB 'sqlite_*') t`;
const sqliteFacts = `
  SELECT printf('COLUMN %s %d %s: %s%s%s%s', t.name, cid, c.name, upper(replace(type, ' ', '')),
      iif("notnull", ' NOT NULL', ''), iif(upper(dflt_value) <> 'NULL', ' DEFAULT ' || dflt_value, ''),
      iif(pk, ' KEY ' || pk, '') || iif(hidden, ' HIDDEN ' || hidden, '')) AS fact
    FROM ${sqliteTables}, pragma_table_xinfo(t.name) c
  UNION ALL SELECT printf('%s %s (%s) %s', iif("unique", 'UNIQUE', 'INDEX'), t.name,
      (SELECT group_concat(coalesce(name, '?') || iif("desc", ' DESC', '') || ' ' || upper(coll), ', ')
        FROM pragma_index_xinfo(i.name) WHERE key), iif(origin = 'c', 'AS ' || i.name, origin))
    FROM ${sqliteTables}, pragma_index_list(t.name) i
  UNION ALL SELECT lower(printf('FOREIGN KEY %s (%s) %s (%s) ON DELETE %s ON UPDATE %s', t.name, group_concat("from"), "table",
      group_concat(coalesce("to", (SELECT name FROM pragma_table_info(k."table") WHERE pk = seq + 1))), on_delete, on_update))
    FROM ${sqliteTables}, pragma_foreign_key_list(t.name) k GROUP BY t.name, id`;
const sqliteTexts = `SELECT type, name, sql FROM sqlite_schema
  WHERE sql NOTNULL AND tbl_name NOT GLOB 'hope_db_*' AND name NOT GLOB 'sqlite_*'`;

/** SQLite keeps each statement as it was typed. So this takes what its pragmas report, and from the text only the rest. */
async function dumpSqlite(db: TestDatabase): Promise<string[]> {
  const ask = async <Row>(sql: string): Promise<Row[]> => JSON.parse((await sqlite(db, ['-json'], `${sql};`)) || '[]');
  const facts = await ask<{ fact: string }>(sqliteFacts);
  const texts = await ask<{ type: string; name: string; sql: string }>(sqliteTexts);
  return [
    ...facts.map(({ fact }) => fact),
    ...texts.flatMap(({ type, name, sql }) => {
      const tokens = [...tokenize(sql, { ...lexiconFor(''), backslashEscapes: false })];
      if (type === 'table' && !sql.startsWith('CREATE VIRTUAL')) return unreported(name, tokens);
      return type === 'index' ? indexText(tokens) : sql;
    }),
  ];
}

/** The clauses of a CREATE TABLE that no pragma reports. */
function unreported(table: string, tokens: readonly Token[]): string[] {
  return tokens.flatMap(({ key }, at) => {
    const fact = (end: number): string => `CLAUSE ${table} ${spelled(tokens.slice(at, end + 1))}`;
    if (key === 'CHECK' || key === 'AS') return fact(closingAt(tokens, at + 1));
    if (key === 'UNIQUE' && tokens[at - 2]?.key === 'CONSTRAINT' && tokens[at + 1]?.key === '(') {
      const [name, on] = [spelled(tokens.slice(at - 1, at)), table.toLowerCase()];
      return `constraint ${name} on ${on}${indexText(tokens.slice(at + 1, closingAt(tokens, at + 1) + 1))}`;
    }
    if (key === 'COLLATE' || key === 'CONFLICT') return fact(at + 1);
    return ['DEFERRED', 'AUTOINCREMENT', 'STRICT', 'WITHOUT'].includes(key) ? fact(at) : [];
  });
}

/** ASC, and parentheses around a whole key, say nothing. */
function indexText(tokens: readonly Token[]): string {
  const opening = tokens.findIndex(({ key }) => key === '(');
  const closing = closingAt(tokens, opening);
  const keys = splitList(tokens.slice(opening + 1, closing)).map((key) => {
    const end = key[0]?.key === '(' ? closingAt(key, 0) : -1;
    const isWhole = end > 0 && [undefined, 'ASC', 'DESC', 'COLLATE'].includes(key[end + 1]?.key);
    return spelled(key.filter((token, at) => token.key !== 'ASC' && !(isWhole && (at === 0 || at === end))));
  });
  return `${spelled(tokens.slice(0, opening))} (${keys.join(', ')}) ${spelled(tokens.slice(closing + 1))}`;
}

/** Names lose their quotes and their letter case. */
function spelled(tokens: readonly Token[]): string {
  const text = tokens.map((token) => (token.text.startsWith("'") ? token.text : token.text.toLowerCase()));
  return text.flatMap((word) => (word.startsWith("'") ? word : word.replace(/^["`[]|["`\]]$/g, '') || [])).join(' ');
}
