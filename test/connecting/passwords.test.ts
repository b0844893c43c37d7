import { inspect } from 'node:util';
import fc from 'fast-check';
import mysql2 from 'mysql2';
import pg from 'pg';
import { expect, onTestFinished, test, vi } from 'vitest';
import { readTarget } from '../../dialects/registry.js';
import { redactUrl } from '../../dialects/shared/driver/redact.js';
import { migrateFleet, status } from '../../src/index.js';
import { describeEngines, type Engine, serverEngines } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { freePort } from '../support/servers.js';
import { connectClient, prepare } from './support.js';

/** Every run of letters in a password holds this, so that a leak of any part of one is seen. */
const mark = 'zqxj';
const marked = new RegExp(mark, 'i');

const punctuation = [...'@:/?#&=;,% +\'"\\[]{}$é', '%40', '%2F', '%zz', '://', '\t'];
const passwords = fc
  .array(fc.constantFrom(...punctuation), { maxLength: 3 })
  .map((marks) => `${mark}${marks.map((sign) => `${sign}${mark}`).join('')}`);

/** Each way to put a password in a URL for `place`, which is 127.0.0.1 and a port. */
function urlsAt(scheme: string, place: string, database: string): fc.Arbitrary<string> {
  const users = fc.constantFrom('nobody', 'me@srv', 'me%40srv', 'a@b@c');
  const others = fc.constantFrom(
    '',
    'colour=blue',
    'connect_timeout=9',
    'sslmode=prefer',
    'sslmode=require',
    'debug=true',
  );
  const names = fc.constantFrom('password', 'PASSWORD', '%70assword', 'pass\tword', 'password1', 'sslpassword', 'pwd');
  const typed = fc.oneof(passwords, passwords.map(encodeURIComponent));
  return fc.tuple(users, typed, names, others).chain(([user, password, name, other]) => {
    const rest = `${place}/${database}`;
    const queries = [
      `?${name}=${password}&${other}`,
      `?${other}&user=${user}&${name}=${password}`,
      `?${other}&ssl={"passphrase":"${password}"}`,
      `?sslmode=require?password=${password}`,
      `&password=${password}`,
      `;password=${password}`,
    ];
    return fc.oneof(
      fc.constant(`${scheme}://${user}:${password}@${rest}${other && `?${other}`}`),
      fc.constantFrom(...queries).map((query) => `${scheme}://nobody@${rest}${query}`),
      // The driver takes the start of these passwords for the address, and the rest for a database or parameters.
      fc
        .constantFrom('/', '?', '#', '/x?')
        .map((sign) => `${scheme}://${user}:${mark}@${place}${sign}${password}@${rest}`),
    );
  });
}

/** As the driver itself reads a URL. It connects to nothing. */
function readByDriver(url: string): Record<'host' | 'port' | 'user' | 'password' | 'database', unknown> | undefined {
  try {
    if (!url.startsWith('postgres')) return Reflect.get(mysql2, 'ConnectionConfig').parseUrl(url);
    const { host, port, user, password, database } = new pg.Client({ connectionString: url });
    return { host, port, user, password, database };
  } catch {
    return undefined;
  }
}

function quietly(): unknown[][] {
  const heard: unknown[][] = [];
  const hear = (...said: unknown[]) => void heard.push(said);
  vi.spyOn(process, 'emitWarning').mockImplementation(hear);
  for (const level of ['log', 'warn', 'error'] as const) vi.spyOn(console, level).mockImplementation(hear);
  onTestFinished(() => void vi.restoreAllMocks());
  return heard;
}

/** URLs that the driver accepts and reads as 127.0.0.1 with one of these ports. */
function acceptedUrls(engine: Engine['name'], ports: readonly number[], database: string): fc.Arbitrary<string> {
  return fc.oneof(...ports.map((port) => urlsAt(engine, `127.0.0.1:${port}`, database))).filter((url) => {
    const read = readByDriver(url);
    return read?.host === '127.0.0.1' && ports.includes(Number(read.port));
  });
}

