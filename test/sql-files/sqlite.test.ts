import { expect, test } from 'vitest';
import { describeEngines, sqlite } from '../support/engines.js';
import { log, startOn, table, title } from './support.js';

const trigger = (event: string, body: string): string =>
  `CREATE TRIGGER noted AFTER ${event} ON BOOK BEGIN ${body}; END`;

describeEngines(
  'a trigger in a SQL file',
  (engine) => {
    test.each([
      ['INSERT', 'SELECT NEW.TITEL', 'no such column: NEW.TITEL'],
      ['UPDATE', "INSERT INTO LOG (ID, NOET) VALUES (1, '')", 'no column named NOET'],
      ['UPDATE OF ID, TITEL', 'SELECT 1', 'no such column: TITEL'],
      ['DELETE', 'DELETE FROM LOGS', 'no such table: main.LOGS'],
    ])('is refused after %s if it names what is missing', async (event, body, cause) => {
      const { db, files, apply, record, run, values, project } = await startOn(engine);
      project.declare(table('Book', title), log);
      await apply();
      files({ noted: trigger(event, body) });
      await record();
      const { code, stderr } = await run('migrate');
      expect(code).not.toBe(0);
      expect(stderr).toContain('trigger noted on BOOK in noted.sqlite.sql');
      expect(stderr).toContain(cause);
      expect(await values("SELECT name FROM sqlite_schema WHERE type = 'trigger'")).toEqual([]);
      await db.run("INSERT INTO BOOK VALUES (1, 'Emma')");
    });

    test("may name what an entry makes after it, and call the app's own function", async () => {
      const { db, files, apply, values, project } = await startOn(engine);
      const entry = 'liquibase: { version: 1 sql: "CREATE VIRTUAL TABLE words USING fts5(title)" } wires:';
      project.declare(table('Book', title).replace('wires:', entry));
      files({
        noted: trigger('INSERT', 'INSERT INTO words VALUES (NEW.TITLE)'),
        told: trigger('DELETE', 'SELECT tell(OLD.ID)').replace('noted', 'told'),
      });
      await apply();
      await db.run("INSERT INTO BOOK VALUES (1, 'Emma')");
      expect(await values('SELECT title FROM words')).toEqual(['Emma']);
    });
  },
  [sqlite],
);
