import { expect, test } from 'vitest';
import { migratedClient } from '../support/client.js';
import { describeEngines, type Engine, mariadb, mysqlFamily, postgres } from '../support/engines.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';

const [keyed, tenanted] = ['wires: [IDENTIFIABLE]', 'wires: [IDENTIFIABLE, TENANTABLE]'];
const timestamp = 'google.protobuf.Timestamp';
const notNull = 'nullable: false';
const checks = (...all: string[]) =>
  dbTable(all.map((sql, at) => `checks: { name: "C${at}" sql: "${sql}" }`).join(' '));

async function seeding(engine: Engine, declarations: string[], files?: Record<string, string>) {
  const { raw, db, project } = await migratedClient(engine, declarations, files);
  return {
    raw,
    db,
    seed: (rows: number) => project.ok('seed', '--url', raw.url, '--rows', String(rows)),
    trySeed: (rows: number) => project.cli('seed', '--url', raw.url, '--rows', String(rows)),
    drift: () => project.ok('drift', '--url', raw.url),
    count: async (from: string) => Number((await raw.query(`SELECT COUNT(*) AS n FROM ${from}`))[0]?.n),
  };
}

describeEngines('seed', (engine) => {
  test('gets past checks', async () => {
    const { seed, count } = await seeding(engine, [
      entity(
        'Item',
        'wires: [IDENTIFIABLE, AUDITABLE]',
        checks(
          "{state} IN ('new', 'paid')",
          '{stars} BETWEEN 2001 AND 2005',
          '{opens} < {closes} AND {closes} > {created_at}',
          '{total} = {amount} * {price} AND {amount} > 0',
          "{code} LIKE 'X-%' AND {code} = upper({code}) OR {code} LIKE 'y-%'",
          'length({pin}) = 4',
          '({email} IS NULL) <> ({phone} IS NULL)',
          '{debt} < -5000',
        ),
        ...['state', 'code', 'pin'].map((name, at) => field(`string ${name} = ${at + 1}`, notNull)),
        ...['stars', 'total', 'amount', 'price', 'debt'].map((name, at) =>
          field(`int32 ${name} = ${at + 11}`, notNull),
        ),
        ...['opens', 'closes'].map((name, at) => field(`${timestamp} ${name} = ${at + 21}`, notNull)),
        ...['email', 'phone'].map((name, at) => field(`string ${name} = ${at + 31}`)),
      ),
    ]);
    await seed(30);
    expect(await count('ITEM')).toBe(30);
    expect(await count('(SELECT DISTINCT STATE FROM ITEM) s')).toBe(2);
  });

  test('names the check that nothing passes, and adds nothing', async () => {
    const { trySeed, count } = await seeding(engine, [
      entity('A', keyed),
      entity('B', keyed, checks('{n} > -1', '{n} <> {n}'), field('int32 n = 1', notNull)),
    ]);
    expect(await trySeed(2)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/row of B that gets past the check C1.*app\.proto/s),
    });
    expect(await count('A')).toBe(0);
  });

  test('gives a table that is made for a single row that row, and says so', async () => {
    const id = field('int32 id = 1', 'id: true');
    const { seed, count } = await seeding(engine, [entity('Setup', 'wires: [NONE]', checks('{id} = 0'), id)]);
    expect((await seed(3)).stderr).toContain('Setup got one row, since the check C0 allows only one');
    expect((await seed(3)).stderr).toContain('Setup got no row');
    expect(await count('SETUP')).toBe(1);
  });

  test('fills the declared types, and keeps unique expressions', async () => {
    const index = engine === mariadb ? 'name(1)' : 'lower(substr({name}, 1, 1))';
    const { seed, db } = await seeding(
      engine,
      [
        'enum Rating { G = 0; PG_13 = 1 [(hope.db.value) = { label: "PG-13" }]; }',
        entity(
          'Item',
          '',
          dbTable(`indexes: { name: "BY_INITIAL" unique: true keys: ["${index}"] } checks: { sql: "{twice} < 20" }`),
          field('string name = 1', notNull),
          dbField('Rating rating = 2', 'native_enum: "rating"', notNull),
          dbField('repeated int64 numbers = 3', 'array: true', notNull),
          dbField('repeated string tokens = 4', 'array: true type: UUID', notNull),
          dbField('uint32 tiny = 5', 'unsigned: true', `type: TINYINT ${notNull}`),
          dbField('bytes hash = 6', 'fixed: true', `type: BINARY length: 20 ${notNull}`),
          dbField(`${timestamp} seen = 7`, 'time_precision: 0', notNull),
          dbField('string data = 8', 'type: JSON', notNull),
          dbField('int32 twice = 9', 'computed: { sql: "{tiny} * 2" }'),
          dbField('int32 answer = 10', 'default_sql: "6 * 7"'),
        ),
      ],
      { 'hope-db.config.json': '{ "persistence": { "tenantType": "UUID", "identifyType": "UUID" } }' },
    );
    await seed(20);
    const rows = await db.as({ tenant: '00000000-0000-4000-8000-000000000002' }).item.find();
    expect(rows).toHaveLength(10);
    for (const row of rows) expect(row).toMatchObject({ twice: row.tiny * 2, answer: 42, data: expect.any(Object) });
  });

  test('follows foreign keys that share fields, lead to unique keys, or to a table of tenants', async () => {
    const unique = (...names: string[]) => `unique_constraints: { column_list: ${JSON.stringify(names)} }`;
    const toOrg = 'foreign_keys: { fields: ["tenant_id"] entity: "Org" }';
    const to = (name: string, part: string) =>
      `foreign_keys: { fields: ["site", "${part}"] entity: "${name}" references: ["site", "code"] }`;
    const own = [field('int32 site = 1', notNull), field('string code = 2', `length: 20 ${notNull}`)];
    const { seed, count } = await seeding(engine, [
      entity('Org', 'wires: [NONE]', field('int64 id = 1', 'id: true')),
      entity('Room', `${tenanted} ${unique('site', 'code')}`, dbTable(toOrg), ...own),
      entity(
        'Desk',
        `${tenanted} ${unique('site', 'code')}`,
        dbTable(to('Room', 'room')),
        ...own,
        field('string room = 3', `length: 20 ${notNull}`),
      ),
      entity(
        'Booking',
        tenanted,
        dbTable(`${to('Room', 'code')} ${to('Desk', 'desk')}`),
        ...own,
        field('string desk = 3', `length: 20 ${notNull}`),
      ),
    ]);
    await seed(20);
    const same = (name: string) => `${name}.SITE = b.SITE AND ${name}.TENANT_ID = b.TENANT_ID`;
    expect(
      await count(
        `BOOKING b JOIN ROOM r ON ${same('r')} AND r.CODE = b.CODE JOIN DESK d ON ${same('d')} AND d.CODE = b.DESK JOIN ORG o ON o.ID = b.TENANT_ID`,
      ),
    ).toBe(20);
  });

  test('starts cycles of NOT NULL references, and leaves the schema as it was', async () => {
    const { seed, count, drift, db } = await seeding(engine, [
      entity('Store', tenanted, field('Staff manager = 1', `${notNull} unique: true`)),
      entity('Staff', tenanted, field('Store store = 1', notNull), field('Staff boss = 2', notNull)),
    ]);
    await seed(10);
    await seed(10);
    expect(await count('STORE s JOIN STAFF m ON m.ID = s.MANAGER_ID AND m.TENANT_ID = s.TENANT_ID')).toBe(20);
    expect(
      await count(
        'STAFF m JOIN STORE s ON s.ID = m.STORE_ID AND m.TENANT_ID = s.TENANT_ID JOIN STAFF b ON b.ID = m.BOSS_ID',
      ),
    ).toBe(20);
    await drift();
    const { staff } = db.as({ tenant: 1 });
    const { storeId, bossId } = await staff.findOne();
    expect((await staff.create({ storeId, bossId })).id).toBeGreaterThan(20n);
  });

  test('follows what a column_definition or a liquibase entry says', async () => {
    const toShelf = 'FOREIGN KEY (SHELF) REFERENCES SHELF (CODE) ON DELETE CASCADE';
    const entry = (sql: string) => `liquibase: { version: 1 sql: "${sql}" }`;
    const isSqlite = engine.family === 'sqlite';
    const kind = { postgres: 'kind', mysql: "enum('x','y')", sqlite: "text CHECK (KIND IN ('x', 'y'))" }[engine.family];
    const { seed, count } = await seeding(
      engine,
      [
        entity(
          'Book',
          `${keyed} ${isSqlite ? '' : entry(`ALTER TABLE BOOK ADD CONSTRAINT ON_SHELF ${toShelf}`)}`,
          field(
            'string shelf = 1',
            isSqlite ? `column_definition: "varchar(20) NOT NULL, ${toShelf}"` : `length: 20 ${notNull}`,
          ),
          field('string kind = 2', `column_definition: "${kind} NOT NULL"`),
          field('int32 pages = 3', 'column_definition: "int NOT NULL CHECK (PAGES > 5000)"'),
        ),
        entity('Shelf', 'wires: [NONE]', field('string code = 1', 'id: true length: 20')),
      ],
      { 'proto/sql/kind.postgres.sql': "CREATE TYPE kind AS ENUM ('x', 'y')" },
    );
    await seed(10);
    expect(await count('BOOK JOIN SHELF ON CODE = BOOK.SHELF')).toBe(10);
  });

  test('follows a written key between columns of unlike types', async () => {
    // Only SQLite lets text lead to a number, and MySQL wants integers of one size.
    const [size, label] = { postgres: ['int', 'bigint'], mysql: ['bigint', 'bigint'], sqlite: ['int', 'text'] }[
      engine.family
    ];
    const refers = (name: string, type?: string) =>
      `column_definition: "${type} NOT NULL, FOREIGN KEY (${name}) REFERENCES SHELF (ID)"`;
    const { seed, count } = await seeding(engine, [
      entity('Shelf', keyed),
      entity(
        'Stack',
        keyed,
        field('int32 home = 1', refers('HOME', size)),
        field('string spare = 2', refers('SPARE', label)),
      ),
    ]);
    await seed(5);
    expect(await count('STACK JOIN SHELF a ON a.ID = HOME JOIN SHELF b ON b.ID = SPARE')).toBe(5);
  });

  test.skipIf(engine.family === 'mysql')('gives a narrow field only the keys that it can hold', async () => {
    const key = dbTable('foreign_keys: { fields: ["code"] entity: "Shelf" }');
    const { raw, seed, count } = await seeding(engine, [
      entity('Shelf', 'wires: [NONE]', field('int64 id = 1', 'id: true')),
      entity('Stack', keyed, key, field('int32 code = 1', notNull)),
    ]);
    await raw.run('INSERT INTO SHELF VALUES (1), (5000000000), (6000000000), (7000000000)');
    await seed(20);
    expect(await count('STACK')).toBe(20);
  });

  test.runIf(engine.name === 'postgres')(
    'leaves an enum type without labels empty, or says that it cannot',
    async () => {
      const files = { 'proto/sql/nothing.postgres.sql': 'CREATE TYPE vacant AS ENUM ()' };
      const vacant = (options?: string) => dbField('string kind = 1', 'native_type: "vacant"', options);
      const list = dbField('repeated string kinds = 2', 'array: true native_type: "vacant[]"', notNull);
      const optional = await seeding(engine, [entity('Item', keyed, vacant(), list)], files);
      await optional.seed(3);
      expect(await optional.count("ITEM WHERE KIND IS NULL AND KINDS = '{}'")).toBe(3);

      const required = await seeding(engine, [entity('Item', keyed, vacant(notNull))], files);
      expect(await required.trySeed(3)).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/kind of Item: its enum type has no labels.*app\.proto/s),
      });
    },
  );

  test('gets past a trigger', async () => {
    const files = {
      postgres: {
        'proto/sql/guard.postgres.sql':
          "CREATE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF NEW.n < 7000 THEN RAISE 'too low'; END IF; RETURN NEW; END $$",
        'proto/sql/guarded.postgres.sql':
          'CREATE TRIGGER guarded BEFORE INSERT ON item FOR EACH ROW EXECUTE FUNCTION guard()',
      },
      mysql: {
        'proto/sql/guarded.mysql.sql':
          "CREATE TRIGGER guarded BEFORE INSERT ON ITEM FOR EACH ROW BEGIN IF NEW.N < 7000 THEN SIGNAL SQLSTATE '45000'; END IF; END",
      },
      sqlite: {
        'proto/sql/guarded.sqlite.sql':
          "CREATE TRIGGER guarded BEFORE INSERT ON ITEM WHEN NEW.N < 7000 BEGIN SELECT RAISE(ABORT, 'too low'); END",
      },
    }[engine.family];
    const { seed, count } = await seeding(
      engine,
      [entity('Item', keyed, field('int32 n = 1', notNull), field('string s = 2'))],
      files,
    );
    await seed(10);
    expect(await count('ITEM WHERE N >= 7000')).toBe(10);
  });
});

