import { expect, onTestFinished, test } from 'vitest';
import { describeEngines, postgres } from '../support/engines.js';
import { dbField, dbTable, field } from '../support/proto.js';
import { startOn, table, title } from './support.js';

const fn = (name: string, body: string, result = 'text'): string =>
  `CREATE FUNCTION ${name}(value text) RETURNS ${result} LANGUAGE sql IMMUTABLE AS $$ SELECT ${body} $$`;

describeEngines(
  'SQL files',
  (engine) => {
    test('every kind is made in its order, and rolled back', async () => {
      const { db, files, apply, run, ok, values, project } = await startOn(engine);
      project.declare(
        table(
          'Age',
          dbField('int32 year = 2', 'native_type: "year"'),
          dbField('int64 ticket = 3', `default_sql: "nextval('tickets')"`),
          dbField('int64 books = 4', 'default_sql: "count_books()"'),
          dbField('int64 seen = 5', 'default_sql: "late_count()"'),
        ),
        table('Book', title, dbField('string mail = 3', 'native_type: "citext"')),
      );
      files({
        year: 'CREATE DOMAIN year AS integer CONSTRAINT modern CHECK (VALUE > 1900)',
        tickets: 'CREATE SEQUENCE tickets START WITH 7 OWNED BY age.ticket',
        text: 'CREATE EXTENSION IF NOT EXISTS citext',
        count_books: 'CREATE FUNCTION count_books() RETURNS bigint LANGUAGE sql AS $$ SELECT late_count() $$',
        late_count: "CREATE FUNCTION late_count() RETURNS bigint LANGUAGE sql AS 'SELECT count(*) FROM book'",
        all_of: 'CREATE AGGREGATE all_of(text) (SFUNC = tools.glue, STYPE = text)',
        glue: "CREATE FUNCTION tools.glue(a text, b text DEFAULT '') RETURNS text LANGUAGE sql AS $$ SELECT concat(a, b) $$",
        pair: 'CREATE TYPE pair AS (low year, high year)',
        shelf: 'CREATE MATERIALIZED VIEW shelf AS SELECT all_of(title) AS titles FROM book',
        by_titles: 'CREATE UNIQUE INDEX by_titles ON shelf (titles)',
        keep: 'CREATE RULE keep AS ON DELETE TO book DO INSTEAD NOTHING',
        own: "CREATE POLICY own ON book USING (title <> 'secret')",
        tidy: 'CREATE PROCEDURE tidy(INOUT total double precision) LANGUAGE plpgsql AS $$ DECLARE b book%ROWTYPE; BEGIN END $$',
      });
      await apply();
      await db.run(
        "INSERT INTO book VALUES (1, 'Emma', 'A@b'); DELETE FROM book; INSERT INTO age (id, year) VALUES (1, 1950)",
      );
      await expect(db.run('INSERT INTO age (id, year) VALUES (2, 1800)')).rejects.toThrow('modern');
      expect(await db.query('SELECT ticket::int, books::int FROM age')).toEqual([{ ticket: 7, books: 1 }]);

      project.write('proto/app.proto', project.read('proto/app.proto').replace('length: 20', 'length: 50'));
      await apply();
      expect(await values('SELECT titles FROM shelf')).toEqual(['Emma']);
      expect(await values("SELECT indexname FROM pg_indexes WHERE tablename = 'shelf'")).toEqual(['by_titles']);

      await ok('rollback');
      expect((await run('rollback')).stderr).toContain('would be discarded with the sequence');
      await ok('rollback', '--allow-destructive');
      expect(
        await values("SELECT proname FROM pg_proc WHERE pronamespace::regnamespace::text IN ('public', 'tools')"),
      ).toEqual([]);
    });

    test('a function that is bound to one new table can be the default of another', async () => {
      const { db, files, apply, values, project } = await startOn(engine);
      project.declare(
        table('Age', dbField('string best = 2', 'default_sql: "(best_book()).title"')),
        table('Book', title),
      );
      files({ best: 'CREATE FUNCTION best_book() RETURNS book LANGUAGE sql AS $$ SELECT * FROM book LIMIT 1 $$' });
      await apply();
      await db.run("INSERT INTO book VALUES (1, 'Emma'); INSERT INTO age (id) VALUES (1)");
      expect(await values('SELECT best FROM age')).toEqual(['Emma']);
    });

    test('a new function is there for the row check of the constraint that calls it', async () => {
      const { db, files, apply, record, run, values, project } = await startOn(engine);
      project.declare(table('Book', title));
      await apply();
      await db.run("INSERT INTO book VALUES (1, '')");
      project.declare(table('Book', title, dbTable('checks: { name: "NAMED" sql: "is_named({title})" }')));
      files({ named: fn('is_named', "value <> ''", 'boolean') });
      await record();
      expect((await run('migrate')).stderr).toMatch(/1 row .*NAMED/);
      expect(await values("SELECT proname FROM pg_proc WHERE proname = 'is_named'")).toEqual([]);
    });

    test('an edited function keeps what calls it, and what it computed is brought up to date', async () => {
      const { db, files, apply, record, run, values, project } = await startOn(engine);
      const parts = dbTable(
        'checks: { name: "SHORT" sql: "length(slug({title})) < 9" } indexes: { name: "BY_SLUG" keys: ["slug({title})"] }',
      );
      project.declare(table('Book', title, dbField('string slugged = 3', 'computed: { sql: "slug({title})" }'), parts));
      files({ slug: fn('slug', 'lower(value)') });
      await apply();
      await db.run("INSERT INTO book VALUES (1, 'Emma')");
      files({ slug: fn('slug', 'upper(value)') });
      await apply();
      await db.run('SET enable_seqscan = off');
      expect(await values("SELECT slugged FROM book WHERE slug(title) = 'EMMA'")).toEqual(['EMMA']);

      files({ slug: fn('slug', 'value', 'varchar') });
      expect((await project.cli('diff')).stderr).toContain('cannot be changed in place, and table BOOK uses it');
      files({ slug: fn('slug', 'repeat(value, 3)') });
      await record();
      expect((await run('migrate')).stderr).toContain('break the check SHORT');
    });

    test('a function is not edited while a policy hides rows that it computed', async () => {
      const { db, files, apply, record, values, project } = await startOn(engine);
      project.declare(table('Book', title, dbField('string slugged = 3', 'computed: { sql: "slug({title})" }')));
      files({ slug: fn('slug', 'lower(value)') });
      await apply();
      const role = `${db.name}_owner`;
      await db.run(`CREATE ROLE ${role} LOGIN PASSWORD 'test'; INSERT INTO book VALUES (1, 'Emma');
        GRANT ALL ON SCHEMA public TO ${role}; GRANT ALL ON ALL TABLES IN SCHEMA public TO ${role};
        ALTER FUNCTION slug OWNER TO ${role}; ALTER TABLE book OWNER TO ${role};
        ALTER TABLE book ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY; CREATE POLICY few ON book USING (id > 1)`);
      onTestFinished(() => db.run(`DROP OWNED BY ${role} CASCADE; DROP ROLE ${role}`));
      const url = Object.assign(new URL(db.url), { username: role, password: 'test' }).href;

      files({ slug: fn('slug', 'upper(value)') });
      await record();
      expect((await project.cli('migrate', '--url', url)).stderr).toMatch(/must see every row of BOOK.*BYPASSRLS/);
      await db.run(`ALTER ROLE ${role} BYPASSRLS`);
      await project.ok('migrate', '--url', url);
      expect(await values('SELECT slugged FROM book')).toEqual(['EMMA']);
    });

    test('what is made again keeps its grants, comment and rows', async () => {
      const { db, files, apply, values, project } = await startOn(engine);
      project.declare(table('Book', title));
      files({
        size: fn('size', 'length(value)', 'integer'),
        sizes: 'CREATE VIEW sizes AS SELECT id, size(title) FROM book',
        kept: 'CREATE MATERIALIZED VIEW kept AS SELECT size FROM sizes WITH NO DATA',
      });
      await apply();
      await db.run(`INSERT INTO book VALUES (1, 'Emma'); REFRESH MATERIALIZED VIEW kept; CREATE INDEX mine ON kept (size);
        REVOKE EXECUTE ON FUNCTION size FROM PUBLIC; GRANT SELECT ON kept TO PUBLIC; GRANT SELECT (size), UPDATE (id) ON sizes TO PUBLIC;
        COMMENT ON VIEW sizes IS 'it''s mine'`);
      files({
        size: fn('size', 'length(value) * 2::bigint', 'bigint'),
        sizes: 'CREATE VIEW sizes AS SELECT size(title) FROM book',
      });
      await apply();
      expect(
        await db.query(`SELECT has_function_privilege('public', 'size(text)', 'EXECUTE') AS executes,
          has_table_privilege('public', 'kept', 'SELECT') AS reads, has_column_privilege('public', 'sizes', 'size', 'SELECT') AS sees,
          obj_description('sizes'::regclass) AS comment, to_regclass('mine')::text AS index`),
      ).toEqual([{ executes: false, reads: true, sees: true, comment: "it's mine", index: 'mine' }]);
      expect(await values('SELECT size FROM kept')).toEqual(['8']);
    });

    test('a sequence and a domain are altered in place, and not dropped silently', async () => {
      const { db, files, apply, ok, values, project } = await startOn(engine);
      project.declare(table('Age', dbField('int32 year = 2', 'native_type: "year"')));
      files({ tickets: 'CREATE SEQUENCE tickets', year: 'CREATE DOMAIN year AS integer CHECK (VALUE > 1900)' });
      await apply();
      await db.run("INSERT INTO age VALUES (nextval('tickets'), 1950)");
      files({
        tickets: 'CREATE SEQUENCE tickets INCREMENT BY 10 NO CYCLE',
        year: 'CREATE DOMAIN year AS integer DEFAULT 1700 NOT NULL CHECK (VALUE > 1500)',
      });
      await apply();
      await db.run("INSERT INTO age (id) VALUES (nextval('tickets'))");
      expect(await values("SELECT id || ':' || year FROM age ORDER BY id")).toEqual(['1:1950', '11:1700']);
      await db.run('DELETE FROM age WHERE id = 11');
      await ok('rollback');
      expect(await values("SELECT nextval('tickets')")).toEqual(['12']);
      await expect(db.run('INSERT INTO age VALUES (3, 1700)')).rejects.toThrow('year_check');

      files({ year: 'CREATE DOMAIN year AS smallint' });
      expect((await project.cli('diff')).stderr).toContain(
        'domain year in year.postgres.sql cannot be changed in place',
      );
      files({ year: null });
      expect((await project.cli('diff')).stderr).toContain('table AGE still uses domain year, which is dropped');
    });

    test('a rule and a trigger that watch a column are made again around its change of type', async () => {
      const { db, files, apply, values, project } = await startOn(engine);
      project.declare(table('Book', field('int32 pages = 2')));
      files({
        keep: 'CREATE RULE keep AS ON DELETE TO book WHERE OLD.pages > 5 DO INSTEAD NOTHING',
        same: 'CREATE TRIGGER same BEFORE UPDATE OF pages ON book FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()',
      });
      await apply();
      project.declare(table('Book', field('int64 pages = 2')));
      await apply();
      await db.run('INSERT INTO book VALUES (1, 5000000000), (2, 1); DELETE FROM book');
      expect(await values('SELECT pages FROM book')).toEqual(['5000000000']);
      expect(await values('UPDATE book SET pages = pages RETURNING id')).toEqual([]);
    });

    test('a function and a view are made again around a new enum type', async () => {
      const { db, files, apply, values, project } = await startOn(engine);
      const declare = (labels: string): void =>
        project.declare(`enum Mood { ${labels} }`, table('Book', dbField('Mood mood = 2', 'native_enum: "mood"')));
      declare('SAD = 0; ODD = 1; GLAD = 2;');
      files({
        cheers: "CREATE FUNCTION cheers(m mood) RETURNS boolean LANGUAGE sql AS $$ SELECT m = 'GLAD' $$",
        cheerful: 'CREATE VIEW cheerful AS SELECT id FROM book WHERE cheers(mood)',
      });
      await apply();
      await db.run("INSERT INTO book VALUES (1, 'SAD'), (2, 'GLAD')");
      declare('SAD = 0; GLAD = 2; WILD = 3;');
      await apply();
      expect(await values('SELECT id FROM cheerful')).toEqual(['2']);
    });

    test("a function that a check's function calls can change its result while the table changes", async () => {
      const { db, files, apply, project } = await startOn(engine);
      const check = dbTable('checks: { name: "SHORT" sql: "fits({title})" }');
      project.declare(table('Book', title, check));
      files({ fits: fn('fits', 'size(value) < 5', 'boolean'), size: fn('size', 'length(value)', 'integer') });
      await apply();
      project.declare(table('Book', title, field('int32 pages = 3'), check));
      files({ size: fn('size', 'length(value) * 2::bigint', 'bigint') });
      await apply();
      await expect(db.run("INSERT INTO book VALUES (1, 'Emma')")).rejects.toThrow('short');
    });

    test("the rows are held against a domain whose check's function is edited", async () => {
      const { db, files, apply, record, run, project } = await startOn(engine);
      project.declare(table('Book', dbField('string title = 2', 'native_type: "brief"')));
      const fits = (most: number) => ({ fits: fn('fits', `length(value) <= ${most}`, 'boolean') });
      files({ ...fits(9), brief: 'CREATE DOMAIN brief AS text CHECK (fits(VALUE))' });
      await apply();
      await db.run("INSERT INTO book VALUES (1, 'Emma'), (2, NULL)");
      files(fits(4));
      await apply();
      files(fits(3));
      await record();
      expect((await run('migrate')).stderr).toContain('value for domain brief violates check constraint');
      await db.run("INSERT INTO book VALUES (3, 'Emma')");
    });

    test('a view calls the overload that it would in a fresh build', async () => {
      const { files, apply, ok, values, project } = await startOn(engine);
      project.declare(table('Book', title));
      const kindOf = (type: string): string =>
        `CREATE FUNCTION kind(n ${type}) RETURNS text LANGUAGE sql AS $$ SELECT '${type}' $$`;
      files({ wide: kindOf('bigint'), one: 'CREATE VIEW one AS SELECT kind(1)' });
      await apply();
      files({ exact: kindOf('integer') });
      await apply();
      expect(await values('SELECT * FROM one')).toEqual(['integer']);
      await ok('rollback');
      expect(await values('SELECT * FROM one')).toEqual(['bigint']);
    });
  },
  [postgres],
);
