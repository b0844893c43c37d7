import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { knexTool } from '../export/tools.js';
import { catalogOf } from '../support/catalog.js';
import { describeEngines, postgres, sqlite, type TestDatabase } from '../support/engines.js';
import { createProject, type Project, repositoryRoot } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { accepts, count, edit, fill, pullAgain, pulledByRelease, storageOf } from './way-up-support.js';

const crate = 'proto/crate.proto';
const entryOf = (comment: string): RegExp =>
  new RegExp(` {4}liquibase: \\{\n.*\n +comment: "${comment}"[^]*?\n {4}\\}\n`);

function declare(project: Project, options: string): void {
  edit(project, crate, '\nmessage', 'import "hope/db/options.proto";\n\nmessage');
  edit(project, crate, '\n  };\n', `\n  };\n  option (hope.db.table) = { ${options} };\n`);
}

async function migrate(project: Project, db: TestDatabase, label?: string): Promise<void> {
  if (label) await project.ok('diff', '--write', label);
  await project.ok('migrate', '--url', db.url);
  await project.ok('drift', '--url', db.url);
}

/** With one row in each table, the check, the trigger, the view and the foreign key each do their work once. */
async function expectWorking(db: TestDatabase): Promise<void> {
  expect([await accepts(db, 2, 0), await accepts(db, 2, 1)]).toEqual([false, true]);
  expect([await count(db, 'journal'), await count(db, 'heavy')]).toEqual([2, 1]);
  await db.run(`${db.family === 'sqlite' ? 'PRAGMA foreign_keys = ON;' : ''} DELETE FROM orchard`);
  expect(await count(db, 'crate')).toBe(0);
}

