import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dev, watchDev } from '../../src/commands/dev.js';
import { HopeDbError } from '../../src/errors.js';
import { advised, edit, follow } from '../advice/support.js';
import { item, statesOf, valuesOf } from '../migrate/support.js';
import { describeEngines, mysqlFamily, sqlite } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { developOn } from './support.js';

const note = (name = 'note', options = 'length: 30', number = 2) => field(`string ${name} = ${number}`, options);
const tag = (...fields: string[]) => entity('Tag', 'wires: [IDENTIFIABLE]', field('string label = 1'), ...fields);

/** ITEM has two rows, and its file is committed. */
async function withItems(engine = sqlite) {
  const setup = await developOn(engine);
  setup.project.declare(item());
  await setup.project.ok('dev');
  await setup.db.run("INSERT INTO ITEM (ID, TITLE) VALUES (1, 'a'), (2, 'b')");
  setup.commit();
  return setup;
}

describeEngines('dev', (engine) => {
  test('writes, migrates and generates, and redoes a file under its name', async () => {
    const { project, db, newest, expectInStep } = await withItems(engine);
    expect(newest()).toMatch(/_init\.yaml$/);
    expect((await project.ok('dev', 'idle')).stdout).toMatch(/^Nothing to do/);

    project.declare(item(note()));
    await project.ok('dev', 'add_note');
    const files = project.changelog();
    project.declare(item(note('remark', 'length: 40')));
    expect((await project.ok('dev', '--redo')).stdout).toContain('rolled back');
    expect(project.changelog()).toEqual(files);
    expect(project.read(newest())).not.toMatch(/NOTE|renameColumn/);
    expect(await valuesOf(db, 'SELECT REMARK FROM ITEM')).toEqual([null, null]);
    await expectInStep();

    project.declare(item());
    expect((await project.ok('dev', '--redo')).stdout).toContain(`removed ${files[1]}`);
    expect(project.changelog()).toEqual(files.slice(0, 1));
    await expectInStep();
  });

  test('a redo keeps the values of new columns and tables, and discards them only when allowed', async () => {
    const { project, db, newest, expectInStep } = await withItems(engine);
    project.declare(item(note()), tag());
    await project.ok('dev', 'more');
    await db.run("UPDATE ITEM SET NOTE = 'kept'");
    await db.run("INSERT INTO TAG (ID, LABEL) VALUES (1, 'red')");

    project.declare(item(note('remark')), tag(note()));
    expect((await project.ok('dev', '--redo')).stderr).toContain('renaming ITEM.NOTE to REMARK is a guess');
    project.declare(item(note('aside', 'length: 50', 7)), tag(note()));
    await project.ok('dev', '--redo', '--rename', 'ITEM.REMARK=ASIDE');
    expect(await valuesOf(db, 'SELECT ASIDE FROM ITEM')).toEqual(['kept', 'kept']);
    expect(await valuesOf(db, 'SELECT LABEL FROM TAG')).toEqual(['red']);
    expect(project.changelog()).toHaveLength(2);
    expect(project.read(newest())).not.toContain('renameColumn');
    await expectInStep();

    const text = project.read(newest());
    project.declare(item(), tag(note()));
    await advised(project, ['dev', '--redo'], 'pass --allow-destructive');
    expect(project.read(newest())).toBe(text);
    expect(await valuesOf(db, 'SELECT ASIDE FROM ITEM')).toEqual(['kept', 'kept']);
    await project.ok('dev', '--redo', '--allow-destructive');
    expect(await valuesOf(db, 'SELECT LABEL FROM TAG')).toEqual(['red']);
    await expectInStep();
    await project.ok('rollback', '--allow-destructive');
    await project.ok('drift');
  });

  test('a redo says why the values cannot stay, and what an old fill leaves behind', async () => {
    const { project, db, commit, expectInStep } = await withItems(engine);
    project.declare(item(note()));
    await project.ok('dev', 'add_note');
    await db.run("UPDATE ITEM SET NOTE = 'kept' WHERE ID = 1");
    project.declare(item(note('note', 'length: 30, nullable: false')));
    await advised(project, ['dev', '--redo'], /cannot be changed in place.*\n.*ITEM\.NOTE.*NULL/);

    commit();
    await project.ok('dev', 'require', '--fill', "ITEM.NOTE='x'");
    const { stderr } = await project.ok('dev', '--redo', '--fill', "ITEM.NOTE='y'");
    expect(stderr).toContain("keep what the old fill of ITEM.NOTE wrote: 'x'");
    expect(await valuesOf(db, 'SELECT NOTE FROM ITEM ORDER BY ID')).toEqual(['kept', 'x']);
    await expectInStep();
  });

  test('a file that the rows refuse gets no other on top, and a redo gets out', async () => {
    const { project, expectInStep } = await withItems(engine);
    project.declare(item(note('note', 'nullable: false')));
    await advised(project, ['dev', 'add_note'], 'does not have all of it');
    project.declare(item(note()));
    const printed = await advised(project, ['dev', 'again'], 'does not have all of it');
    expect(project.changelog()).toHaveLength(2);
    await follow(project, printed.slice(printed.indexOf('does not have all')));
    await expectInStep();
  });

  test('a redo gets out of a file that failed midway', async () => {
    const { project, db, expectInStep } = await withItems(engine);
    project.declare(item(note('code', 'length: 9, nullable: false', 3), note()), tag());
    const broken = `proto/sql/broken.${engine.family}.sql`;
    project.write(broken, 'CREATE VIEW BROKEN AS SELECT no_such_column FROM ITEM');
    await advised(project, ['dev', 'codes', '--fill', "ITEM.CODE='same'"], 'does not have all of it');
    if (engine.family === 'mysql') expect(await statesOf(project, db.url)).toEqual(['applied', 'half-applied']);

    rmSync(join(project.cwd, broken));
    const redo = ['dev', '--redo', '--fill', 'ITEM.CODE={title}'];
    if (engine.family === 'mysql') await advised(project, redo, 'pass --allow-destructive');
    await project.ok(...redo, '--allow-destructive');
    expect(await valuesOf(db, 'SELECT CODE FROM ITEM ORDER BY ID')).toEqual(['a', 'b']);
    await expectInStep();
  });

  test('another fill needs the flag, and the advice to start afresh works', async () => {
    const { project, newest, expectInStep } = await withItems(engine);
    project.declare(item(note('code', 'nullable: false')));
    await project.ok('dev', 'codes', '--fill', "ITEM.CODE='x'");
    const printed = await advised(project, ['dev', '--redo', '--fill', "ITEM.CODE='y'"], 'delete the file');
    await expectInStep();
    rmSync(join(project.cwd, newest()));
    await follow(project, printed);
    await expectInStep();
  });

  test('a redo keeps the fills and renames, and follows a column to its next name', async () => {
    const { project, db, newest, expectInStep } = await withItems(engine);
    const renamed = (...fields: string[]) => entity('Item', 'wires: [IDENTIFIABLE]', ...fields);
    const required = 'length: 30, nullable: false';
    project.declare(renamed(note('name', 'length: 20', 5), note('code', required)));
    await project.ok('dev', 'tidy', '--rename', 'ITEM.TITLE=NAME', '--fill', "ITEM.CODE='new'");
    project.declare(renamed(note('caption', 'length: 20', 5), note('sku', required)));
    await project.ok('dev', '--redo');
    expect(project.read(newest())).toContain('fillColumn');
    await expectInStep();

    await project.ok('rollback', '--allow-destructive');
    await project.ok('migrate');
    expect(await valuesOf(db, 'SELECT CAPTION FROM ITEM ORDER BY ID')).toEqual(['a', 'b']);
    expect(await valuesOf(db, 'SELECT SKU FROM ITEM')).toEqual(['new', 'new']);
  });
});

