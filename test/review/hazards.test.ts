import { expect, test } from 'vitest';
import { dbField, dbTable, field, protoFile } from '../support/proto.js';
import { a, branchFrom, indexedItem, item, itemWith, record, reportOf, rulesIn, shelf, writeSql } from './support.js';

const b = (options = '') => field('bool b = 2', options);
const wired = (wires: string) => itemWith(`wires: [IDENTIFIABLE, ${wires}]`, a());
const states = (values: string) => [`enum State { ${values} }`, item(a('enum_type: STRING', 'State'))];
const viewed = (includes: string) =>
  itemWith(`wires: [IDENTIFIABLE] views: { name: "v" includes: [${includes}] }`, a());
const scripted = (dbms: string) =>
  itemWith(`wires: [IDENTIFIABLE] liquibase: { version: 1 dbms: [${dbms}] sql: ["DELETE FROM ITEM"] }`, a());

const referring = (declaration: string) => [item(field(`${declaration} = 1`)), shelf()];

const checked = (name: string, ...fields: string[]) =>
  item(dbTable(`checks: { name: "${name}" sql: "{a} <> ''" }`), ...fields);
const deleting = (action: string) => [item(dbField('Shelf shelf = 1', `on_delete: ${action}`)), shelf()];
const keyed = [item(dbTable('foreign_keys: { fields: "a" entity: "Shelf" }'), a('', 'int64')), shelf()];
const special = (options: string) => item(dbTable(`indexes: { name: "I" ${options} }`), a(), b());
const copy = (sql: string, options = '') =>
  item(a(options), dbField('string c = 3', sql && `computed: { sql: "${sql}" }`));
const timed = (places: number) => item(dbField('google.protobuf.Timestamp a = 1', `time_precision: ${places}`));
const native = (values: string) => [`enum State { ${values} }`, item(dbField('State a = 1', 'native_enum: "state"'))];

const keyless = (...fields: string[]) => itemWith('wires: [NONE]', ...fields);

type Protos = string | string[];

