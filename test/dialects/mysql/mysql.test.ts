import { expect, test } from 'vitest';
import { createDialect, mariadb as mariadbDialect, mysql } from '../../../dialects/mysql/index.js';
import { mysqlVariant } from '../../../dialects/mysql/variant.js';
import { emptySchema, type Schema } from '../../../src/model/schema.js';
import { modelOf } from '../../model/support.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { entity, field } from '../../support/proto.js';
import { item, planOf, schemaOf, stage } from './support.js';

describeEngines(
  'a plan made without a catalog',
  (engine) => {
    test('counts by auto-increment, and restores a foreign key with checks back on', async () => {
      const shop = (type: string, upper: 'UPPER' | 'LOWER') =>
        modelOf(
          [
            entity(
              'Item',
              'name: "ITEM" wires: [DELETABLE]',
              field(`${type} id = 1`, 'id: true generated_value: { strategy: SEQUENCE generator: "s" }'),
              field('string code = 2', 'unique: true'),
            ),
            entity('Line', 'name: "LINE" wires: [IDENTIFIABLE]', field('Item item = 1')),
          ],
          { uniqueAmongLive: true, upper },
        ).schema;
      const { db, connection } = await stage(emptySchema, engine);
      const dialect = engine.name === 'mysql' ? mysql : mariadbDialect;
      const migrate = (before: Schema, after: Schema) =>
        connection.execute(planOf(dialect, before, after).steps.map(({ sql }) => sql));

      await migrate(emptySchema, shop('int32', 'UPPER'));
      await db.run("INSERT INTO ITEM (CODE, DELETED) VALUES ('a', 1), ('a', 0); INSERT INTO LINE VALUES (1, 2)");
      await migrate(shop('int32', 'UPPER'), shop('int64', 'LOWER'));
      expect(await db.query('SELECT id, hope_db_live FROM ITEM ORDER BY id')).toEqual([
        { id: '1', hope_db_live: null },
        { id: '2', hope_db_live: 1 },
      ]);
      await expect(connection.query('INSERT INTO LINE VALUES (2, 9)')).rejects.toThrow(/foreign key/);
    });
  },
  mysqlFamily,
);

test.each([
  [undefined, 'rewrite'],
  ['8.0.28', 'rewrite'],
  ['8.0.29', 'instant'],
  ['8.4.0-commercial', 'instant'],
])('dropping a column on MySQL %s is costed as %s', (version, work) => {
  const dialect = createDialect(mysqlVariant, version === undefined ? undefined : { version });
  const { steps } = planOf(dialect, schemaOf(item(field('string note = 1'))), schemaOf(item()));
  expect(steps.map(({ cost }) => cost)).toEqual([{ work, blocks: 'nothing' }]);
});

test('MySQL refuses a reference from a named database to the connected one', () => {
  const schema = schemaOf(item(), entity('Line', 'schema: "sales"', field('Item item = 1')));
  expect(() => planOf(mysql, emptySchema, schema)).toThrow(/sales.LINE cannot refer to ITEM/);
});

test('MariaDB refuses a table that takes the name of its sequence', () => {
  const keyed = (name: string, generator: string) =>
    schemaOf(
      entity(
        'Item',
        `name: "${name}"`,
        field('int64 id = 1', `id: true generated_value: { strategy: SEQUENCE generator: "${generator}" }`),
      ),
    );
  expect(() => planOf(mariadbDialect, keyed('ITEM', 's'), keyed('s', 't'))).toThrow(/takes the name of a sequence/);
});

test('a script changes its delimiter only around a body, and never ends in a comment', () => {
  const body = 'CREATE TRIGGER t BEFORE INSERT ON x FOR EACH ROW BEGIN SET @a = "$$"; END';
  expect(mysql.script(["SELECT ';'", 'SELECT 1 -- one', body]).split('\n\n').slice(2)).toEqual([
    "SELECT ';';",
    'SELECT 1 -- one\n;',
    `DELIMITER $$$\n${body}\n$$$\nDELIMITER ;\n`,
  ]);
});
