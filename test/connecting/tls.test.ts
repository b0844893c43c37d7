import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { advised } from '../advice/support.js';
import { valuesOf, writeSql } from '../migrate/support.js';
import { openClient } from '../support/clients.js';
import { engineAt, mariadb, type TestDatabase } from '../support/engines.js';
import { createProject, openProject, type Project } from '../support/project.js';
import { canStart, hasProgram, type Server, startMariadb, startMysql, startPostgres } from '../support/servers.js';
import { askClient, connectClient, makeCertificates, prepare } from './support.js';

type ServerName = 'postgres' | 'mariadb' | 'mysql';

const cipherIn = (schema: string) =>
  `SELECT IF(variable_value = '', 'plain', 'encrypted') AS state FROM ${schema}.session_status WHERE variable_name = 'Ssl_cipher'`;
const stateQueries = {
  postgres:
    "SELECT CASE WHEN ssl THEN 'encrypted' ELSE 'plain' END AS state FROM pg_stat_ssl WHERE pid = pg_backend_pid()",
  mariadb: cipherIn('information_schema'),
  mysql: cipherIn('performance_schema'),
};
const untrusted = /self.signed certificate|unable to verify the first certificate/;
const misnamed = /IP: 127\.0\.0\.1 is not in the cert's list/;

/** A server of the suite's own, with certificates in the project's folder. `@/` in a URL's parameters is that folder. */
function stage(name: ServerName, start: (path: (file: string) => string) => Promise<Server>) {
  let project: Project;
  let server: Server;
  let db: TestDatabase;
  let certificates: ReturnType<typeof makeCertificates>;
  let probes = 0;
  const path = (file: string) => join(project.cwd, file);

  beforeAll(async () => {
    project = await prepare(openProject());
    certificates = makeCertificates(project.cwd);
    server = await start(path);
    db = await engineAt(name, server.url).openDatabase();
    await db.run('CREATE TABLE seen (state varchar(20))');
  });
  afterAll(async () => {
    await db?.close();
    await server?.stop();
    project?.remove();
  });

  function urlOf(parameters: string, login?: string): string {
    const base = login ? db.url.replace(/\/\/\w+@/, `//${login}@`) : db.url;
    return parameters ? `${base}?${parameters.replaceAll('@/', `${project.cwd}/`)}` : base;
  }

  /** What the server says of the connections of `migrate` and of the client, if it says the same of all. */
  async function stateAt(url: string): Promise<string> {
    await db.run('DELETE FROM seen');
    const id = `probe${1000 + probes++}`;
    writeSql(project, id, { id, sql: [`INSERT INTO seen ${stateQueries[name]}`] });
    expect((await project.ok('migrate', '--url', url)).stderr).not.toContain('URL');
    const ofCli = await valuesOf(db, 'SELECT state FROM seen');
    const ofClient = (await askClient(project, url, stateQueries[name])).map(({ state }) => state);
    expect([ofCli.length, ofClient.length]).toEqual([1, 2]);
    return [...new Set([...ofCli, ...ofClient])].join(' and ');
  }

  /** Both must fail for `reason`. Gives the URLs in the hint, filled in. */
  async function refused(url: string, reason: RegExp): Promise<string[]> {
    const { code, stderr } = await project.cli('migrate', '--url', url);
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringMatching(reason) });
    await expect(connectClient(project, url)).rejects.toThrow(reason);
    const hinted =
      stderr
        .split('\n')
        .slice(1)
        .join('\n')
        .match(/\w+:\/\/\S+/g) ?? [];
    return hinted.map((text) => text.replace('=FILE', `=${path('ca.pem')}`).replace(':***@', ':secret@'));
  }

  const statesAt = async (urls: readonly string[]) => {
    const states = [];
    for (const url of urls) states.push(await stateAt(url));
    return states;
  };
  return {
    path,
    urlOf,
    stateAt,
    statesAt,
    refused,
    db: () => db,
    serve: (certificate: string) => certificates.serve(certificate),
  };
}