describeEngines('the way up', (engine) => {
  const dropIndex = `DROP INDEX crate_heaviest${engine.family === 'mysql' ? ' ON crate' : ''}`;
  const heaviest =
    engine.family === 'mysql'
      ? 'keys: ["{label}(8)", "grams DESC"]'
      : 'keys: ["grams DESC"] where: "{label} IS NOT NULL"';

  test('pulling again changes nothing in the database, nor does rolling that back', async () => {
    const pulled = await pulledByRelease(engine);
    const { project, db } = pulled;
    const state = async () => [await storageOf(db), await catalogOf(db), await db.query('SELECT * FROM crate')];
    const before = await state();
    expect(before[0]).toContainEqual(expect.stringContaining('crate_heaviest'));

    await pullAgain(pulled);
    expect(project.read(crate)).not.toMatch(/liquibase|column_definition/);
    expect(project.read(project.changelog()[1] ?? '')).toMatch(/^\w+: 2$/m);
    await project.ok('diff', '--exit-code');
    await migrate(project, db);
    expect(await state()).toEqual(before);

    await project.ok('rollback', '--url', db.url);
    await project.ok('drift', '--url', db.url);
    expect(await state()).toEqual(before);

    await migrate(project, db);
    expect(await state()).toEqual(before);
    await expectWorking(db);
  });

  test('a fresh database, an export and ddl all end with the same schema', async () => {
    const pulled = await pulledByRelease(engine);
    const { project } = pulled;
    await pullAgain(pulled);
    const [fresh, exported, scripted] = [
      await engine.createDatabase(),
      await engine.createDatabase(),
      await engine.createDatabase(),
    ];
    await migrate(project, fresh);
    await project.ok('export', '--format', 'knex', '--out', 'knex', '--dialect', engine.name);
    await (await knexTool(exported, join(project.cwd, 'knex'))).latest();
    const { statements } = JSON.parse((await project.ok('ddl', '--dialect', engine.name, '--json')).stdout);
    for (const statement of statements) await scripted.run(statement);

    for (const db of [fresh, exported, scripted]) {
      await fill(db);
      // The released pull left out this computation, and so the changelog makes it only now.
      if (engine.name === 'postgres') expect(await db.query('SELECT initial FROM crate')).toEqual([{ initial: 'Q' }]);
      expect(await storageOf(db)).toContainEqual(
        expect.stringContaining(engine.name === 'mysql' ? 'crate_rounded' : 'crate_heaviest'),
      );
      await expectWorking(db);
    }
  });

  test('drift guards what is adopted, and later edits are made', async () => {
    const pulled = await pulledByRelease(engine);
    const { project, db } = pulled;
    await pullAgain(pulled);
    await migrate(project, db);

    edit(project, crate, '{grams} > 0', '{grams} > 10');
    rmSync(join(project.cwd, `proto/sql/crate.packed.${engine.name}.sql`));
    await migrate(project, db, 'edit');
    expect([await accepts(db, 2, 10), await accepts(db, 2, 11), await count(db, 'journal')]).toEqual([false, true, 1]);

    await db.run(`${dropIndex}; DROP VIEW heavy; CREATE VIEW heavy AS SELECT id, state FROM crate WHERE grams > 1`);
    const { code, stdout } = await project.cli('drift', '--url', db.url);
    expect(code).not.toBe(0);
    expect(stdout).toMatch(/index crate_heaviest/i);
    expect(stdout).toMatch(/view heavy/i);
  });

  test('what someone changed in the database is made as it is declared', async () => {
    const pulled = await pulledByRelease(engine);
    const { project, db } = pulled;
    await pullAgain(pulled);
    await db.run(`${dropIndex}; CREATE INDEX crate_heaviest ON crate (id, grams);
      DROP VIEW heavy; CREATE VIEW heavy AS SELECT id, state FROM crate WHERE grams > 900;
      DROP TRIGGER packed${engine.name === 'postgres' ? ' ON crate' : ''}`);
    await migrate(project, db);
    await expectWorking(db);
  });

  test('an index is made when it is all that a changeset adopts, and the database lacks it', async () => {
    const { project, db } = await pulledByRelease(engine);
    await db.run(dropIndex);
    declare(project, `indexes: { name: "crate_heaviest" ${heaviest} }`);
    await migrate(project, db, 'index');
    expect(await storageOf(db)).toContainEqual(expect.stringContaining('crate_heaviest'));
  });

  test('a view is made when it is all that a changeset adopts, and the database lacks it', async () => {
    const [project, db] = [createProject(), await engine.createDatabase()];
    const sql = 'CREATE VIEW titles AS SELECT TITLE FROM ITEM';
    project.declare(entity('Item', `liquibase: { version: 1 sql: "${sql}" }`, field('string title = 1')));
    await migrate(project, db, 'init');
    await db.run('DROP VIEW titles');
    project.write(`proto/sql/titles.${engine.family}.sql`, sql);
    await migrate(project, db, 'view');
    expect(await count(db, 'titles')).toBe(0);
  });

  test('things are declared one at a time, and their entries go later', async () => {
    const { project, db } = await pulledByRelease(engine);
    const before = await storageOf(db);
    declare(project, `indexes: { name: "crate_heaviest" ${heaviest} }`);
    expect((await project.ok('diff')).stdout).toContain('index crate_heaviest of');
    await migrate(project, db, 'index');
    expect(await storageOf(db)).toEqual(before);
    expect((await project.ok('ddl', '--dialect', engine.name)).stdout.match(/crate_heaviest/g)).toHaveLength(1);

    edit(project, crate, /indexes: \{ name: "crate_heaviest".*\} \}/, '}');
    edit(project, crate, entryOf('Indexes'), '');
    await migrate(project, db, 'drop');
    expect(await storageOf(db)).not.toContainEqual(expect.stringContaining('crate_heaviest'));
  });

  test('a declaration that differs from its entry is made, and a rollback gives back what the entry made', async () => {
    const { project, db } = await pulledByRelease(engine);
    declare(project, 'checks: { name: "crate_weight" sql: "{grams} > 10" }');
    if (engine.name === 'sqlite') edit(project, crate, ' CONSTRAINT crate_weight CHECK (grams > 0)', '');
    else edit(project, crate, entryOf('Checks'), '');
    project.write(
      `proto/sql/heavy.${engine.name}.sql`,
      'CREATE VIEW heavy AS SELECT id, state FROM crate WHERE grams > 900',
    );
    edit(project, crate, entryOf('View heavy'), '');
    await migrate(project, db, 'stricter');
    expect([await accepts(db, 2, 10), await count(db, 'heavy')]).toEqual([false, 0]);

    await project.ok('rollback', '--url', db.url);
    await expectWorking(db);
  });

  test('an export adopts without a rewrite, makes a later edit, and rolls both back', async () => {
    const { project } = await pulledByRelease(engine);
    const db = await engine.createDatabase();
    declare(
      project,
      `indexes: { name: "crate_heaviest" ${heaviest} } checks: { name: "crate_weight" sql: "{grams} > 0" }`,
    );
    if (engine.name === 'sqlite')
      edit(
        project,
        crate,
        /column_definition: "INT NOT NULL CONSTRAINT.*\n *\}/,
        '}, (hope.db.column) = { native_type: "INT" }',
      );
    await project.ok('diff', '--write', 'declare');
    edit(project, crate, '{grams} > 0', '{grams} > 10');
    await project.ok('diff', '--write', 'edit');
    await project.ok('export', '--format', 'knex', '--out', 'knex', '--dialect', engine.name);
    const tool = await knexTool(db, join(project.cwd, 'knex'));

    await tool.up();
    await fill(db);
    const before = await storageOf(db);
    await tool.up();
    expect(await storageOf(db)).toEqual(before);
    await tool.up();
    expect(await accepts(db, 2, 10)).toBe(false);
    await tool.down();
    await tool.down();
    expect(await storageOf(db)).toContainEqual(expect.stringContaining('crate_heaviest'));
    await expectWorking(db);
  });

  test('an entry is adopted after its table and column were renamed', async () => {
    const [project, db] = [createProject(), await engine.createDatabase()];
    const entry = 'liquibase: { version: 1 sql: "CREATE INDEX heaviest ON box (mass DESC, id)" }';
    project.declare(plainCrate(entry).replace('"crate"', '"box"').replace('"grams"', '"mass"'));
    await migrate(project, db, 'first');
    project.declare(plainCrate(entry));
    await migrate(project, db, 'rename');
    const before = await storageOf(db);
    project.declare(plainCrate('', 'indexes: { name: "heaviest" keys: ["grams DESC", "id"] }'));
    await migrate(project, db, 'declare');
    expect(await storageOf(db)).toEqual(before);
  });

  test('an engine on which the entry never ran gets the declaration, and loses it in a rollback', async () => {
    const [project, db] = [createProject(), await engine.createDatabase()];
    const other = engine.name === 'postgres' ? 'MYSQL' : 'POSTGRESQL';
    const entry = `liquibase: { version: 1 dbms: [${other}] sql: "ALTER TABLE crate ADD CONSTRAINT crate_weight CHECK (grams > 0)" }`;
    project.declare(plainCrate(entry));
    await migrate(project, db, 'first');
    expect(await accepts(db, 1, 5)).toBe(true);
    project.declare(plainCrate('', 'checks: { name: "crate_weight" sql: "{grams} > 0" }'));
    await migrate(project, db, 'declare');
    expect(await accepts(db, 2, 0)).toBe(false);
    await project.ok('rollback', '--url', db.url);
    expect(await accepts(db, 2, 0)).toBe(true);
  });
});

