import { expect, test } from 'vitest';
import { catalogOf } from '../support/catalog.js';
import { describeEngines } from '../support/engines.js';

const table = (more = '', b = 'INTEGER', c = 'VARCHAR(9)') =>
  `CREATE TABLE t (a INTEGER PRIMARY KEY, b ${b}, c ${c}${more && `, CONSTRAINT k ${more}`})`;
const key = (more: string) => table(`FOREIGN KEY (b) REFERENCES t (a) ${more}`);
const index = (rest: string) => `${table()}; CREATE INDEX i ON t ${rest}`;

// The cases hold a migrated database against a fresh one, which proves only as much as this catalog sees.
describeEngines("the tests' own catalog", (engine) => {
  const { name, family } = engine;
  const collation = { postgres: '"C"', mysql: 'utf8mb4_bin', sqlite: 'NOCASE' }[family];
  const enumOf = (labels: string) =>
    family === 'mysql' ? table('', `ENUM(${labels})`) : `CREATE TYPE e AS ENUM (${labels}); ${table('', 'e')}`;
  const schemas = [
    table(),
    ...['b > 0', 'b > 1', "c <> 'x'", "c <> 'X'"].map((sql) => table(`CHECK (${sql})`)),
    ...['', 'ON DELETE CASCADE', 'ON DELETE SET NULL', 'ON UPDATE CASCADE'].map(key),
    ...['a + 1', 'a + 2'].map((sql) => table('', `INTEGER GENERATED ALWAYS AS (${sql}) STORED`)),
    table('', 'INTEGER', `VARCHAR(9) COLLATE ${collation}`),
    index('(c)'),
    ...(family === 'mysql' ? [] : [key('DEFERRABLE INITIALLY DEFERRED')]),
    ...(family === 'mysql' ? ['(c(2))', '(c(3))'] : ['(c) WHERE b > 0', '(c) WHERE b > 1']).map(index),
    ...(name === 'mariadb' ? [] : ['(c DESC)', '((b + 1))', '((b + 2))'].map(index)),
    ...(name === 'sqlite' ? [] : ["'x', 'y'", "'y', 'x'"].map(enumOf)),
  ];

  test('tells apart schemas that differ in one thing', async () => {
    const db = await engine.createDatabase();
    const seen = new Map<string, string>();
    for (const sql of schemas) {
      await db.run(sql);
      const catalog = JSON.stringify(await catalogOf(db));
      expect(seen.get(catalog), sql).toBeUndefined();
      seen.set(catalog, sql);
      await db.run(`DROP TABLE t${family === 'postgres' ? '; DROP TYPE IF EXISTS e' : ''}`);
    }
  });
});
