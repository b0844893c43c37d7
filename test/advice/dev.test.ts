import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { developOn } from '../dev/support.js';
import { item, valuesOf, writeSql } from '../migrate/support.js';
import { postgres, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { advised, edit, follow } from './support.js';

const note = (length: number): string => field('string note = 2', `length: ${length}`);
const redo = ['dev', '--redo'];

/** ITEM has a row, and its file is committed. */
async function started() {
  const setup = await developOn(sqlite);
  setup.project.declare(item());
  await setup.project.ok('dev');
  await setup.db.run("INSERT INTO ITEM (ID, TITLE) VALUES (1, 'Lamp')");
  setup.commit();
  return setup;
}

type Setup = Awaited<ReturnType<typeof started>>;
type Step = (setup: Setup) => unknown;

const ignore: Step = ({ project }) => project.write('.gitignore', 'migrations\n');
const loseGit: Step = ({ project }) => rmSync(join(project.cwd, '.git'), { recursive: true });

describe.skipIf(!sqlite.available)('dev', () => {
  /** The newest file has added a note, and now the protos widen it. */
  async function refused(cause: Step, text: string) {
    const setup = await started();
    setup.project.declare(item(note(10)));
    await setup.project.ok('dev', 'note');
    await setup.db.run("UPDATE ITEM SET NOTE = 'kept'");
    await cause(setup);
    setup.project.declare(item(note(20)));
    return { ...setup, printed: await advised(setup.project, redo, text) };
  }

  test.each<[reason: string, cause: Step]>([
    ['is committed', ({ commit }) => commit()],
    ['would lose the edits', ({ project, newest }) => edit(project, newest(), /$/, '# Ask Ada first.\n')],
    ['has hand-written SQL', ({ project }) => writeSql(project, 'tidy', { id: 'tidy', sql: ['SELECT 1'] })],
    ['stands for the files that were squashed', ({ project }) => project.ok('squash')],
    ['git ignores', ignore],
  ])('the change goes in a new file, where the redo says "%s"', async (reason, cause) => {
    const { project, db, printed, expectInStep } = await refused(cause, reason);
    await follow(project, printed);
    expect(await valuesOf(db, 'SELECT NOTE FROM ITEM')).toEqual(['kept']);
    await expectInStep();
  });

  test.each<[hint: string, cause: Step, remedy: Step]>([
    ['take the changelog out of .gitignore', ignore, ({ project }) => project.write('.gitignore', '')],
    ['start a repository with "git init"', loseGit, ({ git }) => git('init', '--quiet')],
  ])('%s', async (hint, cause, remedy) => {
    const setup = await refused(cause, hint);
    remedy(setup);
    await setup.project.ok(...redo);
    expect(setup.project.changelog()).toHaveLength(2);
    expect(await valuesOf(setup.db, 'SELECT NOTE FROM ITEM')).toEqual(['kept']);
    await setup.expectInStep();
  });

  test('with no file to redo, a first one is written', async () => {
    const { project, expectInStep } = await developOn(sqlite);
    project.declare(item());
    await follow(project, await advised(project, redo, 'run "hope-db dev NAME"'));
    await expectInStep();
  });

  test('an edit by hand that a redo drops is made in the protos', async () => {
    const { project, newest, expectInStep } = await started();
    project.declare(item(note(10)));
    await project.ok('diff', '--write', 'note');
    edit(project, newest(), 'VARCHAR(10)', 'VARCHAR(77)');
    await advised(project, redo, 'make that change in the protos');
    project.declare(item(note(77)));
    await project.ok(...redo);
    expect(project.read(newest())).toContain('VARCHAR(77)');
    await expectInStep();
  });

  test.each(['dev tenants', 'dev --redo'])('the rows that "%s" left with no tenant get one by a redo', async (line) => {
    const { project, db, expectInStep } = await started();
    if (line.includes('--redo')) {
      project.declare(item(note(10)));
      await project.ok('dev', 'note');
    }
    project.declare(item().replace('IDENTIFIABLE', 'IDENTIFIABLE, TENANTABLE'));
    const hint = `run "hope-db dev --redo --allow-destructive" with --fill 'ITEM.TENANT_ID=SQL'`;
    await follow(project, await advised(project, line.split(' '), hint), { flags: ['--fill', 'ITEM.TENANT_ID=7'] });
    expect(await valuesOf(db, "SELECT TENANT_ID FROM ITEM WHERE TITLE = 'Lamp'")).toEqual(['7']);
    await expectInStep();
  });

  test('a column that became required gets its fill by a redo', async () => {
    const { project, db, newest, expectInStep } = await started();
    project.declare(item().replace('length: 20', 'length: 20 nullable: false'));
    const printed = await advised(project, ['dev', 'require'], `run "hope-db dev --redo" with --fill 'ITEM.TITLE=SQL'`);
    await follow(project, printed, { flags: ['--fill', "ITEM.TITLE='none'"] });
    expect(project.read(newest())).toContain('fillColumn');
    expect(await valuesOf(db, 'SELECT TITLE FROM ITEM')).toEqual(['Lamp']);
    await expectInStep();
  });

  test('generates the client once the config has "out"', async () => {
    const project = createProject();
    const flags = ['--url', 'sqlite:app.db'];
    project.declare(item());
    await advised(project, ['dev', 'init', ...flags], 'set "out" in hope-db.config.json');
    project.write('hope-db.config.json', '{ "out": "client" }');
    await project.ok('dev', ...flags);
    expect(project.read('client/index.ts')).toContain('connect');
  });
});

test.skipIf(!postgres.available)('reset seeds the schema that the URL names', async () => {
  const [project, db] = [createProject(), await postgres.createDatabase()];
  const reset = ['reset', '--allow-destructive', '--seed', '--rows', '2'];
  project.declare(entity('Item', 'wires: [IDENTIFIABLE]', note(10)));
  await project.ok('diff', '--write', 'init');
  await db.run('CREATE SCHEMA acme');
  await project.ok('migrate', '--url', db.url, '--schema', 'acme');
  await advised(project, [...reset, '--url', db.url, '--schema', 'acme'], 'name the schema in the URL');
  await project.ok(...reset, '--url', `${db.url}?schema=acme`);
  expect(await valuesOf(db, 'SELECT COUNT(*) FROM acme.item')).toEqual(['2']);
});
