import { expect, test } from 'vitest';
import { release, valuesOf, writeSql } from '../../migrate/support.js';
import { mariadb } from '../../support/engines.js';
import { createProject } from '../../support/project.js';
import { entity, field } from '../../support/proto.js';

test.skipIf(!mariadb.available)(
  'SQL on a sequence that numbers no rows gets a warning, whose hint works (MySQL has no sequences)',
  async () => {
    const [project, db] = [createProject(), await mariadb.createDatabase()];
    const key = field('int64 id = 1', 'id: true generated_value: { strategy: SEQUENCE generator: "numbers" }');
    await release(project, 'init', entity('Item', 'wires: [NONE]', key));
    writeSql(project, 'start', { id: 'start', sql: ['ALTER SEQUENCE numbers RESTART WITH 1000'] });
    const { stderr } = await project.ok('migrate', '--url', db.url);
    expect(stderr).toContain('names sequence numbers');

    await db.run(`${/ALTER TABLE .* = /.exec(stderr)} 1000; INSERT INTO ITEM () VALUES ()`);
    expect(await valuesOf(db, 'SELECT ID FROM ITEM')).toEqual(['1000']);
  },
);
