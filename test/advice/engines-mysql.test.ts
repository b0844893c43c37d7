import { createPool } from 'mysql2/promise';
import { expect, onTestFinished, test } from 'vitest';
import { migrate } from '../../src/commands/migrate.js';
import { type Engine, mariadb, mysql } from '../support/engines.js';
import { createProject, type Project } from '../support/project.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { add, change } from './edits.js';
import { a, type Refusal, release, rewrite, run, testRefusals, writeSqlFirst } from './engines-support.js';
import { item, shelf, testProtoRows } from './protos-support.js';
import { advised } from './support.js';

const b = (options = ''): string => field('string b = 2', options);
const toShelf = (options: string): string => dbTable(`foreign_keys: { entity: "Shelf" ${options} }`);
const elsewhere = add('dbms: [POSTGRESQL]');
const n = field('int64 n = 1');
const computed = (more = ''): string => dbField('int64 m = 2', `computed: { sql: "{n} + 1" ${more} }`);

testProtoRows(
  [
    ['use type BLOB', item(field('bytes b = 1', `length: 70000 type: ${change('VARBINARY', 'BLOB')}`))],
    [
      'shorten its text columns',
      item(...[1, 2, 3].map((at) => field(`string a${at} = ${at}`, `length: ${change('8000', '800')}`))),
    ],
    ['cannot build', item(n, dbTable(`indexes: { keys: "n" where: "{n} > 0" ${elsewhere} }`))],
    [
      'cannot check what foreign key',
      [
        shelf(),
        item(
          n,
          dbTable(
            `foreign_keys: { entity: "Shelf" fields: "n" on_delete: SET_NULL } checks: { sql: "{n} > 0" ${elsewhere} }`,
          ),
        ),
      ],
    ],
    [
      'cannot enforce one on a virtual column',
      [shelf(), item(n, computed('virtual: true'), toShelf(`fields: "m" ${elsewhere}`))],
    ],
    [
      'declare the key among foreign_keys',
      [shelf(), item(n, computed(), toShelf(`fields: "n" on_delete: SET_NULL ${elsewhere}`))],
    ],
  ],
  mysql,
);

const collated = (collation: string): string[] => [item(a, dbField('string b = 2', `collation: "${collation}"`))];
const labelled = (label: string, collation: string): string[] => [
  `enum State { ON = 0 [(hope.db.value) = { label: "${label}" }]; }`,
  item(a, dbField('State b = 2', `native_enum: "state" collation: "${collation}"`)),
];
const sqlFile = (sql: string) => (project: Project) => project.write('proto/sql/mine.mysql.sql', sql);
const trigger = (body: string) => sqlFile(`CREATE TRIGGER mine BEFORE INSERT ON ITEM FOR EACH ROW SET ${body}`);
const before = [item(a)];
const takenName = (hint: string, remedy: string): Refusal => ({
  hint,
  before,
  after(project) {
    writeSqlFirst(project, 'CREATE VIEW mine AS SELECT 1 AS n');
    sqlFile('CREATE VIEW mine AS SELECT A FROM ITEM')(project);
  },
  remedy: run(remedy),
});

testRefusals(mysql, [
  { hint: 'correct the proto', before, after: collated('utf8mb4_nope_ci'), remedy: rewrite(collated('utf8mb4_bin')) },
  {
    hint: 'change the label',
    before,
    after: labelled('灯', 'cp1251_bin'),
    remedy: rewrite(labelled('я', 'cp1251_bin')),
  },
  {
    hint: 'or the collation',
    before,
    after: labelled('灯', 'cp1251_bin'),
    remedy: rewrite(labelled('灯', 'utf8mb4_bin')),
  },
  { hint: 'cannot read trigger mine', before, after: trigger('NEW.A = = 1'), remedy: rewrite(trigger('NEW.A = 1')) },
  { hint: 'which its table does not have', before, after: trigger('NEW.Z = 1'), remedy: rewrite(trigger('NEW.A = 1')) },
  takenName('drop or rename', 'DROP VIEW mine'),
  takenName('rename the one in the database', 'RENAME TABLE mine TO older'),
]);

