import { expect, test } from 'vitest';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { table, title, writeFiles } from './support.js';

const plpgsql = (body: string, result = 'void'): string =>
  `CREATE FUNCTION f() RETURNS ${result} LANGUAGE plpgsql AS $body$ ${body} $body$`;
const trigger = (on: string, event = 'UPDATE', call = 'f()'): string =>
  `CREATE TRIGGER t BEFORE ${event} ON ${on} FOR EACH ROW EXECUTE FUNCTION ${call}`;
const setsTitle = plpgsql('BEGIN NEW.title := upper(NEW.title); RETURN NEW; END', 'trigger');
const view = (query: string) => ({ v: `CREATE VIEW v AS ${query}` });

/** What `diff` says to renaming BOOK.TITLE, while FILM keeps its TITLE. */
async function renaming(dialect: string, files: Record<string, string>, edited: Record<string, string> = {}) {
  const project = createProject();
  project.declare(table('Book', title), table('Film', title));
  writeFiles(project, dialect, files);
  await project.ok('diff', '--write', 'first');
  project.declare(table('Book', field('string name = 2', 'length: 20')), table('Film', title));
  writeFiles(project, dialect, edited);
  return project.cli('diff');
}

type Case = [name: string, dialect: string, files: Record<string, string>, edited?: Record<string, string>];

test.each<Case>([
  ['NEW in a trigger function', 'postgres', { f: setsTitle, t: trigger('book') }],
  ['UPDATE OF', 'postgres', { t: trigger('public.book', 'INSERT OR UPDATE OF id, title') }],
  [
    "a trigger's argument",
    'postgres',
    { t: trigger('book', 'UPDATE', "tsvector_update_trigger('id', 'simple', 'title')") },
  ],
  ['a statement in a body', 'postgres', { f: plpgsql("BEGIN IF true THEN UPDATE book SET title = ''; END IF; END") }],
  ['a variable of its row type', 'postgres', { f: plpgsql('DECLARE b book%ROWTYPE; BEGIN PERFORM b.title; END') }],
  ['%TYPE', 'postgres', { f: plpgsql('DECLARE b book.title%TYPE; BEGIN END') }],
  ['EXECUTE', 'postgres', { f: plpgsql("BEGIN EXECUTE 'SELECT title FROM book'; END") }],
  ['a policy', 'postgres', { p: "CREATE POLICY p ON book USING (title <> '')" }],
  ['an outer query', 'postgres', view('SELECT (SELECT 1 FROM film f WHERE f.title = b."title") FROM book AS b')],
  ['a list of tables', 'sqlite', view('SELECT [book].[TITLE] FROM film, [book]')],
  ['joins in parentheses', 'mysql', view('select `b`.`TITLE` from (`BOOK` `b` join `FILM` `f` on(1))')],
  [
    'an INSERT',
    'sqlite',
    { t: 'CREATE TRIGGER t AFTER DELETE ON film BEGIN INSERT OR IGNORE INTO book (title) SELECT 1; END' },
  ],
  ['OLD', 'mysql', { t: "CREATE DEFINER='a'@'%' TRIGGER t BEFORE UPDATE ON BOOK FOR EACH ROW SET @was = OLD.title" }],
  [
    'a text that was half edited',
    'postgres',
    view('SELECT title FROM book'),
    view('SELECT name FROM book WHERE title > 1'),
  ],
])('a rename is refused for %s', async (_, dialect, files, edited) => {
  const { code, stderr } = await renaming(dialect, files, edited);
  expect(stderr).toContain('still names column BOOK.TITLE, which is renamed to NAME');
  expect(stderr).toMatch(new RegExp(`proto/sql/\\w\\.${dialect}\\.sql:1:\\d+`));
  expect(code).toBe(1);
});

test.each<Case>([
  ["another table's trigger", 'postgres', { f: setsTitle, t: trigger('film') }],
  ["another table's alias", 'postgres', view('SELECT f.title FROM film f JOIN book b USING (id)')],
  ['a subquery', 'sqlite', view('SELECT (SELECT title FROM film) FROM book')],
  ['the other half of a UNION', 'mysql', view('SELECT ID FROM BOOK UNION SELECT TITLE FROM FILM')],
  [
    'another statement',
    'postgres',
    { f: plpgsql("BEGIN DELETE FROM book; UPDATE film SET title = '' FROM book; END") },
  ],
  ['a comment, a string and an alias', 'postgres', view("SELECT 'title' AS title /* title */ FROM book")],
  [
    'NEW of another table',
    'sqlite',
    { t: 'CREATE TRIGGER t AFTER UPDATE ON film BEGIN DELETE FROM book WHERE id = NEW.title; END' },
  ],
  [
    'an edit that keeps the name as an alias',
    'postgres',
    view('SELECT title FROM book'),
    view('SELECT name title FROM book ORDER BY title'),
  ],
])('a rename is not refused for %s', async (_, dialect, files, edited) => {
  const { code, stdout } = await renaming(dialect, files, edited);
  expect(stdout).toContain('TITLE → NAME');
  expect(code).toBe(0);
});