describeEngines(
  'dev',
  (engine) => {
    test('a redo undoes the DDL that ran before the server refused a statement', async () => {
      const { project, db, expectInStep } = await withItems(engine);
      project.declare(item(note()), tag());
      project.write('proto/sql/broken.mysql.sql', 'CREATE VIEW BROKEN AS SELECT no_such_column FROM ITEM');
      await advised(project, ['dev', 'more'], 'does not have all of it');
      expect(await statesOf(project, db.url)).toEqual(['applied', 'half-applied']);

      rmSync(join(project.cwd, 'proto/sql/broken.mysql.sql'));
      project.declare(item(note('remark')));
      await project.ok('dev', '--redo');
      await expect(db.query('SELECT * FROM TAG')).rejects.toThrow(/exist/);
      await expectInStep();
    });

    test('a redo of a half-applied file that is refused leaves all its changes in the file', async () => {
      const { project, db, newest, expectInStep } = await withItems(engine);
      project.declare(item(note()));
      project.write('proto/sql/broken.mysql.sql', 'CREATE VIEW BROKEN AS SELECT no_such_column FROM ITEM');
      await advised(project, ['dev', 'more'], 'does not have all of it');
      await db.run("UPDATE ITEM SET NOTE = 'kept'");

      rmSync(join(project.cwd, 'proto/sql/broken.mysql.sql'));
      project.declare(item(), tag());
      for (let round = 0; round < 2; round++) {
        await advised(project, ['dev', '--redo'], 'pass --allow-destructive');
        expect(project.read(newest())).toMatch(/NOTE.*no_such_column/s);
        expect(await statesOf(project, db.url)).toEqual(['applied', 'applied', 'pending']);
      }
      project.declare(item(note()), tag());
      await project.ok('dev', '--redo');
      expect(await valuesOf(db, 'SELECT NOTE FROM ITEM')).toEqual(['kept', 'kept']);
      await expectInStep();
    });
  },
  mysqlFamily,
);