const numbered = (message: string, generator: string, options = ''): string =>
  entity(
    message,
    options,
    field('int64 id = 9', `id: true generated_value: { strategy: SEQUENCE generator: "${generator}" }`),
    a,
  );

testRefusals(mariadb, [
  {
    hint: 'change only the generator now, and name the table in a later change',
    before: [numbered('Item', 'NUMBERS')],
    after: [numbered('Item', 'OTHERS'), entity('Numbers', 'wires: [IDENTIFIABLE]')],
    remedy: rewrite([numbered('Item', 'OTHERS')]),
    afterwards: release([numbered('Item', 'OTHERS'), entity('Numbers', 'wires: [IDENTIFIABLE]')]),
  },
]);

async function started(engine: Engine, ...declarations: string[]) {
  const [project, db] = [createProject(), await engine.createDatabase()];
  async function record(...next: string[]) {
    if (next.length > 0) project.declare(...next);
    await project.ok('diff', '--write', 'change', '--allow-destructive');
  }
  /** A user with `privileges` on the database. */
  async function account(role: string, privileges: string) {
    const username = `${db.name}_${role}`;
    const name = `${username}@'127.0.0.1'`;
    await db.run(`CREATE USER ${name}; GRANT ${privileges} ON ${db.name}.* TO ${name}`);
    onTestFinished(() => db.run(`DROP USER ${name}`));
    return { name, url: Object.assign(new URL(db.url), { username, password: '' }).href };
  }
  await record(...declarations);
  await project.ok('migrate', '--url', db.url);
  await db.run('INSERT INTO ITEM (A) VALUES (7)');
  const expectRow = async () => expect(await db.query('SELECT A FROM ITEM')).toEqual([{ A: 7 }]);
  return { project, db, record, account, expectRow };
}

test.skipIf(!mysql.available)('the URL names the database', async () => {
  const { project, db, record, expectRow } = await started(mysql, item(a));
  const server = Object.assign(new URL(db.url), { pathname: '' }).href;
  await record(item(a, b()));
  await advised(project, ['migrate', '--url', server], 'end the URL with /NAME');
  await advised(project, ['migrate', '--url', server, '--schema', db.name], 'name the database in the URL instead');
  await project.ok('migrate', '--url', `${server}/${db.name}`);
  await expectRow();
});

test.skipIf(!mysql.available)('a session that loses its locks gives way to a direct connection', async () => {
  const { project, db, record, expectRow } = await started(mysql, item(a));
  await record(item(a, b()));
  const pool = createPool(db.url);
  onTestFinished(() => pool.end());
  // A proxy that shares sessions keeps nothing of one statement's locks for the next.
  const driver = await pool.getConnection();
  const sharing = {
    getConnection: async () => ({
      execute: driver.execute.bind(driver),
      destroy: () => driver.destroy(),
      query: (options: { sql: string }) => driver.query(options).finally(() => driver.query('DO RELEASE_ALL_LOCKS()')),
    }),
  };
  await expect(migrate({ cwd: project.cwd, database: { dialect: 'mysql', pool: sharing } })).rejects.toMatchObject({
    diagnostics: [{ hint: expect.stringContaining('connect to the server itself') }],
  });
  await project.ok('migrate', '--url', db.url);
  await expectRow();
});

test.skipIf(!mysql.available).each(['remove "schema" from the table', 'or set it on ITEM too'])(
  'a reference from another database: %s',
  async (hint) => {
    const other = await mysql.createDatabase();
    const { project, db, record } = await started(mysql, item(a));
    const tables = (ofItem: string, ofNote: string): string[] => [
      entity('Item', `wires: [IDENTIFIABLE] ${ofItem}`, a),
      entity('Note', `wires: [IDENTIFIABLE] ${ofNote}`, 'Item item = 1;'),
    ];
    const inOther = `schema: "${other.name}"`;
    await record(...tables('', inOther));
    const printed = await advised(project, ['migrate', '--url', db.url], hint);
    const [schema, home] = hint.startsWith('remove') ? ['', db] : [inOther, other];
    await rewrite(tables(schema, schema))({ project, printed });
    await project.ok('migrate', '--url', db.url);
    expect(await home.query('SELECT A FROM ITEM')).toEqual([{ A: 7 }]);
    await expect(home.run('INSERT INTO NOTE (ITEM_ID) VALUES (404)')).rejects.toThrow(/foreign key/);
  },
);