describeEngines(
  'a password',
  (engine) => {
    test('is in no output of the command line, a fleet, the library or the client', async ({ skip }) => {
      const db = await engine.createDatabase();
      const { hostname, port, username, password } = new URL(db.url);
      if (hostname !== '127.0.0.1' || !port) skip('the server is not on a port of 127.0.0.1');
      const project = await prepare(createProject());
      const { cwd } = project;
      const heard = quietly();
      const caught = (error: unknown) => error;
      // These log in, so that results and warnings are looked at as well as errors.
      const loggedIn = passwords.map(
        (secret) => `${engine.name}://${username}:${password}@127.0.0.1:${port}/${db.name}?password2=${secret}`,
      );
      const urls = fc.oneof(
        { weight: 5, arbitrary: acceptedUrls(engine.name, [Number(port), await freePort()], db.name) },
        loggedIn,
      );

      const holds = fc.asyncProperty(urls, async (url) => {
        project.write('.env', `DATABASE_URL=\`${url}\``);
        project.write('fleet.txt', `"${url.replaceAll('"', '%22')}"`);
        const outputs = [
          await project.cli('status'),
          await project.cli('drift', '--json', '--url', url),
          await project.cli('status', '--targets', 'fleet.txt'),
          await project.cli('status', '--targets', 'fleet.txt', '--json'),
          await project.cli('status', `--ulr=${url}`),
          await project.cli('status', '--targets', url),
          await status({ cwd, url }).catch(caught),
          await migrateFleet({ cwd, targets: [{ url }] }).catch(caught),
          await connectClient(project, url).then((client) => client.close(), caught),
          heard.splice(0),
        ];
        const all = { depth: null, showHidden: true, maxStringLength: null };
        expect(inspect(outputs, all)).not.toMatch(marked);
      });
      await fc.assert(holds, { seed: 12, numRuns: 30, endOnFailure: true });
    });
  },
  serverEngines,
);

test.each(['postgres', 'mysql'] as const)(
  'a URL for %s is read as its driver reads it, and shown safely',
  async (name) => {
    quietly();
    const holds = fc.asyncProperty(acceptedUrls(name, [await freePort()], 'shop'), async (url) => {
      expect(redactUrl(url)).not.toMatch(marked);
      const read = await readTarget(url).catch((error: Error) => error);
      expect(inspect(read, { depth: null })).not.toMatch(marked);
      if (read instanceof Error) return void expect(read.name).toBe('UsageError');
      // Parameters that the driver passes over, such as `PASSWORD`, may give more.
      const given = Object.entries(readByDriver(url) ?? {}).filter(
        ([key, value]) => ['host', 'port', 'user', 'password'].includes(key) && value,
      );
      const settings = Reflect.get(Object(read.source), name === 'postgres' ? 'config' : 'options');
      expect(settings).toMatchObject(Object.fromEntries(given));
    });
    await fc.assert(holds, { seed: 12, numRuns: 2000 });
  },
);

test.each([
  ['postgres://me@srv:secret@127.0.0.1:1/x', 'postgres://me@srv:***@127.0.0.1:1/x'],
  ['postgres://127.0.0.1:1/x?user=me@srv&password=a@b', 'postgres://127.0.0.1:1/x?user=me@srv&password=***'],
  ['jdbc:mysql://me:secret@[::1]:1/x?useSSL=true', 'jdbc:mysql://me:***@[::1]:1/x?useSSL=true'],
  ['host=127.0.0.1 password=secret dbname=x', 'host=127.0.0.1 password=***'],
  ['sqlite:tenants/me@example.db', 'sqlite:tenants/me@example.db'],
])('%s is shown as %s', (url, shown) => {
  expect(redactUrl(url)).toBe(shown);
});