function plainCrate(entries: string, options = ''): string {
  return `message Crate {
    option (hope.persistence.table) = { name: "crate" wires: [NONE] ${entries} };
    ${options && `option (hope.db.table) = { ${options} };`}
    int32 id = 1 [(hope.persistence.column) = { name: "id" id: true }];
    int32 orchard_id = 2 [(hope.persistence.column) = { name: "orchard_id" }];
    int32 grams = 3 [(hope.persistence.column) = { name: "grams" }];
  }`;
}

describeEngines(
  'an enum type that an entry made',
  (engine) => {
    const declareEnum = (project: Project, last: string): void => {
      const values = ['green', 'half-ripe', last].map(
        (label, at) => `V${at} = ${at} [(hope.db.value) = { label: "${label}" }];`,
      );
      declare(project, '');
      edit(
        project,
        crate,
        /string state = 5.*/,
        `enum Ripeness { ${values.join(' ')} }
      Ripeness state = 5 [(hope.persistence.column) = { nullable: false default_value: "V0" }, (hope.db.column) = { native_enum: "ripeness" }];`,
      );
    };

    test('is adopted while the entry stays, and then takes a new label', async () => {
      const { project, db } = await pulledByRelease(engine);
      const before = await storageOf(db);
      declareEnum(project, 'ripe');
      expect((await project.ok('diff', '--dialect', 'postgres')).stdout).not.toMatch(/ALTER|DROP/);
      await migrate(project, db, 'declare');
      expect(await storageOf(db)).toEqual(before);
      expect((await project.ok('ddl', '--dialect', 'postgres')).stdout.match(/CREATE TYPE/g)).toHaveLength(1);
      edit(project, crate, '"ripe" }];', '"ripe" }]; ROTTEN = 3;');
      await migrate(project, db, 'label');
      await db.run("UPDATE crate SET state = 'ROTTEN'");
    });

    test('is refused if it has other labels', async () => {
      const { project, db } = await pulledByRelease(engine);
      declareEnum(project, 'mellow');
      await project.ok('diff', '--write', 'declare');
      const { code, stderr } = await project.cli('migrate', '--url', db.url);
      expect([code, stderr]).toEqual([1, expect.stringMatching(/ripeness.*label|label.*ripeness/)]);
    });
  },
  [postgres],
);

