import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compareDumps } from '../../scripts/round-trip/compare.js';
import { dump } from '../../scripts/round-trip/dump.js';
import { load } from '../../scripts/round-trip/programs.js';
import { tolerances } from '../../scripts/round-trip/tolerated.js';
import { describeEngines, type Engine, sqlite } from '../support/engines.js';
import { createProject, repositoryRoot } from '../support/project.js';
import { hasProgram } from '../support/servers.js';
import { slowTest } from '../support/slow.js';

const clients = { postgres: 'psql', mysql: 'mysqldump', mariadb: 'mariadb-dump', sqlite: 'sqlite3' };

function roundTrip(engine: Engine, folder: string): Promise<{ code: unknown; output: string }> {
  const options = { cwd: repositoryRoot, env: { ...process.env, HOPE_DB_TEST_ENGINES: engine.name } };
  return new Promise((resolve) => {
    execFile('npm', ['run', '--silent', 'round-trip', '--', folder], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, output: stdout + stderr }),
    );
  });
}

describeEngines('the round trip', (engine) => {
  const withClient = slowTest.skipIf(!engine.available || !hasProgram(clients[engine.name]));

  withClient('takes the library through every stage, with no SQL that the model cannot see', async () => {
    const { code, output } = await roundTrip(engine, 'fixtures/round-trip');
    expect(output).not.toMatch(/FAILED|not run|warning/);
    expect(output).toContain('1 of 1 schemas passed every stage');
    expect(output).toMatch(/column_definition 0 .* liquibase 0 /);
    expect(code).toBe(0);
  });

  withClient('sees each way in which two schemas differ', async () => {
    const schema = `CREATE TABLE shelf (id INT NOT NULL PRIMARY KEY);
      CREATE TABLE jar (label VARCHAR(10) NOT NULL DEFAULT 'jam', grams INT, shelf_id INT,
        CONSTRAINT heavy CHECK (grams > 5), CONSTRAINT stands FOREIGN KEY (shelf_id) REFERENCES shelf (id) ON DELETE CASCADE);
      CREATE INDEX by_weight ON jar (grams, label);
      CREATE VIEW full_jars AS SELECT label FROM jar WHERE grams > 400;`;
    const dumpOf = async (sql: string): Promise<string[]> => {
      const db = await engine.createDatabase();
      await load(db, sql);
      return dump(db);
    };
    const original = await dumpOf(schema);
    expect(compareDumps(engine.name, original, await dumpOf(schema))).toEqual([]);
    const edits = [
      ['(10) NOT NULL', '(10)'],
      ["'jam'", "'Jam'"],
      ['> 5', '> 6'],
      ['CASCADE', 'SET NULL'],
      ['grams, label', 'label, grams'],
      ['> 400', '> 401'],
    ] as const;
    for (const [from, to] of edits) {
      const edited = await dumpOf(schema.replace(from, to));
      expect(() => compareDumps(engine.name, original, edited), to).toThrow('the dumps differ');
    }
  });
});

describe('the round trip', () => {
  const withSqlite = slowTest.skipIf(!sqlite.available || !hasProgram('sqlite3'));

  withSqlite('fails for a schema that does not come back', async () => {
    const folder = createProject({ 'strict.sqlite.sql': 'CREATE TABLE t (id INTEGER PRIMARY KEY, n INTEGER) STRICT;' });
    const { code, output } = await roundTrip(sqlite, folder.cwd);
    expect(output).toMatch(/compare +FAILED[\s\S]*- CLAUSE t strict/);
    expect(code).toBe(1);
  });

  test('has every difference that it tolerates in the docs', () => {
    const docs = readFileSync(join(repositoryRoot, 'docs/adopting.md'), 'utf8');
    expect(tolerances.map(({ name }) => name).filter((name) => !docs.includes(`\n| ${name} |`))).toEqual([]);
  });
});