test('dropping a table, a column or a function is refused too', async () => {
  const project = createProject();
  project.declare(table('Book', title), table('Film', title));
  writeFiles(project, 'postgres', { f: setsTitle, t: trigger('book'), ...view('SELECT b.title FROM book b, film') });
  await project.ok('diff', '--write', 'first');
  project.declare(table('Book'));
  writeFiles(project, 'postgres', { f: null });
  const { stderr } = await project.cli('diff');
  expect(stderr).toContain('view v in v.postgres.sql still names table FILM, which is dropped');
  expect(stderr).toContain('view v in v.postgres.sql still names column BOOK.TITLE, which is dropped');
  expect(stderr).toContain('trigger t on book in t.postgres.sql still names function f, which is dropped');
});

test('renaming an enum value is refused while a text that uses its column has it', async () => {
  const project = createProject();
  const declare = (name: string): void =>
    project.declare(
      `enum State { ${name} = 0; DONE = 1; }`,
      table('Book', field('State state = 2', 'enum_type: STRING length: 10')),
    );
  declare('OPEN');
  writeFiles(project, 'sqlite', view("SELECT id FROM book WHERE state = 'OPEN'"));
  await project.ok('diff', '--write', 'first');
  declare('FRESH');
  expect((await project.cli('diff')).stderr).toContain(
    "still names the value 'OPEN' of BOOK.STATE, which becomes 'FRESH'",
  );
  writeFiles(project, 'sqlite', view("SELECT id FROM book WHERE state = 'FRESH'"));
  await project.ok('diff');
});

test('so is changing a label that has a quote', async () => {
  const project = createProject();
  const declare = (label: string): void =>
    project.declare(
      `enum State { OPEN = 0 [(hope.db.value) = { label: "${label}" }]; }`,
      table('Book', field('State state = 2')),
    );
  declare("won't do");
  writeFiles(project, 'sqlite', view("SELECT id FROM book WHERE state = 'won''t do'"));
  await project.ok('diff', '--write', 'first');
  declare('declined');
  expect((await project.cli('diff')).stderr).toContain('still names the value');
});

test("SQLite's files name a table without the schema that its proto gives it", async () => {
  const project = createProject();
  const inSales = (...fields: string[]) =>
    entity('Book', 'wires: [NONE] schema: "sales"', field('int32 id = 1', 'id: true'), ...fields);
  project.declare(table('Book', title));
  writeFiles(project, 'sqlite', view('SELECT title FROM book'));
  await project.ok('diff', '--write', 'first');
  project.declare(inSales(title));
  await project.ok('diff', '--write', 'moved');
  project.declare(inSales());
  expect((await project.cli('diff')).stderr).toContain('still names column sales.BOOK.TITLE, which is dropped');
});

test.each([
  ['SELECT ID FROM BOOK', true],
  ['SELECT ID, TITLE AS NAME FROM BOOK WHERE TITLE IS NOT NULL', true],
  ['WITH b AS (SELECT ID, TITLE FROM BOOK) SELECT ID FROM b', true],
  ['SELECT ID IS DISTINCT FROM 1 AS ID, upper(TITLE) TITLE FROM BOOK', false],
  ['SELECT TITLE::text FROM BOOK', false],
  ['SELECT b.* FROM BOOK b', false],
  ['(SELECT TITLE FROM BOOK) UNION SELECT NULL AS other', false],
])('a view that another reads TITLE from becomes %s', async (query, isRefused) => {
  const project = createProject();
  project.declare(table('Book', title));
  writeFiles(project, 'postgres', {
    base: 'CREATE VIEW base AS SELECT ID, b.TITLE FROM BOOK b',
    reader: 'CREATE VIEW reader AS SELECT upper(TITLE) FROM base',
  });
  await project.ok('diff', '--write', 'first');
  writeFiles(project, 'postgres', { base: `CREATE VIEW base AS ${query}` });
  const { stderr } = await project.cli('diff');
  expect(stderr.match(/error: .*/g) ?? []).toEqual(
    isRefused
      ? ['error: view reader in reader.postgres.sql still names column base.title, which is dropped or renamed']
      : [],
  );
});