/** From one base, a change for which the rule fires and a like one for which it does not. */
const cases: [rule: string, dialect: string, base: Protos, fires: Protos, quiet: Protos][] = [
  ['data-loss', 'postgres', item(a()), item(), item(a('name: "B"'))],
  ['data-loss', 'sqlite', [item(), shelf()], item(), [item(), shelf(a())]],
  ['data-loss', 'mysql', item(a(), b()), item(b()), item(a('table: "MORE"'), b())],
  ['may-fail', 'postgres', item(a('length: 20')), item(a('length: 10')), item(a('length: 30'))],
  ['may-fail', 'mariadb', item(a()), item(a('unique: true')), indexedItem(a())],
  ['may-fail', 'sqlite', item(), item(b('nullable: false')), item(b('nullable: false default_value: "true"'))],
  ['online-retype', 'postgres', item(a('', 'int32')), item(a('', 'int64')), item(a('nullable: false', 'int32'))],
  [
    'blocks-reads',
    'postgres',
    keyless(a('', 'int32')),
    keyless(a('', 'int64')),
    keyless(a('nullable: false', 'int32')),
  ],
  ['blocks-writes', 'mariadb', item(a('', 'int32')), item(a('', 'int64')), indexedItem(a('', 'int32'))],
  ['blocks-writes', 'sqlite', item(a()), indexedItem(a()), item(a(), b())],
  ['table-rewrite', 'mariadb', item(a()), item(a('nullable: false')), item(a(), b())],
  ['brief-lock', 'postgres', item(), item(a()), [item(), shelf()]],
  ['table-scan', 'postgres', item(a()), indexedItem(a()), item(a(), b())],
  ['breaks-running-code', 'postgres', item(a()), item(a('name: "B"')), item(a(), b())],
  ['breaks-running-code', 'postgres', item(a()), item(a('nullable: false')), item(a('length: 999'))],
  ['breaks-running-code', 'postgres', item(), item(b('nullable: false')), item(b())],
  ['breaks-running-code', 'postgres', item(), itemWith('name: "THING" wires: [IDENTIFIABLE]'), [item(), shelf()]],
  ['breaks-running-code', 'postgres', viewed('"a"'), viewed('"id"'), viewed('"a", "id"')],
  ['guessed-rename', 'postgres', item(a()), item(field('string c = 1')), item(a('name: "C"'))],
  ['hand-written-sql', 'postgres', item(a()), scripted('POSTGRESQL'), scripted('SQLITE')],
  ['no-rollback', 'postgres', item(a()), scripted('POSTGRESQL'), item(a(), b())],
  ['no-rollback', 'postgres', item(a()), item(a('nullable: false default_value: "x"')), item(a('default_value: "x"'))],
  ['enum-rewrite', 'postgres', states('ON = 0;'), states('LIVE = 0;'), states('ON = 0; OFF = 1;')],
  ['wire-removed', 'postgres', wired('VERSIONABLE'), item(a()), wired('VERSIONABLE, AUDITABLE')],
  ['tenancy-added', 'postgres', [item(a()), shelf()], [wired('TENANTABLE'), shelf()], [wired('AUDITABLE'), shelf()]],
  ['soft-delete-added', 'postgres', item(a()), wired('DELETABLE'), wired('VERSIONABLE')],
  ['guard-removed', 'postgres', item(a('unique: true')), indexedItem(a()), item(a('unique: true name: "B"'))],
  ['guard-removed', 'mysql', referring('Shelf shelf'), referring('int64 shelf_id'), [item(), shelf()]],
  ['index-removed', 'postgres', indexedItem(a()), item(a()), item(a('unique: true'))],
  ['guard-added', 'postgres', item(a()), checked('C', a()), item(a(), b())],
  [
    'guard-added',
    'sqlite',
    [item(a('', 'int64')), shelf()],
    keyed,
    [item(a('', 'int64'), 'Shelf shelf = 2;'), shelf()],
  ],
  ['guard-added', 'postgres', deleting('CASCADE'), deleting('RESTRICT'), deleting('SET_NULL')],
  ['may-fail', 'postgres', item(a()), checked('C', a()), item(a(), b())],
  ['guard-removed', 'postgres', checked('C', a()), item(a()), checked('D', a('name: "B"'))],
  [
    'guard-removed',
    'postgres',
    special('unique: true keys: "a"'),
    special('unique: true keys: "a" where: "{b}"'),
    special('unique: true keys: "a DESC"'),
  ],
  ['index-removed', 'postgres', special('keys: "lower({a})"'), special('keys: "a"'), item(b())],
  ['cascade-added', 'postgres', deleting('NO_ACTION'), deleting('CASCADE'), deleting('RESTRICT')],
  ['data-loss', 'sqlite', copy(''), copy('{a}'), copy('', 'length: 300')],
  ['values-recomputed', 'sqlite', copy('{a}'), copy('lower({a})'), copy('{a}', 'name: "B"')],
  ['breaks-running-code', 'postgres', timed(3), timed(0), timed(6)],
  [
    'breaks-running-code',
    'postgres',
    native('ON = 0; OFF = 1;'),
    native('ON = 0;'),
    native('ON = 0; OFF = 1; OUT = 2;'),
  ],
  ['unsupported', 'mysql', item(a()), indexedItem(a('length: 5000')), indexedItem(a('length: 300'))],
];

test.each(cases)('%s on %s (%#)', async (rule, dialect, base, fires, quiet) => {
  const project = await branchFrom([base].flat());
  project.declare(...[quiet].flat());
  const calm = await reportOf(project, dialect);
  expect(calm.changes).not.toEqual([]);
  expect(rulesIn(calm)).not.toContain(rule);

  await record(project, 'change', [fires].flat());
  const { findings } = await reportOf(project, dialect);
  expect(findings).toContainEqual(expect.objectContaining({ rule, advice: expect.any(String) }));
});

test('removing tenancy or soft delete is a danger, and says why', async () => {
  const project = await branchFrom([wired('TENANTABLE, DELETABLE')]);
  await record(project, 'change', [item(a())]);
  expect((await reportOf(project)).findings.filter(({ rule }) => rule === 'wire-removed')).toMatchObject([
    { level: 'danger', message: 'ITEM loses DELETABLE', consequence: 'Rows that were deleted come back.' },
    { level: 'danger', message: 'ITEM loses TENANTABLE' },
  ]);
});

