import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { reservedWords } from '../../dialects/reserved-words.js';
import type { EngineName } from '../support/clients.js';
import { describeEngines, type TestDatabase } from '../support/engines.js';

async function wordsOf(db: TestDatabase, sql: string): Promise<string[]> {
  return (await db.query(sql)).map(({ word }) => String(word));
}

/** The keywords that the engine refuses as a column's name. */
async function refused(keywords: string[], attempt: (sql: string) => Promise<unknown>): Promise<string[]> {
  const found: string[] = [];
  for (const word of keywords.filter((each) => /^\w+$/.test(each))) {
    await attempt(`CREATE TABLE t (first_one INT, ${word} INT NOT NULL)`).catch(() => found.push(word.toLowerCase()));
  }
  return found;
}

async function refusedKeywords(db: TestDatabase): Promise<string[]> {
  const keywords = await wordsOf(db, 'SELECT word AS word FROM information_schema.keywords');
  return refused(keywords, (sql) => db.run(`PREPARE probe FROM '${sql}'`));
}

const reservedOn: Record<EngineName, (db: TestDatabase) => Promise<string[]>> = {
  postgres: (db) => wordsOf(db, "SELECT word FROM pg_get_keywords() WHERE catcode IN ('R', 'T')"),
  mysql: refusedKeywords,
  mariadb: refusedKeywords,
  // SQL cannot ask for SQLite's keywords, but the driver ships the source that lists them.
  sqlite(db) {
    const source = readFileSync(
      createRequire(import.meta.url).resolve('better-sqlite3/deps/sqlite3/sqlite3.c'),
      'utf8',
    );
    const keywords = source.match(/(?<=testcase\( i==\d+ \); \/\* )\w+/g) ?? [];
    return refused(keywords, (sql) => db.query(`EXPLAIN ${sql}`));
  },
};

/** Reserved in some of the supported versions only, and so not on every server that the tests may meet. */
const byVersion: Record<EngineName, string[]> = {
  postgres: ['system_user'],
  mysql: [
    'manual',
    'parallel',
    'master_bind',
    'master_ssl_verify_server_cert',
    'external',
    'library',
    'qualify',
    'tablesample',
  ],
  mariadb: ['master_ssl_verify_server_cert', 'sql_after_gtids', 'sql_before_gtids', 'vector'],
  sqlite: [],
};

describeEngines('reserved words', (engine) => {
  test("are the engine's own", async () => {
    const actual = await reservedOn[engine.name](await engine.createDatabase());
    expect(reservedWords[engine.name]).toEqual(new Set([...actual, ...byVersion[engine.name]]));
  });
});