test.skipIf(!sqlite.available)(
  "a colleague's file is applied, also where it sorts before the one to redo",
  async () => {
    const { project, db, git, commit, newest, expectInStep } = await withItems();
    project.declare(item(), tag());
    await project.ok('diff', '--write', 'theirs');
    commit();
    const [theirs, text] = [newest(), project.read(newest())];
    git('rm', '--quiet', theirs);
    project.declare(item(note()));
    await project.ok('dev', 'zz_mine');

    project.write(theirs, text);
    project.declare(item(note()), tag());
    expect((await project.ok('dev')).stdout).toMatch(/applied \d+_theirs/);
    await db.run("INSERT INTO TAG (ID, LABEL) VALUES (1, 'red')");
    project.declare(item(note('note', 'length: 99')), tag());
    await project.ok('dev', '--redo');
    expect(await valuesOf(db, 'SELECT LABEL FROM TAG')).toEqual(['red']);
    await expectInStep();
  },
);

test.skipIf(!sqlite.available)('a redo refuses what it would lose, or what others may have', async () => {
  const { project, db, git, commit, newest, expectInStep } = await withItems();
  project.declare(item(note()));
  await project.ok('dev');
  expect(newest()).toMatch(/_change_item\.yaml$/);
  const text = project.read(newest());
  const refused = async (reason: string) => {
    const before = project.read(newest());
    const printed = await advised(project, ['dev', '--redo', '--allow-destructive'], reason);
    expect([project.read(newest()), await valuesOf(db, 'SELECT NOTE FROM ITEM')]).toEqual([before, [null, null]]);
    project.write(newest(), text);
    return printed;
  };

  project.declare(item(note('note', 'lenght: 5')));
  await refused('lenght');
  project.declare(item(note('note', 'length: 60')));
  edit(project, newest(), /$/, '# Ask Ada first.\n');
  await refused('would lose the edits');
  edit(project, newest(), /^( +)- addColumn:/m, '$1- sql: {sql: DELETE FROM ITEM}\n$&');
  await refused('has hand-written SQL');
  project.write('.gitignore', 'migrations\n');
  await refused('git ignores');
  project.write('.gitignore', '');
  commit();
  git('branch', 'shared');
  git('reset', '--quiet', 'HEAD~');
  await refused('is committed');
  rmSync(join(project.cwd, '.git'), { recursive: true });
  await follow(project, await refused('git cannot tell'));
  await expectInStep();
});

test.skipIf(!sqlite.available)(
  'a file that drops a column is agreed to once, and a lacking fill can be added',
  async () => {
    const { project, db, newest, expectInStep } = await withItems();
    await db.run('DELETE FROM ITEM');
    const without = (...fields: string[]) => entity('Item', 'wires: [IDENTIFIABLE]', ...fields);
    project.declare(without(note('note', 'nullable: false', 1)));
    const flags = ['--no-rename', 'ITEM.TITLE'];
    await advised(project, ['dev', 'swap', ...flags], 'pass --allow-destructive');
    const printed = await advised(project, ['dev', 'swap', ...flags, '--allow-destructive'], 'dev --redo" with --fill');
    await follow(project, printed, { flags: ['--fill', "ITEM.NOTE='none'"] });
    expect(project.read(newest())).toMatch(/fillColumn.*dropColumn|dropColumn.*fillColumn/s);
    await expectInStep();
  },
);

test.skipIf(!sqlite.available)('a redo quotes the value that was edited in a file that is not applied', async () => {
  const { project, newest, expectInStep } = await withItems();
  project.declare(item(note()));
  await project.ok('diff', '--write', 'note');
  edit(project, newest(), 'VARCHAR(30)', 'VARCHAR(77)');
  expect((await project.ok('dev', '--redo')).stderr).toMatch(/no longer has these lines\n.*VARCHAR\(77\)/);
  await expectInStep();
});

test('without a database nothing is written, and the name is asked for only when there is a change', async () => {
  const project = createProject();
  await project.ok('init');
  expect((await project.cli('dev', 'init')).code).toBe(2);
  expect(existsSync(join(project.cwd, 'migrations'))).toBe(false);

  const asked: string[] = [];
  const askName = async (suggestion: string) => `answer ${asked.push(suggestion)}`;
  const options = { cwd: project.cwd, env: {}, url: 'sqlite:app.db', askName };
  expect((await dev(options)).file).toMatch(/_answer_1\.yaml$/);
  expect((await dev(options)).file).toBeUndefined();
  expect(asked).toEqual(['init']);
  expect(project.read('src/generated/index.ts')).toContain('connect');
});

test.skipIf(!sqlite.available)('watching redoes, outlives a mistake, and starts a file after a commit', async () => {
  const { project, commit, expectInStep } = await withItems();
  const stop = new AbortController();
  const runs = watchDev({ cwd: project.cwd, env: {} }, stop.signal)[Symbol.asyncIterator]();
  const saved = async (...fields: string[]) => {
    project.declare(item(...fields));
    return (await runs.next()).value;
  };
  expect(await saved()).toMatchObject({ applied: [] });
  const { file } = await saved(note());
  expect(await saved(note('note', 'lenght: 5'))).toBeInstanceOf(HopeDbError);
  expect(await saved(note('note', 'length: 500'))).toMatchObject({ file });
  commit();
  await saved(note('note', 'length: 6000'));
  expect(project.changelog()).toHaveLength(3);
  stop.abort();
  expect((await runs.next()).done).toBe(true);
  await expectInStep();
});
