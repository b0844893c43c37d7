import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { item, release, valuesOf } from '../migrate/support.js';
import { describeEngines, mysqlFamily, postgres, serverEngines, type TestDatabase } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { field } from '../support/proto.js';
import { freePort } from '../support/servers.js';
import { askClient, connectClient, prepare } from './support.js';

const schemasWith = (db: TestDatabase, table: string) =>
  valuesOf(db, `SELECT schemaname FROM pg_tables WHERE tablename = '${table}' ORDER BY 1`);

test.each([
  ['postgres', 'sslmode=verify', 'choose from disable'],
  ['postgres', 'gssencmode=require', 'choose from disable, prefer'],
  ['postgres', 'require_auth=scram-sha-256', 'cannot honour the URL parameter "require_auth"'],
  ['postgres', 'service=shop', 'cannot honour'],
  ['postgres', 'sslmode=disable&channel_binding=require', 'contradict'],
  ['postgres', 'sslmode=disable&sslrootcert=system', 'contradict'],
  ['postgres', 'dbname=other', 'names one database before'],
  ['postgres', 'schema=', 'is empty'],
  ['postgres', "schema='north'", 'has quotes'],
  ['postgres', 'schema=a&currentSchema=b', 'more than one schema'],
  ['postgres', 'currentSchema=a,b', 'gives a search path'],
  ['mysql', 'ssl-mode=REQUIRD', 'choose from DISABLED'],
  ['mysql', 'ssl-mode=REQUIRED&useSSL=false', 'contradict'],
  ['mysql', 'ssl={rejectUnauthorized:true}', 'not valid JSON'],
  ['mysql', 'trustCertificateKeyStoreUrl=file:store.jks', 'cannot honour'],
  ['mysql', 'channel_binding=require', 'cannot honour'],
  ['mysql', 'schema=other', 'names one database before'],
])('%s://…?%s is refused before anything connects', async (scheme, parameters, words) => {
  const url = `${scheme}://me@127.0.0.1:${await freePort()}/shop?${parameters}`;
  const project = createProject({ 'fleet.txt': `sqlite::memory:\n${url}`, 'migrations/.keep': '' });
  expect(await project.cli('status', '--url', url)).toEqual({
    code: 2,
    stdout: '',
    stderr: expect.stringContaining(words),
  });
  const fleet = await project.cli('status', '--targets', 'fleet.txt');
  expect(fleet).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining('fleet.txt:2') });
});

describeEngines(
  'a URL',
  (engine) => {
    test('gets one warning for an unknown parameter, from each command and from the client', async () => {
      const [project, db] = [await prepare(createProject()), await engine.createDatabase()];
      const url = `${db.url}?colour=blue`;
      const message = 'the URL parameter "colour" is ignored';
      const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
      onTestFinished(() => warn.mockRestore());
      project.write('fleet.txt', url);
      const lines = ['migrate', 'migrate', 'status', 'drift', 'baseline', 'pull --out pulled', 'rollback --dry-run'];
      for (const args of [
        ...lines.map((line) => [...line.split(' '), '--url', url]),
        ['status', '--targets', 'fleet.txt'],
      ]) {
        expect((await project.ok(...args)).stderr.split(message), args[0]).toHaveLength(2);
      }
      await (await connectClient(project, url)).close();
      expect(warn.mock.calls).toEqual([[message, 'HopeDbWarning']]);
    });

    test("may be JDBC's", async () => {
      const [project, db] = [await prepare(createProject()), await engine.createDatabase()];
      const { host, username, password } = new URL(db.url);
      const scheme = engine.name === 'postgres' ? 'postgresql' : engine.name;
      const url = `jdbc:${scheme}://${host}/${db.name}?user=${username}&password=${password}`;
      await project.ok('migrate', '--url', url);
      await project.ok('seed', '--rows', '2', '--url', url);
      expect(await valuesOf(db, `SELECT count(*) FROM ${db.quote('ITEM')}`)).toEqual(['2']);
    });
  },
  serverEngines,
);

describeEngines(
  "mysql2's own parameters",
  (engine) => {
    test('reach the driver', async () => {
      const [project, db] = [await prepare(createProject()), await engine.createDatabase()];
      const url = `${db.url}?connectionLimit=1&connectTimeout=20000&charset=latin1&timezone=Z&compress=true`;
      expect((await project.ok('migrate', '--url', url)).stderr).toBe('');
      const [first, second] = await askClient(
        project,
        url,
        'SELECT CONNECTION_ID() AS id, @@character_set_client AS text',
      );
      expect(first).toEqual({ ...second, text: 'utf8mb4' });
      const compression = await askClient(project, url, "SHOW SESSION STATUS LIKE 'Compression'");
      expect(compression[0]).toMatchObject({ Value: 'ON' });
    });
  },
  mysqlFamily,
);

