import { expect, onTestFinished, test } from 'vitest';
import { startOn, table, title } from '../../sql-files/support.js';
import { describeEngines, mysqlFamily } from '../../support/engines.js';
import { dbField, dbTable, field } from '../../support/proto.js';

const note = (options: string): string => dbField('string note = 3', options);
const state = (first: string, second: string, collation: string): string[] => [
  `enum State { A = 0 [(hope.db.value) = { label: "${first}" }]; B = 1 [(hope.db.value) = { label: "${second}" }]; }`,
  dbField('State state = 3', `native_enum: "state" collation: "${collation}"`),
];

describeEngines(
  'trials',
  (engine) => {
    /** A release that drops a column of one table, and then does something to another. */
    async function release(parts: string[], files: Record<string, string> = {}, byHand?: string) {
      const started = await startOn(engine);
      const { project, db, ok, record, run, values } = started;
      project.declare(table('Author', title, field('int32 age = 3')), table('Book', title));
      await record();
      await ok('migrate');
      if (byHand) await db.run(byHand);
      project.declare(table('Author', title), table('Book', title, ...parts));
      started.files(files);
      await record('--allow-destructive');
      const { code, stderr } = await run('migrate');
      const columns = await values('SHOW COLUMNS FROM AUTHOR');
      expect(await values("SHOW TABLES LIKE 'hope_db_trial'")).toEqual([]);
      return { code, stderr, changed: !columns.includes('AGE') };
    }
    const refused = (words: RegExp) => ({ code: 1, stderr: expect.stringMatching(words), changed: false });

    test.each([
      ['a collation', [note('collation: "utf8mb4_nope_ci"')], /table BOOK.*utf8mb4_nope_ci/s],
      ["a table's collation", [dbTable('collation: "utf8mb4_nope_ci"')], /table BOOK.*utf8mb4_nope_ci/s],
      ['a native type', [note('native_type: "inet"')], /table BOOK.*inet/s],
      ['a default', [note('default_sql: "gen_random_uuid()"')], /table BOOK.*gen_random_uuid/s],
      ['a check', [dbTable('checks: { sql: "{title} < now()" }')], /table BOOK.*(now|current_timestamp)/s],
      ['labels that are equal', state('e', 'é', 'utf8mb4_general_ci'), /table BOOK.*duplicated/s],
      ['a label that would be altered', state('я', '灯', 'cp1251_bin'), /^error: the label "灯".*cp1251 lacks/],
    ])('%s is refused before any change', async (_, parts, words) => {
      expect(await release(parts)).toEqual(refused(words));
    });

    test('so is a SQL file that the server cannot read', async () => {
      const files = { bad: 'CREATE TRIGGER bad BEFORE INSERT ON BOOK FOR EACH ROW SET NEW.TITLE = = 1' };
      expect(await release([], files)).toEqual(refused(/cannot read trigger bad on BOOK in bad.mysql.sql/));
    });

    test('so is a SQL file whose name is taken', async () => {
      const files = { one: 'CREATE VIEW one AS SELECT 1 AS n' };
      const words = /view one in one.mysql.sql already exists/;
      expect(await release([], files, 'CREATE VIEW one AS SELECT 2 AS n')).toEqual(refused(words));
    });

    test('so is a trigger that names a column which is neither declared nor added by hand', async () => {
      const files = {
        t: 'CREATE TRIGGER t BEFORE UPDATE ON BOOK FOR EACH ROW SET NEW.TITEL = CONCAT(OLD.own, NEW.NOTE)',
      };
      const outcome = await release([note('')], files, 'ALTER TABLE BOOK ADD OWN INT');
      expect(outcome).toEqual(refused(/names the column titel/));
      expect(outcome.stderr.match(/^error/gm)).toHaveLength(1);
    });

    test('what the server takes is made, also after a run that was killed in a trial', async () => {
      const files = { notes: 'CREATE VIEW notes AS SELECT NOTE FROM BOOK' };
      const outcome = await release([note('collation: "latin1_bin"')], files, 'CREATE TABLE hope_db_trial (a INT)');
      expect(outcome).toMatchObject({ code: 0, changed: true });
    });

    test('a user who cannot keep the grants on a routine is told so', async () => {
      const { db, files, record, project } = await startOn(engine);
      const username = db.name.slice(-24);
      await db.run(`CREATE USER '${username}'@'127.0.0.1'; GRANT ALL ON ${db.name}.* TO '${username}'@'127.0.0.1'`);
      onTestFinished(() => db.run(`DROP USER '${username}'@'127.0.0.1'`));
      const url = Object.assign(new URL(db.url), { username, password: '' }).href;
      project.declare(table('Book', title));
      const warnings: boolean[] = [];
      for (const body of ['SELECT 1', 'SELECT 2']) {
        files({ one: `CREATE PROCEDURE one() ${body}` });
        await record();
        const { code, stderr } = await project.cli('migrate', '--url', url);
        expect(code, stderr).toBe(0);
        warnings.push(stderr.includes('grants on procedure one'));
      }
      expect(warnings).toEqual([false, engine.name === 'mysql']);
    });
  },
  mysqlFamily,
);