test('SQL in a changelog file counts, and a rollback for it is noticed', async () => {
  const project = await branchFrom([item(a())]);
  const changes = [{ sql: { sql: 'DELETE FROM ITEM', dbms: 'postgresql,sqlite' } }];
  writeSql(project, { changes });
  expect((await reportOf(project)).findings).toMatchObject([
    { rule: 'hand-written-sql', dialects: ['postgres', 'sqlite'] },
    { rule: 'no-rollback', place: { file: 'migrations/99990101000000_by_hand.yaml' } },
  ]);
  writeSql(project, { changes, rollback: [] });
  const report = await reportOf(project);
  expect(rulesIn(report)).toEqual(['hand-written-sql']);
  expect(report.sql?.script).toContain('DELETE FROM ITEM');
});

test('a table that the branch made has no rows to harm, until SQL may have filled it', async () => {
  const project = await branchFrom([shelf()]);
  await record(project, 'one', [shelf(), item(a('', 'int32'), b())]);
  await record(project, 'two', [shelf(), itemWith('wires: [IDENTIFIABLE, DELETABLE]', a('nullable: false', 'int64'))]);
  expect((await reportOf(project)).verdict).toBe('safe');

  writeSql(project, { changes: [{ sql: 'INSERT INTO ITEM (A) VALUES (1)' }] });
  project.declare(shelf());
  expect(rulesIn(await reportOf(project))).toContain('data-loss');
});

test('a column dropped in one file and added in the next still loses its data', async () => {
  const project = await branchFrom([item(a())]);
  await record(project, 'one', [item()]);
  await record(project, 'two', [item(a())]);
  const { verdict, changes } = await reportOf(project);
  expect(verdict).toBe('dangerous');
  expect(changes).toMatchObject([{ text: 'table ITEM', details: [{ action: 'drop' }, { action: 'add' }] }]);
});

test('with no dialect, each hazard names its engines and the SQL is for PostgreSQL', async () => {
  const project = await branchFrom([item(a())]);
  await record(project, 'change', [indexedItem(a())]);
  const { stdout } = await project.ok('review', '--base', 'main', '--sql');
  expect(stdout).toContain('ITEM is locked while it is read from end to end, even with online changes on (on SQLite)');
  expect(stdout).toContain('ITEM (on PostgreSQL, MySQL, MariaDB)');
  expect(stdout).toContain('CREATE INDEX CONCURRENTLY');
});

test('with online changes off, it says what turning them on would spare', async () => {
  const project = await branchFrom([item(a()), shelf(a('', 'int32'))], { dialect: 'postgres', online: false });
  await record(project, 'one', [indexedItem(a()), shelf(a('', 'int32'))]);
  await record(project, 'two', [indexedItem(a()), shelf(a('', 'int64'))]);
  expect((await reportOf(project)).findings).toMatchObject([
    {
      rule: 'blocks-reads',
      message: 'SHELF is locked while it is rewritten',
      advice: expect.stringContaining('Turn online changes on'),
    },
    { rule: 'blocks-writes', advice: expect.stringContaining('Turn online changes on') },
  ]);
});

test('a new column stays locked through SQL in the same file', async () => {
  const project = await branchFrom([item()], { dialect: 'postgres' });
  await record(project, 'change', [scripted('')]);
  expect((await reportOf(project)).findings[0]).toMatchObject({
    rule: 'blocks-reads',
    message: expect.stringContaining('ITEM stays locked while hand-written SQL runs'),
  });
});

test('lint is shown for touched tables only, at the level that the config gives it', async () => {
  const narrow = field('string c = 3', 'type: DECIMAL precision: 2 scale: 2');
  const rule = 'decimal-without-whole-digits';
  const project = await branchFrom([item(narrow), shelf(narrow)]);
  await record(project, 'change', [item(narrow, a()), shelf(narrow)]);
  expect(await reportOf(project, 'sqlite')).toMatchObject({
    verdict: 'safe',
    findings: [{ rule, level: 'note', table: { name: 'ITEM' } }],
  });
  project.write('hope-db.config.json', JSON.stringify({ lint: { [rule]: 'error' } }));
  expect((await reportOf(project)).verdict).toBe('broken');
});