describeEngines(
  'a serial that is part of a key',
  (engine) => {
    test('is adopted as a default and a sequence, which goes on counting', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      project.declare(`message Crate {
      option (hope.persistence.table) = { wires: [NONE] };
      int32 shelf = 1 [(hope.persistence.column) = { id: true }];
      int32 place = 2 [(hope.persistence.column) = { id: true column_definition: "serial NOT NULL" }];
    }`);
      await migrate(project, db, 'first');
      await db.run('INSERT INTO crate (shelf) VALUES (1)');
      const before = await storageOf(db);
      await pullAgain({ project, db });
      expect(project.read(crate)).not.toContain('column_definition');
      await migrate(project, db);
      await project.ok('rollback', '--url', db.url);
      await migrate(project, db);
      expect(await storageOf(db)).toEqual(before);
      expect(await db.query('INSERT INTO crate (shelf) VALUES (1) RETURNING place')).toEqual([{ place: 2 }]);
    });
  },
  [postgres],
);

describeEngines(
  'defaults of the current time and lists of strings',
  (engine) => {
    test('stay as they are, in the session’s zone', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      const stamp = (field: string, type: string, sql: string): string =>
        `string ${field} [(hope.persistence.column) = { type: ${type} default_value: "now()" column_definition: "${sql}" }];`;
      // As PostgreSQL prints them, and so as the released pull wrote them.
      const checks = [
        "(kind = ANY (ARRAY['a'::text, 'b'::text]))",
        "((size)::text <> ALL ((ARRAY['S'::character varying, 'M'::character varying])::text[]))",
      ].map((sql, at) => `sql: "ALTER TABLE crate ADD CONSTRAINT listed_${at} CHECK (${sql})"`);
      project.declare(`message Crate {
        option (hope.persistence.table) = { wires: [NONE] liquibase: { version: 1 dbms: [POSTGRESQL] ${checks.join(' ')} } };
        string kind = 1 [(hope.persistence.column) = { type: CLOB }];
        string size = 2;
        ${stamp('packed = 3', 'TIMESTAMP', 'timestamp without time zone DEFAULT now()')}
        ${stamp('picked = 4', 'DATE', 'date DEFAULT CURRENT_DATE')}
      }`);
      await migrate(project, db, 'first');
      const before = [await storageOf(db), await catalogOf(db)];
      await pullAgain({ project, db });
      expect(project.read(crate)).toContain("{size} NOT IN ('S', 'M')");
      await migrate(project, db);
      expect([await storageOf(db), await catalogOf(db)]).toEqual(before);
    });
  },
  [postgres],
);

describeEngines(
  'what the released version made on SQLite',
  (engine) => {
    test('a JSON column is adopted without a rebuild', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      project.declare(`import "google/protobuf/struct.proto";
      message Crate {
        option (hope.persistence.table) = { wires: [NONE] };
        google.protobuf.Value notes = 1 [(hope.persistence.column) = { column_definition: "json" }];
      }`);
      await migrate(project, db, 'first');
      const before = await db.query("SELECT sql, rootpage FROM sqlite_schema WHERE name = 'CRATE'");
      expect(before).toHaveLength(1);
      await pullAgain({ project, db });
      await migrate(project, db);
      expect(await db.query("SELECT sql, rootpage FROM sqlite_schema WHERE name = 'CRATE'")).toEqual(before);
    });

    test('a reference keeps its recorded type until the definition of its key is edited', async () => {
      const project = createProject();
      cpSync(join(repositoryRoot, 'fixtures/way-up/defined-key'), project.cwd, { recursive: true });
      await project.ok('diff', '--exit-code');
      await migrate(project, await engine.createDatabase());

      edit(project, crate, '"uuid NOT NULL"', '"UUID NOT NULL"');
      expect((await project.ok('diff')).stdout).toMatch(/column CRATE_ID: .* AS UUID/);
    });
  },
  [sqlite],
);

const undeclarable = {
  postgres: {
    sql: 'ALTER TABLE "crate" ADD CONSTRAINT "apart" EXCLUDE USING gist (mark WITH &&)',
    definition: 'int4range',
  },
  mysql: {
    sql: 'ALTER TABLE `CRATE` DEFAULT CHARACTER SET latin1 COLLATE latin1_swedish_ci, MODIFY `MARK` char(1) COLLATE latin1_swedish_ci INVISIBLE, ENGINE = MyISAM',
    definition: 'char(1) INVISIBLE',
  },
  sqlite: { sql: 'CREATE VIRTUAL TABLE notes USING fts5(body)', definition: 'TEXT' },
};

