import { expect, test } from 'vitest';
import type { CatalogTable } from '../../../dialects/api/catalog.js';
import type { Connection } from '../../../dialects/api/connection.js';
import { withDeclarations } from '../../../dialects/shared/introspect/declared.js';
import { compareWithCatalog } from '../../../src/drift/compare.js';
import { formatType } from '../../../src/model/column-type.js';
import type { Schema, Table } from '../../../src/model/schema.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { stage } from './support.js';

const handMade = (onlyMysql: string) => [
  'CREATE TABLE maker (id SMALLINT UNSIGNED NOT NULL PRIMARY KEY) COLLATE utf8mb4_general_ci',
  `CREATE TABLE part (
    id BIGINT UNSIGNED NOT NULL AUTO_INCREMENT PRIMARY KEY,
    maker SMALLINT UNSIGNED,
    stock MEDIUMINT UNSIGNED NOT NULL DEFAULT 0,
    padded INT(5) ZEROFILL,
    made YEAR,
    finish SET('matt', 'it''s') DEFAULT 'matt',
    grade ENUM('A-1', 'b\\\\c', 'é') NOT NULL DEFAULT 'A-1',
    seen TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
    sold DATETIME(3) DEFAULT CURRENT_TIMESTAMP(3),
    never DATETIME DEFAULT '0000-00-00 00:00:00',
    opens TIME,
    token BINARY(16),
    ticket CHAR(36) DEFAULT (UUID()),
    note TEXT,
    photo MEDIUMBLOB,
    weight FLOAT,
    active BIT(1) DEFAULT b'1',
    code VARCHAR(20) COLLATE latin1_bin,
    data JSON,
    spot POINT NOT NULL,
    twice INT GENERATED ALWAYS AS (stock * 2) STORED,
    due DATE GENERATED ALWAYS AS (sold + INTERVAL 1 YEAR) VIRTUAL,
    CONSTRAINT part_code CHECK (note <> 'none' AND stock < 9),
    KEY part_maker (maker),
    UNIQUE KEY part_note (note(10), stock DESC),
    FULLTEXT KEY part_words (note),
    SPATIAL KEY part_spot (spot),${onlyMysql}
    CONSTRAINT part_maker FOREIGN KEY (maker) REFERENCES maker (id) ON DELETE RESTRICT ON UPDATE CASCADE
  ) COLLATE utf8mb4_general_ci`,
];
const functional = `KEY part_lower ((LOWER(code))), KEY part_tags ((CAST(data->'$.tags' AS UNSIGNED ARRAY))),`;

function declared({ name, columns, primaryKey, indexes, foreignKeys, extras, options }: CatalogTable): Table {
  const parts = extras.flatMap(({ declaration }) => declaration ?? []);
  return {
    name,
    columns: columns.map(({ declaration, nativeType, options, quirks, ...column }) => declaration ?? column),
    primaryKey,
    collation: options?.collation,
    indexes: [...indexes, ...parts.flatMap(({ index }) => index ?? [])],
    foreignKeys: [...foreignKeys, ...parts.flatMap(({ foreignKey }) => foreignKey ?? [])],
    checks: parts.flatMap(({ check }) => check ?? []),
    scripts: [],
  };
}

/** The order of keys is not the catalog's to tell, and MySQL prints a collation only if it was named. */
const linesOf = async (connection: Connection): Promise<string[]> =>
  String((await connection.query('SHOW CREATE TABLE part'))[0]?.['Create Table'])
    .split('\n')
    .map((line) =>
      line.replace(/,$| ROW_FORMAT=DYNAMIC/, '').replace(/( CHARACTER SET utf8mb4)? COLLATE utf8mb4_general_ci/, ''),
    )
    .sort();

describeEngines(
  'declarations',
  (engine) => {
    async function read() {
      const original = await stage(undefined, engine);
      await original.connection.execute(handMade(engine.name === 'mysql' ? functional : ''));
      const catalog = await original.connection.introspect({ names: [] });
      const schema: Schema = { tables: catalog.tables.map(declared), views: [] };
      return { original, catalog, schema };
    }

    test('say each column without a definition', async () => {
      const columns = (await read()).schema.tables[1]?.columns ?? [];
      expect(columns.filter(({ definition }) => definition)).toEqual([]);
      expect(Object.fromEntries(columns.map(({ name, type }) => [name, formatType(type)]))).toMatchObject({
        id: 'BIGINT UNSIGNED',
        stock: 'INTEGER AS mediumint unsigned',
        made: 'SMALLINT AS year',
        seen: 'TIMESTAMP(0) AS timestamp',
        sold: 'TIMESTAMP(3)',
        opens: 'TIME(0)',
        token: 'BINARY(16) FIXED',
        note: 'CLOB AS text',
        data: 'JSON',
      });
      const column = (name: string) => columns.find((it) => it.name === name);
      expect(column('grade')?.enum?.values.map(({ name }) => name)).toEqual(['A-1', 'b\\c', 'é']);
      expect(column('seen')).toMatchObject({ default: { kind: 'now' }, onUpdateNow: true });
      expect(column('sold')?.default).toEqual({ kind: 'sql', sql: 'CURRENT_TIMESTAMP(3)' });
      expect(column('due')?.computed).toEqual({ sql: '{sold} + interval 1 year', virtual: true });
    });

    test('build the same tables, and neither those nor the originals have drifted', async () => {
      const { original, catalog, schema } = await read();
      const { dialect } = original.connection;
      expect(dialect.limits(schema)).toEqual([]);
      const rebuilt = await stage(schema, engine);
      expect(await linesOf(rebuilt.connection)).toEqual(await linesOf(original.connection));
      for (const found of [catalog, await rebuilt.connection.introspect({ names: [] })]) {
        const read = withDeclarations(found, schema.tables, dialect.sql);
        expect(compareWithCatalog(schema, read, dialect).differences).toEqual([]);
      }
    });

    test.runIf(engine.name === 'mysql')('leave out a check that is not enforced', async () => {
      const { connection } = await stage(undefined, engine);
      await connection.query('CREATE TABLE t (a INT, CONSTRAINT idle CHECK (a > 0) NOT ENFORCED)');
      const [table] = (await connection.introspect({ names: [] })).tables;
      expect(table?.extras.map(({ name, declaration }) => [name, declaration])).toEqual([['idle', undefined]]);
    });
  },
  mysqlFamily,
);