const migrating = 'SELECT, INSERT, UPDATE, DELETE, CREATE, ALTER, DROP, REFERENCES, CREATE VIEW, SHOW VIEW, TRIGGER';

test.skipIf(!mysql.available)('the migrating user is granted SHOW VIEW', async () => {
  const { project, db, record, account, expectRow } = await started(mysql, item(a, b()));
  const migrator = await account('m', migrating.replace(', SHOW VIEW', ''));
  await db.run('CREATE VIEW mine AS SELECT A FROM ITEM');
  await record(item(a, b('name: "TITLE"')));
  await advised(project, ['migrate', '--url', migrator.url], 'grant the migrating user SHOW VIEW on the database');
  await db.run(`GRANT SHOW VIEW ON ${db.name}.* TO ${migrator.name}`);
  await project.ok('migrate', '--url', migrator.url);
  await expectRow();
});

test.skipIf(!mysql.available)('the grants on a routine are given again, and then kept', async () => {
  const { project, db, record, account } = await started(mysql, item(a));
  const [migrator, app] = [await account('m', 'ALL'), await account('a', 'SELECT')];
  const grant = `GRANT EXECUTE ON PROCEDURE mine TO ${app.name}`;
  async function migrateTo(body: string): Promise<string> {
    sqlFile(`CREATE PROCEDURE mine() ${body}`)(project);
    await record();
    return (await project.ok('migrate', '--url', migrator.url)).stderr;
  }
  await migrateTo('SELECT 1');
  await db.run(grant);
  const printed = await migrateTo('SELECT 2');
  expect(printed).toContain('grant the migrating user SELECT on mysql.procs_priv and GRANT OPTION on the database');
  await db.run(`${grant}; GRANT SELECT ON mysql.procs_priv TO ${migrator.name}`);
  sqlFile('CREATE PROCEDURE mine() SELECT 3')(project);
  await record();
  await advised(project, ['migrate', '--url', migrator.url], 'grant the migrating user GRANT OPTION on the database');
  expect(JSON.stringify(await db.query('SHOW CREATE PROCEDURE mine'))).toContain('SELECT 2');
  await db.run(`GRANT GRANT OPTION ON ${db.name}.* TO ${migrator.name}`);
  expect(await migrateTo('SELECT 4')).toBe('');
  expect(JSON.stringify(await db.query(`SHOW GRANTS FOR ${app.name}`))).toContain('GRANT EXECUTE ON PROCEDURE');
});

test.skipIf(!mariadb.available)('tables that share a sequence get a generator each', async () => {
  const { project, db, record, expectRow } = await started(
    mariadb,
    numbered('Item', 'NUMBERS'),
    numbered('Shelf', 'NUMBERS'),
  );
  await advised(project, ['drift', '--url', db.url], 'give each of these tables a generator of its own');
  await record(numbered('Item', 'NUMBERS'), numbered('Shelf', 'OTHERS'));
  await project.ok('migrate', '--url', db.url);
  expect((await project.ok('drift', '--url', db.url)).stderr).toBe('');
  await expectRow();
});

test.skipIf(!mariadb.available)('a key whose default uses a sequence takes AUTO_INCREMENT', async () => {
  const { project, db, expectRow } = await started(mariadb, numbered('Item', 'NUMBERS'));
  await db.run('ALTER TABLE ITEM MODIFY ID BIGINT NOT NULL DEFAULT NEXT VALUE FOR NUMBERS');
  const printed = await advised(project, ['drift', '--url', db.url], 'run this, which copies the table');
  await db.run(`${/ALTER TABLE .*/.exec(printed)}`);
  expect((await project.ok('drift', '--url', db.url)).stderr).toBe('');
  await expectRow();
});