describeEngines('a default in the engine’s own spelling', (engine) => {
  test('is adopted without a statement', async () => {
    const [type, definition] = {
      postgres: ['bytes', "bytea DEFAULT '\\x00'::bytea"],
      mysql: ['bool', "bit(1) DEFAULT b'0'"],
      sqlite: ['string', 'VARCHAR(255) DEFAULT "none"'],
    }[engine.family];
    const [project, db] = [createProject(), await engine.createDatabase()];
    project.declare(`message Crate {
      option (hope.persistence.table) = { wires: [NONE] };
      ${type} mark = 1 [(hope.persistence.column) = { column_definition: ${JSON.stringify(definition)} }];
      int32 grams = 2 [(hope.persistence.column) = { column_definition: "int DEFAULT (abs(3))" }];
    }`);
    await migrate(project, db, 'first');
    await pullAgain({ project, db });
    const { stdout } = await project.ok('migrate', '--dry-run', '--url', db.url);
    expect(stdout).not.toMatch(/^(ALTER|CREATE) TABLE/m);
  });
});

describeEngines('what no option declares', (engine) => {
  test('stays in an entry after pulling again, and is neither run again nor drift', async () => {
    const { sql, definition } = undeclarable[engine.family];
    const [project, db] = [createProject(), await engine.createDatabase()];
    const dbms = engine.name === 'postgres' ? 'POSTGRESQL' : engine.name.toUpperCase();
    project.declare(`message Crate {
      option (hope.persistence.table) = { wires: [NONE] liquibase: { version: 1 dbms: [${dbms}] sql: ${JSON.stringify(sql)} } };
      int32 grams = 1;
      string mark = 2 [(hope.persistence.column) = { type: CLOB column_definition: "${definition}" }];
    }
    message Lid { option (hope.persistence.table) = { wires: [NONE] }; int32 size = 1; }`);
    await migrate(project, db, 'first');
    await db.run('DROP TABLE hope_db_ledger');
    await project.ok('baseline', '--url', db.url);
    const before = await catalogOf(db);

    await pullAgain({ project, db });
    const { stdout } = await project.ok('migrate', '--dry-run', '--url', db.url);
    expect(stdout).not.toMatch(/^(ALTER|CREATE VIRTUAL) TABLE/m);
    await migrate(project, db);
    await project.ok('diff', '--exit-code');
    expect(await catalogOf(db)).toEqual(before);
    await migrate(project, await engine.createDatabase());
  });
});

describe('removing an entry', () => {
  const entry = (...statements: string[]): string =>
    `liquibase: { version: 1 dbms: [POSTGRESQL] ${statements.map((sql) => `sql: "${sql}"`).join(' ')} }`;
  const [check, seed] = [
    'ALTER TABLE crate ADD CONSTRAINT light CHECK (grams < 9)',
    'INSERT INTO crate VALUES (1, 1, 1)',
  ];
  const declared = 'checks: { name: "light" sql: "{grams} < 9" }';

  async function recorded(...statements: string[]): Promise<Project> {
    const project = createProject();
    project.declare(plainCrate(entry(...statements)));
    await project.ok('diff', '--write', 'first');
    return project;
  }

  test.each([
    seed,
    'CREATE INDEX other ON crate (grams)',
    'CREATE VIEW light AS SELECT 1',
    'ALTER TABLE crate ALTER COLUMN grams SET DEFAULT 1',
    'CREATE INDEX light ON crate (grams) WITH (fillfactor = 50)',
    'ALTER TABLE crate SET UNLOGGED',
  ])('is refused while nothing declares: %s', async (left) => {
    const project = await recorded(check, left);
    project.declare(plainCrate('', declared));
    const { code, stderr } = await project.cli('diff');
    expect(code).not.toBe(0);
    expect(stderr).toContain('app.proto');
    expect(stderr).toContain(`nothing declares what this did: ${left}`);
    expect(stderr).not.toContain(`did: ${check}`);
  });

  test('may leave some of its statements, which do not run again', async () => {
    const project = await recorded(check, seed);
    project.declare(plainCrate(entry(seed), declared));
    const { stdout } = await project.ok('diff', '--dialect', 'postgres', '--write', 'declare');
    expect(stdout).not.toMatch(/INSERT|ALTER/);
    await project.ok('diff', '--exit-code');
    expect((await project.ok('ddl', '--dialect', 'postgres')).stdout).toContain(seed);
  });

  test('needs no declaration for what it dropped again', async () => {
    const project = await recorded('CREATE VIEW light AS SELECT 1', 'DROP VIEW light');
    project.declare(plainCrate(''));
    expect((await project.ok('diff')).stdout).toContain('nothing runs');
  });
});