describeEngines(
  'a URL',
  (engine) => {
    const start = async () => ({ project: await prepare(createProject()), db: await engine.createDatabase() });

    test("gives pg's own parameters to the driver", async () => {
      const { project, db } = await start();
      const url = `${db.url}?application_name=till&options=-c%20work_mem%3D7MB&lock_timeout=1234&connect_timeout=20`;
      expect((await project.ok('migrate', '--url', url)).stderr).toBe('');
      const settings = ['application_name', 'work_mem', 'lock_timeout'].map((name) => `current_setting('${name}')`);
      const [row] = await askClient(project, url, `SELECT concat_ws(' ', ${settings.join(', ')}) AS found`);
      expect(row).toEqual({ found: 'till 7MB 1234ms' });
    });

    test.each(['schema', 'currentSchema', 'search_path'])(
      'names the schema with %s, for all that use it',
      async (name) => {
        const { project, db } = await start();
        const url = `${db.url}?${name}=shop`;
        await db.run('CREATE TABLE item (id bigint); CREATE TABLE other (id bigint PRIMARY KEY)');
        await project.ok('migrate', '--url', url);
        await project.ok('drift', '--url', url);
        await project.ok('seed', '--rows', '2', '--url', url);
        expect(await valuesOf(db, 'SELECT count(*) FROM shop.item UNION ALL SELECT count(*) FROM public.item')).toEqual(
          ['2', '0'],
        );
        const { written } = JSON.parse((await project.ok('pull', '--out', 'pulled', '--json', '--url', url)).stdout);
        expect(written).toEqual(['pulled/item.proto']);

        project.write('fleet.txt', `${db.url}?${name}=north\n${url} schema=south`);
        await project.ok('migrate', '--targets', 'fleet.txt');
        expect(await schemasWith(db, 'hope_db_ledger')).toEqual(['north', 'shop', 'south']);
      },
    );

    test('that was migrated in public does not start again in its schema', async () => {
      const { project, db } = await start();
      await project.ok('migrate', '--url', db.url);
      const url = `${db.url}?schema=shop`;
      const said = 'was migrated in public';
      project.write('fleet.txt', url);
      expect(await project.cli('migrate', '--url', url)).toMatchObject({
        code: 1,
        stderr: expect.stringContaining(said),
      });
      const fleet = await project.cli('migrate', '--targets', 'fleet.txt');
      expect(fleet).toMatchObject({ code: 1, stdout: expect.stringContaining(said) });
      await expect(connectClient(project, url)).rejects.toThrow(said);
      expect(await schemasWith(db, 'item')).toEqual(['public']);
      await project.ok('drift', '--url', `${db.url}?schema=public`);

      await project.ok('migrate', '--url', url, '--schema', 'shop');
      await project.ok('drift', '--url', url);
      expect(await schemasWith(db, 'item')).toEqual(['public', 'shop']);
    });

    test('can say that a proxy with its own cancel key is no pooler', async () => {
      const { project, db } = await start();
      const url = await startProxy(db);
      const refusal = await project.cli('migrate', '--url', url, '--schema', 'north');
      expect(refusal).toMatchObject({ code: 1, stderr: expect.stringContaining('add pooler=false to the URL') });

      const declared = `${url}?pooler=false&schema=north`;
      await project.ok('migrate', '--url', declared);
      await release(project, 'code', item(field('string code = 2', 'length: 9, unique: true')));
      await project.ok('migrate', '--url', declared);
      await project.ok('drift', '--url', db.url, '--schema', 'north');
      expect(await askClient(project, declared, 'SELECT code FROM item')).toEqual([]);
    });

    test('with a mistyped schema leaves none behind after a rollback', async () => {
      const { project, db } = await start();
      await project.cli('rollback', '--url', db.url, '--schema', 'nroth');
      expect(await valuesOf(db, "SELECT nspname FROM pg_namespace WHERE nspname = 'nroth'")).toEqual([]);
    });
  },
  [postgres],
);

/** Gives each client its own connection to the server, and changes only the process ID in BackendKeyData. */
async function startProxy(db: TestDatabase): Promise<string> {
  const url = new URL(db.url);
  const upstream = { host: url.hostname, port: Number(url.port) };
  const proxy = createServer((client) => {
    const server = connect(upstream);
    client.on('error', () => server.destroy()).pipe(server);
    server.on('error', () => client.destroy()).on('end', () => client.end());
    let pending = Buffer.alloc(0);
    server.on('data', (chunk) => {
      pending = Buffer.concat([pending, chunk]);
      while (pending.length >= 5 && pending.length > pending.readInt32BE(1)) {
        const message = pending.subarray(0, pending.readInt32BE(1) + 1);
        pending = pending.subarray(message.length);
        if (message.toString('latin1', 0, 1) === 'K') message.writeInt32BE(-7, 5);
        client.write(message);
      }
    });
  }).listen(await freePort(), '127.0.0.1');
  await once(proxy, 'listening');
  onTestFinished(() => void proxy.close());
  return Object.assign(url, { host: `127.0.0.1:${Object(proxy.address()).port}` }).href;
}