const natives = (types: string[][]) =>
  types.map(([type, native], at) => dbField(`${type} f${at} = ${at + 1}`, `native_type: "${native}"`, notNull));

describeEngines(
  'seed',
  (engine) => {
    test('fills native types and domains', async () => {
      const texts = 'inet cidr macaddr tsvector interval json xml money bit(5) daterange point polygon citext zip';
      const { seed, count } = await seeding(
        engine,
        [
          entity(
            'Item',
            keyed,
            ...natives([...texts.split(' ').map((type) => ['string', type]), ['int32', 'film_year']]),
          ),
        ],
        {
          'proto/sql/citext.postgres.sql': 'CREATE EXTENSION citext',
          'proto/sql/zip.postgres.sql': String.raw`CREATE DOMAIN zip AS text CHECK (VALUE ~ '^\d{5}$')`,
          'proto/sql/film_year.postgres.sql':
            'CREATE DOMAIN film_year AS integer CHECK (VALUE >= 1901 AND VALUE <= 2155)',
        },
      );
      await seed(10);
      expect(await count('item')).toBe(10);
    });
  },
  [postgres],
);

describeEngines(
  'seed',
  (engine) => {
    test('fills native types', async () => {
      const shapes = ['geometry', 'point', 'linestring', 'multipolygon', 'geometrycollection'].map((type) => [
        'bytes',
        type,
      ]);
      const types = [
        ...shapes,
        ['int32', 'year'],
        ['int32', 'bit(3)'],
        ['string', "set('a','b')"],
        ['string', "enum('x','y')"],
        [timestamp, 'timestamp'],
      ];
      const { seed, count } = await seeding(engine, [entity('Item', keyed, ...natives(types))]);
      await seed(10);
      expect(await count('ITEM WHERE ST_Area(F3) = 0.5')).toBe(10);
    });
  },
  mysqlFamily,
);
