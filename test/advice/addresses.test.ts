import { describe, expect, onTestFinished, test } from 'vitest';
import { ddl } from '../../src/commands/ddl.js';
import { item } from '../migrate/support.js';
import { mysql, postgres } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { add, broken, change, expectMended, remove } from './edits.js';
import { withItems } from './stage.js';
import { advised } from './support.js';

test("the library's dialect is chosen from the list", async () => {
  const { cwd, declare } = createProject();
  declare(item());
  await expect(ddl({ cwd, env: {}, dialect: 'oracle' })).rejects.toThrow(
    'choose from postgres, mysql, mariadb, sqlite',
  );
  expect((await ddl({ cwd, env: {}, dialect: 'sqlite' })).statements.join()).toContain('CREATE TABLE');
});

test.runIf(postgres.available)('a URL and a targets file are corrected on PostgreSQL', async () => {
  const { project, db, expectWell, values } = await withItems(postgres);
  const migrate = (url: string, hint: string) => expectMended(project, `migrate --url ${url}`, hint);
  await migrate(db.url.replace('//', add('//')), '://USER:PASSWORD@HOST:PORT/NAME');
  await migrate(`${db.url}${remove('?dbname=other')}`, 'remove one of them');
  await migrate(`${db.url}?sslmode=disable${remove('&sslaccept=strict')}`, 'keep the one that you mean');
  await migrate(`${db.url}?${change('defaultSchemaName', 'schema')}=public`, 'remove it, and say what it meant with');

  for (const [right, hint] of [
    ['one', 'write schema=NAME'],
    ['"one"', 'or schema="NAME"'],
  ] as const) {
    const line = `${db.url} schema=${change("'one'", right)}`;
    project.write('targets.txt', broken(line));
    await expectMended(project, 'migrate --targets targets.txt', hint, { 'targets.txt': line });
    expect(await values('SELECT COUNT(*) FROM one.item')).toEqual(['0']);
  }
  await expectWell();
});

describe.runIf(mysql.available)('on MySQL', () => {
  test('the versions of TLS are spelled as the hint does', async () => {
    const { project, db } = await withItems(mysql);
    const line = `migrate --url ${db.url}?tls-version=${change('1.2,1.3', 'TLSv1.2,TLSv1.3')}`;
    await expectMended(project, line, 'write TLSv1.2,TLSv1.3');
  });

  test('a password is escaped as the hint says', async () => {
    const { project, db } = await withItems(mysql);
    const place = `${new URL(db.url).host}/${db.name}`;
    onTestFinished(() => db.run(`DROP USER IF EXISTS ${db.name}`));
    await db.run(`CREATE USER ${db.name}; GRANT ALL ON ${db.name}.* TO ${db.name}`);
    // Each of these, escaped or not, leaves the server's address as it is.
    const beforeHost = (password: string) => `mysql://${db.name}:${password}@${place}`;
    const asParameter = (password: string) => `mysql://${db.name}@${place}?password=${password}`;
    for (const [password, urlWith, problem] of [
      ['50%off@', beforeHost, 'cannot connect'],
      ['salt&pepper#/?@%', asParameter, 'is ignored'],
      ['salt&secure', asParameter, 'not safe to ignore'],
    ] as const) {
      await db.run(`ALTER USER ${db.name} IDENTIFIED BY '${password}'`);
      const printed = await advised(project, ['migrate', '--url', urlWith(password)], problem);
      const escapes = new Map([...printed.matchAll(/ (\S) as (%\w\w)/g)].map(([, sign, code]) => [sign, code]));
      const escaped = [...password].map((sign) => escapes.get(sign) ?? sign).join('');
      expect((await project.ok('migrate', '--url', urlWith(escaped))).stderr).toBe('');
    }
  });
});
