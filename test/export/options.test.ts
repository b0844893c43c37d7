import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { describeEngines, sqlite } from '../support/engines.js';
import { jdbcUrl, runLiquibase } from '../support/liquibase.js';
import { createProject, type Project, repositoryRoot } from '../support/project.js';
import { dbField, dbTable, entity, field } from '../support/proto.js';
import { hasProgram } from '../support/servers.js';
import { stemsOf } from './history.js';
import { openOptionsHistory, optionExpectations, token } from './options-history.js';
import { clients, clientTool, knexTool, kyselyTool, verifying } from './tools.js';

const tools = { sql: clientTool, knex: knexTool, kysely: kyselyTool };
const hasJava = hasProgram('java');

let history: Project;
beforeAll(async () => {
  history = await openOptionsHistory();
  symlinkSync(join(repositoryRoot, 'node_modules'), join(history.cwd, 'node_modules'));
});
afterAll(() => history.remove());

describeEngines('exports of the hope.db options', (engine) => {
  let expectFiles: Awaited<ReturnType<typeof optionExpectations>>;
  beforeAll(async () => {
    expectFiles = await optionExpectations(history, engine);
  });

  async function exported(format: string): Promise<string> {
    const out = `${format}-${engine.name}`;
    expect((await history.ok('export', '--format', format, '--out', out, '--dialect', engine.name)).stderr).toBe('');
    return out;
  }

  for (const format of ['sql', 'knex', 'kysely'] as const) {
    const isMissing = format === 'sql' && !hasProgram(clients[engine.name]);
    test.skipIf(isMissing)(`${format} stops at a row that fails a new check, and goes up and down`, async () => {
      const db = await engine.createDatabase();
      const tool = await tools[format](db, join(history.cwd, await exported(format)));
      await tool.up();
      await tool.up();
      await db.run('UPDATE LOAN SET HIGH = 100');
      await expect(tool.up()).rejects.toThrow('1 row(s) fail the check LOAN_SMALL');
      await db.run('UPDATE LOAN SET HIGH = 5');
      await expectFiles(db, 2);
      await tool.up();
      await expectFiles(db, 3);
      for (const left of [2, 1, 0]) {
        await tool.down();
        await expectFiles(db, left);
      }
    });
  }

  test.skipIf(!hasJava || engine === sqlite)('Liquibase goes up and down', async () => {
    const [db, changelog] = [await engine.createDatabase(), `${await exported('liquibase')}/master.xml`];
    const liquibase = (...command: string[]) => runLiquibase(history.cwd, jdbcUrl(db), command, changelog);
    await liquibase('update');
    await expectFiles(db, 3);
    await liquibase('rollback-count', '--count=1');
    await expectFiles(db, 2);
    await liquibase('rollback-count', '--count=2');
    await expectFiles(db, 0);
  });
});

describe('the hope.db options on engines that only Liquibase knows', () => {
  async function portable(): Promise<Project> {
    const project = await openOptionsHistory({ portable: true });
    onTestFinished(project.remove);
    expect((await project.ok('export', '--format', 'liquibase', '--out', 'out')).stderr).toBe('');
    return project;
  }

  test.skipIf(!hasJava).for([
    ['H2', 'jdbc:h2:./h2'],
    ['HSQLDB', 'jdbc:hsqldb:file:hsqldb;shutdown=true;user=SA'],
  ] as const)('are applied and rolled back on %s', async ([, url]) => {
    const project = await portable();
    const constraints = (where: string) => `FROM INFORMATION_SCHEMA.TABLE_CONSTRAINTS WHERE CONSTRAINT_NAME ${where}`;
    const rule = (name: string) =>
      `SELECT COUNT(*) FROM INFORMATION_SCHEMA.REFERENTIAL_CONSTRAINTS WHERE DELETE_RULE = '${name}'`;
    const loan = `"LEAST" = 2 AND STATE = 'all paid' AND TOKEN = '${token}' AND VIEWS = 4000000000 AND LENT_ON IS NOT NULL`;
    project.write(
      'verified.xml',
      verifying([
        `SELECT COUNT(*) FROM LOAN WHERE ${loan}`,
        `SELECT COUNT(*) - 3 ${constraints("IN ('LOAN_KEY', 'LOAN_ORDER', 'LOAN_NOTE', 'LOAN_SMALL')")}`,
        `SELECT COUNT(*) + 1 ${constraints("= 'LOAN_LUCKY'")}`,
        rule('CASCADE'),
        rule('SET NULL'),
      ]),
    );
    await runLiquibase(project.cwd, url, ['update-testing-rollback'], 'verified.xml');
  });

  test.skipIf(!hasJava).for(['oracle', 'mssql'])('are in the offline SQL for %s', async (name) => {
    const project = await portable();
    const sql = await runLiquibase(
      project.cwd,
      `offline:${name}?changeLogFile=${name}.csv`,
      ['update-sql'],
      'out/master.xml',
    );
    expect(sql).toContain('CONSTRAINT "LOAN_ORDER" CHECK ("LEAST" <= "HIGH")');
    expect(sql).toMatch(/ON DELETE SET NULL.*HIGH.? DESC.*ON DELETE CASCADE/s);
    expect(sql).not.toMatch(/LOAN_OPEN|LOAN_LUCKY|Informix/);
  });

  test('stop Informix, on which Liquibase would drop an action, before any change', async () => {
    const project = await portable();
    const changeSet = /<changeSet [^>]*informix[^>]*>\s*<sql dbms="informix"(.*?)<\/sql>/s;
    expect(changeSet.exec(project.read(`out/${stemsOf(project)[0]}.xml`))?.[1]).toContain('cannot make the constraint');
  });

  const key = (more: string) => dbTable(`foreign_keys: { name: "UP" fields: ["n"] entity: "Item" ${more} }`);
  test.for([
    [dbField('int32 m = 3', 'computed: { sql: "{n} + 1" }'), /on Oracle: .* column M its "computed"/],
    [dbField('string m = 3', 'collation: "C"'), /on Oracle: .* column M its "collation"/],
    [dbField('string m = 3', 'native_type: "inet"'), /on Oracle: .* column M its "native_type"/],
    [dbField('string m = 3', 'on_update_now: true', 'type: TIMESTAMP'), /on Oracle: .* its "on_update_now"/],
    [dbField('string m = 3', 'time_precision: 0', 'type: TIME'), /on Oracle: .* its "time_precision"/],
    [dbField('bytes m = 3', 'fixed: true', 'type: BINARY length: 4'), /on Oracle: .* its "fixed"/],
    [dbTable('indexes: { name: "SOME" keys: ["n"] where: "{n} > 0" }'), /on Oracle: .* index SOME .*"dbms"/],
    [dbTable('indexes: { name: "SOME" keys: ["abs({n})"] }'), /on SQL Server and Sybase: .* index SOME .*"dbms"/],
    [key('on_update: CASCADE'), /on Oracle: .* UP ON UPDATE CASCADE/],
    [key('deferred: true'), /on H2, .* defer foreign key UP/],
  ] as const)('are refused where Liquibase cannot say them: %s', async ([declaration, warning]) => {
    const project = createProject();
    project.declare(entity('Item', 'wires: [IDENTIFIABLE]', field('int64 n = 2'), declaration));
    await project.ok('diff', '--write', 'init');
    expect((await project.ok('export', '--format', 'liquibase', '--out', 'out')).stderr).toMatch(warning);
    expect(project.read(`out/${stemsOf(project)[0]}.xml`)).toMatch(
      /SELECT CAST\(CASE WHEN \(1\) = 0 .*Liquibase cannot/,
    );
  });
});