describe.skipIf(!canStart('postgres') || !hasProgram('openssl'))('TLS on postgres', () => {
  const rules = `host all postgres 127.0.0.1/32 trust
hostssl all tls_only 127.0.0.1/32 scram-sha-256
hostnossl all plain_only 127.0.0.1/32 scram-sha-256
hostssl all cleartext 127.0.0.1/32 password
hostssl all client 127.0.0.1/32 cert
`;
  const { path, urlOf, stateAt, statesAt, refused, db, serve } = stage('postgres', (path) => {
    writeFileSync(path('hba.conf'), rules);
    const files = { ssl_cert_file: path('server.pem'), ssl_key_file: path('server.key'), ssl_ca_file: path('ca.pem') };
    return startPostgres({ hba_file: path('hba.conf'), password_encryption: 'scram-sha-256', ...files });
  });

  /** The server reloads in its own time, and then new sessions have the new mark. */
  let reloads = 0;
  async function reload(ssl: 'on' | 'off', certificate = 'right'): Promise<void> {
    serve(certificate);
    const mark = `${1000 + ++reloads}kB`;
    for (const setting of [`ssl = ${ssl}`, `temp_file_limit = '${mark}'`])
      await db().run(`ALTER SYSTEM SET ${setting}`);
    await db().run('SELECT pg_reload_conf()');
    await vi.waitFor(async () => {
      const client = await openClient(db().url);
      expect(await valuesOf(client, 'SHOW temp_file_limit').finally(() => client.close())).toEqual([mark]);
    }, 30_000);
  }

  beforeAll(async () => {
    for (const user of ['tls_only', 'plain_only', 'cleartext', 'client']) {
      await db().run(`CREATE ROLE ${user} SUPERUSER LOGIN PASSWORD 'secret'`);
    }
    await reload('on');
  });

  test.each([
    ['', 'plain'],
    ['sslmode=disable', 'plain'],
    ['ssl=false', 'plain'],
    ['sslmode=prefer', 'encrypted'],
    ['sslmode=no-verify', 'encrypted'],
    ['ssl=no-verify', 'encrypted'],
    ['sslmode=require&uselibpqcompat=true', 'encrypted'],
    ['sslmode=require&sslrootcert=@/ca.pem', 'encrypted'],
    ['sslmode=verify-ca&sslrootcert=@/ca.pem', 'encrypted'],
    ['sslmode=verify-full&sslrootcert=@/ca.pem&ssl_min_protocol_version=TLSv1.3', 'encrypted'],
    ['sslrootcert=@/ca.pem', 'encrypted'],
    ['sslcert=@/ca.pem&sslaccept=strict', 'encrypted'],
    ['sslaccept=accept_invalid_certs', 'encrypted'],
    ['ssl=true&sslfactory=org.postgresql.ssl.NonValidatingFactory', 'encrypted'],
  ])('?%s is %s', async (parameters, state) => {
    const warn = vi.spyOn(process, 'emitWarning');
    onTestFinished(() => warn.mockRestore());
    expect(await stateAt(urlOf(parameters))).toBe(state);
    expect(warn).not.toHaveBeenCalled();
  });

  test.each([
    'sslmode=require',
    'ssl=true',
    'sslrootcert=system',
    'sslaccept=strict',
    'sslmode=verify-ca',
    'sslmode=verify-ca&sslrootcert=@/stranger.pem',
    'sslmode=verify-full&sslrootcert=@/stranger.pem',
    'sslmode=require&uselibpqcompat=true&sslrootcert=@/stranger.pem',
  ])('?%s refuses a certificate from another CA, and both URLs of the hint work', async (parameters) => {
    expect(await statesAt(await refused(urlOf(parameters), untrusted))).toEqual(['encrypted', 'encrypted']);
  });

  test('a certificate for another name passes verify-ca only', async () => {
    await reload('on', 'misnamed');
    onTestFinished(() => reload('on'));
    await refused(urlOf('sslmode=require&sslrootcert=@/ca.pem'), misnamed);
    const hinted = await refused(urlOf('sslmode=verify-full&sslrootcert=@/ca.pem'), misnamed);
    expect(await statesAt(hinted)).toEqual(['encrypted']);
  });

  test('a server without TLS does for prefer, and for nothing stronger', async () => {
    await reload('off');
    onTestFinished(() => reload('on'));
    expect(await stateAt(urlOf('sslmode=prefer'))).toBe('plain');
    for (const parameters of ['sslmode=require', 'sslmode=no-verify', 'sslmode=prefer&channel_binding=require']) {
      expect(await statesAt(await refused(urlOf(parameters), /does not support SSL/))).toEqual(['plain']);
    }
    await refused(urlOf('', 'tls_only:secret'), /no pg_hba\.conf entry/);
  });

  test('the rules of the server decide where the URL leaves it open', async () => {
    expect(await stateAt(urlOf('', 'tls_only:secret'))).toBe('encrypted');
    expect(await stateAt(urlOf('sslmode=prefer', 'plain_only:secret'))).toBe('plain');
    await refused(urlOf('sslmode=no-verify', 'plain_only:secret'), /no pg_hba\.conf entry/);
    await refused(urlOf('', 'tls_only:wrong'), /password authentication failed/);
    const hinted = await refused(urlOf('sslmode=disable', 'tls_only:secret'), /no encryption|SSL off/);
    expect(await statesAt(hinted)).toEqual(['encrypted']);
  });

  test('PGSSLMODE counts where the URL names no mode', async () => {
    vi.stubEnv('PGSSLMODE', 'require');
    onTestFinished(() => void vi.unstubAllEnvs());
    await refused(urlOf(''), untrusted);
    expect(await stateAt(urlOf('sslmode=disable'))).toBe('plain');
  });

  test('a client certificate logs in', async () => {
    const verified = 'sslmode=verify-full&sslrootcert=@/ca.pem';
    await refused(urlOf(verified, 'client'), /requires a valid client certificate/);
    const identities = [
      'sslcert=@/client.pem&sslkey=@/client.key',
      'sslcert=@/client.pem&sslkey=@/locked.key&sslpassword=sesame',
      'sslidentity=@/client.p12&sslpassword=sesame',
    ];
    for (const identity of identities)
      expect(await stateAt(urlOf(`${verified}&${identity}`, 'client'))).toBe('encrypted');
    await refused(urlOf('sslrootcert=@/typo.pem'), new RegExp(`no such file.*${path('typo.pem')}`));
  });

  test('channel_binding=require takes only a login that is bound to the channel', async () => {
    const required = 'sslmode=no-verify&channel_binding=require';
    expect(await stateAt(urlOf(required, 'tls_only:secret'))).toBe('encrypted');
    expect(await stateAt(urlOf('channel_binding=require', 'tls_only:secret'))).toBe('encrypted');
    await refused(urlOf(required), /logs this user in without it/);
    const hinted = await refused(urlOf(required, 'cleartext:secret'), /logs this user in without it/);
    expect(await statesAt(hinted)).toEqual(['encrypted']);
  });
});

