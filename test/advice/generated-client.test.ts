import { join } from 'node:path';
import { Migrator } from 'kysely';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect, type Definition } from '../../src/runtime/index.js';
import { type Engine, mysql, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { dbField, entity, field } from '../support/proto.js';
import { item, shelf } from './protos-support.js';
import { edit, follow } from './support.js';

const a = field('string a = 1');

/** A migrated project, and a way to connect by the client that is in its folder at that moment. */
async function started(declarations: string[], engine: Engine = sqlite) {
  const raw = await engine.createDatabase();
  const project = createProject({ 'hope-db.config.json': JSON.stringify({ url: raw.url, out: 'client' }) });
  project.declare(...declarations);
  await project.ok('dev', 'init');
  let copies = 0;
  async function open() {
    // A module is loaded once for each path.
    const path = `loaded/${++copies}.ts`;
    project.write(path, project.read('client/definition.ts'));
    const { definition }: { definition: Definition } = await import(join(project.cwd, path));
    const db = await connect(definition, raw.url);
    onTestFinished(() => db.close());
    return db;
  }
  return { raw, project, open };
}

/** The message of the error that the work must end in. */
async function refusal(work: () => unknown, hint: string): Promise<string> {
  const attempt = (async () => work())();
  await expect(attempt).rejects.toThrow(hint);
  return attempt.then(String, (error: Error) => error.message);
}

test('a client that is older than the database is generated again', async () => {
  const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { raw, project, open } = await started([item(a)]);
  project.declare(entity('Item', 'wires: [IDENTIFIABLE, DELETABLE]', a));
  await project.ok('diff', '--write', 'deletable');
  await project.ok('migrate');
  await raw.run("INSERT INTO ITEM (A, DELETED) VALUES ('live', 0), ('gone', 1)");

  const stale = await open();
  expect(JSON.stringify(warn.mock.calls.splice(0))).toContain('hope-db generate');
  await follow(project, await refusal(() => stale.item.find(), 'run "hope-db generate"'));
  expect(await (await open()).item.find()).toMatchObject([{ a: 'live' }]);
  expect(warn).not.toHaveBeenCalled();
});

test.each([
  ['upgrade hope-db, or generate it again', /format"?: \d/, 'format: 99'],
  ['has no shelf (run "hope-db generate")', /^( {4}"?)shelf("?: \{)/m, '$1rack$2'],
])('%s', async (hint, from, to) => {
  const { project, open } = await started([item(field('Shelf shelf = 1')), shelf()]);
  edit(project, 'client/definition.ts', from, to);
  const read = async () => (await open()).item.find({ with: { shelf: true } });
  await refusal(read, hint);
  await project.ok('generate');
  expect(await read()).toEqual([]);
});

test('a counter that the database lacks comes by migrate, and one that was deleted is put back', async () => {
  const counted = (name: string, options = 'generated_value: { strategy: TABLE }') =>
    entity(name, 'wires: [NONE]', field('int64 id = 1', `id: true ${options}`));
  const { raw, project, open } = await started([counted('Shelf'), counted('Item', '')]);
  await raw.run('INSERT INTO ITEM VALUES (7)');
  project.declare(counted('Shelf'), counted('Item'));
  await project.ok('diff', '--write', 'counted');
  await project.ok('generate');
  const db = await open();
  await follow(project, await refusal(() => db.item.create({}), 'run "hope-db migrate"'));
  expect(await db.item.create({})).toEqual({ id: 8n });

  await raw.run('DELETE FROM hope_db_counters');
  const message = await refusal(() => db.item.create({}), 'insert it with the highest key so far as its last_value');
  const name = /has no row for (\S+)/.exec(message)?.[1];
  await raw.query('INSERT INTO hope_db_counters (name, last_value) SELECT ?, max(ID) FROM ITEM', [name]);
  expect(await db.item.create({})).toEqual({ id: 9n });
});

test("Kysely's schema builder, introspection and Migrator are sent to the protos and the commands", async () => {
  const { project, open } = await started([item(a)]);
  const { $kysely } = await open();
  await refusal(() => $kysely.schema.alterTable('item').addColumn('b', 'text').execute(), 'make them in the protos');
  project.declare(item(a, field('string b = 2')));
  await project.ok('diff', '--write', 'b');

  // The Migrator begins by looking for its own table.
  const { error } = await new Migrator({
    db: $kysely,
    provider: { getMigrations: async () => ({}) },
  }).migrateToLatest();
  await refusal(() => Promise.reject(error), 'in place of a Migrator, use "hope-db migrate"');
  await project.ok('migrate');
  await refusal(() => $kysely.introspection, 'use "hope-db drift"');
  await project.ok('drift');
  await project.ok('generate');
  expect(await (await open()).item.create({ b: 'new' })).toMatchObject({ b: 'new' });
});

test.runIf(mysql.available)('a key that MySQL makes up is given, or declared with default_sql', async () => {
  const keyed = (key: string) => entity('Item', 'wires: [NONE]', key, field('string a = 2'));
  const byDefinition = field('string code = 1', 'id: true column_definition: "VARCHAR(36)"');
  const { raw, project, open } = await started([keyed(byDefinition)], mysql);
  await raw.run('CREATE TRIGGER CODED BEFORE INSERT ON ITEM FOR EACH ROW SET NEW.CODE = COALESCE(NEW.CODE, UUID())');
  const { item } = await open();
  const message = await refusal(() => item.create({ a: 'lost' }), 'give code a value, or declare its default');
  expect(await item.create({ code: 'mine', a: 'given' })).toEqual({ code: 'mine', a: 'given' });

  project.declare(keyed(dbField('string code = 1', 'default_sql: "UUID()"', 'id: true length: 36')));
  await follow(project, message);
  const made = await (await open()).item.create({ a: 'made' });
  expect(await item.find({ orderBy: { a: 'asc' } })).toEqual([{ code: 'mine', a: 'given' }, made]);
});
