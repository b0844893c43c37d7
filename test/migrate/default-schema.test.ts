import { expect, test } from 'vitest';
import { describeEngines, mysqlFamily, postgres } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';

describeEngines(
  'a table whose "schema" names where it is already',
  (engine) => {
    test('stays there with its rows, keys and views, and rolls back', async () => {
      const [project, db] = [createProject(), await engine.createDatabase()];
      const run = (...args: string[]) => project.ok(...args, '--url', db.url);
      async function declare(options: string): Promise<void> {
        project.declare(
          entity('Item', `wires: [IDENTIFIABLE] views: { name: "all" } ${options}`, field('int32 a = 1')),
          entity('Line', `wires: [IDENTIFIABLE] ${options}`, field('Item item = 1')),
        );
        await project.ok('diff', '--write', 'change');
      }
      async function expectIntact(): Promise<void> {
        await run('drift');
        expect(await db.query('SELECT A AS a FROM ITEM')).toEqual([{ a: 7 }]);
        await expect(db.run('INSERT INTO LINE (ITEM_ID) VALUES (99)')).rejects.toThrow(/foreign key/);
      }
      await declare('');
      await run('migrate');
      await db.run('INSERT INTO ITEM (A) VALUES (7)');

      await declare(`schema: "${engine.name === 'postgres' ? 'public' : db.name}"`);
      expect((await run('migrate', '--dry-run')).stdout).not.toContain('RENAME TABLE');
      await run('migrate');
      await expectIntact();
      await run('rollback');
      expect(await db.query('SELECT A AS a FROM ITEM')).toEqual([{ a: 7 }]);
      await declare('');
      await run('migrate');
      await expectIntact();
    });
  },
  [postgres, ...mysqlFamily],
);