for (const name of ['mariadb', 'mysql'] as const) {
  describe.skipIf(!canStart(name) || !hasProgram('openssl'))(`TLS on ${name}`, () => {
    const { path, urlOf, stateAt, statesAt, refused, db, serve } = stage(name, (path) => {
      const files = [
        `--ssl-cert=${path('server.pem')}`,
        `--ssl-key=${path('server.key')}`,
        `--ssl-ca=${path('ca.pem')}`,
      ];
      return name === 'mysql' ? startMysql(files) : startMariadb(files);
    });
    const reload = (certificate: string) => {
      serve(certificate);
      return db().run(name === 'mysql' ? 'ALTER INSTANCE RELOAD TLS' : 'FLUSH SSL');
    };
    const createUser = (user: string, requirement = '') =>
      db().run(
        `CREATE USER ${user}@'127.0.0.1' IDENTIFIED BY 'secret' ${requirement}; GRANT ALL ON *.* TO ${user}@'127.0.0.1'`,
      );

    test.each([
      ['', 'encrypted'],
      ['ssl-mode=DISABLED', 'plain'],
      ['ssl=false', 'plain'],
      ['useSSL=false', 'plain'],
      ['ssl-mode=PREFERRED', 'encrypted'],
      ['ssl-mode=REQUIRED', 'encrypted'],
      ['sslmode=require', 'encrypted'],
      ['useSSL=true&requireSSL=true&verifyServerCertificate=false', 'encrypted'],
      ['ssl={"rejectUnauthorized":false}', 'encrypted'],
      ['ssl-mode=VERIFY_CA&ssl-ca=@/ca.pem', 'encrypted'],
      ['sslMode=VERIFY_IDENTITY&ssl_ca=@/ca.pem&tls-version=TLSv1.3', 'encrypted'],
      ['sslaccept=strict&sslcert=@/ca.pem', 'encrypted'],
    ])('?%s is %s', async (parameters, state) => {
      expect(await stateAt(urlOf(parameters))).toBe(state);
    });

    test.each([
      'ssl-mode=VERIFY_CA',
      'ssl-mode=VERIFY_CA&ssl-ca=@/stranger.pem',
      'ssl-mode=VERIFY_IDENTITY&ssl-ca=@/stranger.pem',
      'ssl-ca=@/stranger.pem',
      'sslaccept=strict',
      'useSSL=true&verifyServerCertificate=true',
      'ssl={"rejectUnauthorized":true}&ssl-mode=REQUIRED',
      'ssl=Amazon%20RDS',
    ])('?%s refuses a certificate from another CA, and both URLs of the hint work', async (parameters) => {
      expect(await statesAt(await refused(urlOf(parameters), untrusted))).toEqual(['encrypted', 'encrypted']);
    });

    test('a certificate for another name passes VERIFY_CA only', async () => {
      await reload('misnamed');
      onTestFinished(() => reload('right'));
      await refused(urlOf('sslaccept=strict&sslcert=@/ca.pem'), misnamed);
      const hinted = await refused(urlOf('ssl-mode=VERIFY_IDENTITY&ssl-ca=@/ca.pem'), misnamed);
      const ssl = encodeURIComponent(JSON.stringify({ ca: readFileSync(path('ca.pem'), 'utf8') }));
      expect(await statesAt([...hinted, urlOf(`ssl=${ssl}`)])).toEqual(['encrypted', 'encrypted']);
    });

    test.each([
      [
        'ssl=Amazon%20RDS&ssl-mode=VERIFY_IDENTITY',
        'replace ssl=… with ssl-ca=FILE',
        'ssl-ca=@/ca.pem&ssl-mode=VERIFY_IDENTITY',
      ],
      ['ssl={rejectUnauthorized:false}', 'quote the URL for the shell', 'ssl={"rejectUnauthorized":false}'],
      [
        'ssl={rejectUnauthorized:true}&ssl-ca=@/ca.pem',
        'use ssl-mode=VERIFY_IDENTITY',
        'ssl-mode=VERIFY_IDENTITY&ssl-ca=@/ca.pem',
      ],
    ])('?%s is corrected: %s', async (wrong, hint, right) => {
      await advised(await prepare(createProject()), ['status', '--url', urlOf(wrong)], hint);
      expect(await stateAt(urlOf(right))).toBe('encrypted');
    });

    test('a new user with a password connects at the first try', async () => {
      await createUser('fresh');
      expect(await stateAt(urlOf('', 'fresh:secret'))).toBe('encrypted');
    });

    test('a client certificate logs in', async () => {
      await createUser('client', 'REQUIRE X509');
      await refused(urlOf('ssl-mode=REQUIRED', 'client:secret'), /Access denied/);
      expect(await stateAt(urlOf('ssl-cert=@/client.pem&ssl-key=@/client.key', 'client:secret'))).toBe('encrypted');
    });

    test('a server that demands TLS gets it, unless the URL forbids that', async () => {
      await db().run('SET GLOBAL require_secure_transport = ON');
      onTestFinished(() => db().run('SET GLOBAL require_secure_transport = OFF'));
      const hinted = await refused(urlOf('ssl-mode=DISABLED'), /insecure transport|Access denied/);
      expect(await statesAt([urlOf(''), ...hinted])).toEqual(['encrypted', 'encrypted']);
    });

    // MariaDB cannot turn TLS off while it runs, and has no login that needs an RSA key.
    test.runIf(name === 'mysql')('without TLS in the server, each hint works', async () => {
      await db().run("SET GLOBAL ssl_cert = 'missing.pem'; ALTER INSTANCE RELOAD TLS NO ROLLBACK ON ERROR");
      onTestFinished(() => db().run(`SET GLOBAL ssl_cert = '${path('server.pem')}'; ALTER INSTANCE RELOAD TLS`));
      expect(await statesAt(await refused(urlOf('ssl-mode=REQUIRED'), /does not support secure/))).toEqual(['plain']);
      await createUser('uncached');
      expect(await statesAt(await refused(urlOf('', 'uncached:secret'), /RSA public key/))).toEqual(['plain']);

      const aborted = () => db().query("SHOW GLOBAL STATUS LIKE 'Aborted_connects'");
      await stateAt(urlOf(''));
      const before = await aborted();
      expect(await stateAt(urlOf(''))).toBe('plain');
      expect(await aborted()).toEqual(before);
    });
  });
}

test.skipIf(!mariadb.available)('a MariaDB without TLS does for PREFERRED, and not for REQUIRED', async ({ skip }) => {
  const db = await mariadb.createDatabase();
  if ((await valuesOf(db, 'SELECT @@have_ssl'))[0] === 'YES') skip('this server has TLS');
  const project = await prepare(createProject());
  const required = `${db.url}?ssl-mode=REQUIRED`;
  expect(await project.cli('migrate', '--url', required)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('does not support secure'),
  });
  await expect(connectClient(project, required)).rejects.toThrow('does not support secure');
  await project.ok('migrate', '--url', `${db.url}?ssl-mode=PREFERRED`);
  expect(await askClient(project, db.url, stateQueries.mariadb)).toEqual([{ state: 'plain' }, { state: 'plain' }]);
});