test('lint with no table is a note in an edited file, and an error anywhere', async () => {
  const stray = `message Stray { ${a('length: 3')} }`;
  const project = await branchFrom([item(), stray]);
  expect(rulesIn(await reportOf(project))).toEqual([]);
  project.write('proto/more.proto', protoFile(stray.replace('Stray', 'Other')));
  expect((await reportOf(project)).findings).toMatchObject([{ level: 'note', place: { file: 'proto/more.proto' } }]);
  project.write('hope-db.config.json', JSON.stringify({ lint: { 'column-without-table': 'error' } }));
  expect((await reportOf(project)).findings).toMatchObject([{ level: 'error' }, { level: 'error' }]);
});

test("a number of the base's that is reused is caught, before and after the change is written", async () => {
  const project = await branchFrom([item(a())]);
  const reusing = item(field('int32 size = 1'));
  project.declare(reusing);
  expect(rulesIn(await reportOf(project))).toContain('reused-field-number');
  await record(project, 'change', [reusing]);
  expect(rulesIn(await reportOf(project))).toContain('reused-field-number');
});

test.each([
  [true, 'breaks-running-code'],
  [false, 'guard-removed'],
])('row-level security that the config turns to %s is a hazard', async (rowLevelSecurity, rule) => {
  const project = await branchFrom([wired('TENANTABLE')], { rowLevelSecurity: !rowLevelSecurity });
  project.write('hope-db.config.json', JSON.stringify({ rowLevelSecurity }));
  await record(project, 'change', [wired('TENANTABLE')]);
  expect((await reportOf(project, 'postgres')).findings[0]).toMatchObject({ rule, level: 'warning' });
});

test('"distribute" breaks a running client, and a foreign key that gains the tenant is not lost', async () => {
  const protos = [itemWith('wires: [IDENTIFIABLE, TENANTABLE]', field('Item parent = 1'))];
  const project = await branchFrom(protos);
  project.write('hope-db.config.json', JSON.stringify({ distribute: true }));
  await record(project, 'change', protos);
  const messages = (await reportOf(project, 'postgres')).findings.map(({ message }) => message);
  expect(messages).toContain('the keys of ITEM gain the tenant');
  expect(messages).toContain('ITEM (ID) is no longer unique');
  expect(messages.join()).not.toContain('need no longer lead');
  expect(messages.join()).not.toContain('share their value');
});

test('"distribute" rewrites each table that it moves', async () => {
  const protos = [shelf(), itemWith('wires: [IDENTIFIABLE, TENANTABLE]', field('Shelf shelf = 1'))];
  const project = await branchFrom(protos);
  project.write('hope-db.config.json', JSON.stringify({ distribute: true }));
  await record(project, 'change', protos);
  const messages = (await reportOf(project, 'postgres')).findings.map(({ message }) => message).join();
  for (const table of ['ITEM', 'SHELF']) expect(messages).toContain(`${table} is locked while it is rewritten`);
});

test('no row can stop the widening of a key, and one may stop its narrowing', async () => {
  const keyed = (type: string): string[] => [
    itemWith('wires: [NONE]', field(`${type} id = 1`, 'id: true'), field('Item parent = 2', 'unique: true')),
  ];
  const rulesOf = async (from: string, to: string): Promise<string[]> => {
    const project = await branchFrom(keyed(from));
    await record(project, 'change', keyed(to));
    return (await reportOf(project, 'postgres')).findings.map(({ rule }) => rule);
  };
  expect(await rulesOf('int32', 'int64')).not.toContain('may-fail');
  expect(await rulesOf('int64', 'int32')).toContain('may-fail');
});

test('a new table locks the one that it refers to only on PostgreSQL', async () => {
  const project = await branchFrom([shelf()]);
  await record(project, 'change', referring('Shelf shelf'));
  expect((await reportOf(project)).findings).toMatchObject([
    { rule: 'brief-lock', message: 'SHELF', dialects: ['postgres'] },
  ]);
});
