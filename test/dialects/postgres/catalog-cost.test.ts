import { expect, test, vi } from 'vitest';
import type { IntrospectionScope } from '../../../dialects/api/connection.js';
import { detailsOf } from '../../../dialects/postgres/introspect/details.js';
import { postgres } from '../../support/engines.js';
import { connectTo, onPostgres } from './support.js';

onPostgres('introspection on PostgreSQL', () => {
  test('reads details only for a plan, and what shadow columns need only of large tables', async () => {
    const db = await postgres.createDatabase();
    await db.run(`CREATE TABLE small (id int CONSTRAINT small_key PRIMARY KEY);
      CREATE TABLE large (id int CONSTRAINT large_key PRIMARY KEY);
      INSERT INTO large SELECT generate_series(1, 30000);
      ALTER TABLE small ALTER id SET STATISTICS 7, ADD CONSTRAINT positive CHECK (id > 0) NOT VALID;
      ALTER TABLE large ALTER id SET STATISTICS 7, ADD CONSTRAINT positive CHECK (id > 0) NOT VALID`);
    const connection = await connectTo(db.url);
    const read = async (scope: Partial<IntrospectionScope>) => {
      const names = [{ name: 'large' }, { name: 'small' }];
      return (await connection.introspect({ names, narrow: true, ...scope })).tables.map(detailsOf);
    };
    const plain = { columnSettings: [{ name: 'id', statisticsTarget: 7 }] };
    const forShadows = (key: string) => ({
      ...plain,
      indexDefinitions: [expect.objectContaining({ name: key, constraint: 'PRIMARY KEY' })],
      shadowObstacles: [{ reason: 'its check positive is not validated' }],
    });
    const large = { ...forShadows('large_key'), megabytes: 1 };

    expect(await read({})).toEqual([large, forShadows('small_key')]);
    expect(await read({ largeTable: 1 })).toEqual([large, plain]);
    expect(await read({ largeTable: 2 })).toEqual([{ ...plain, megabytes: 1 }, plain]);
    expect(await read({ shapeOnly: true })).toEqual([{}, {}]);
  });

  test('finds a view in four queries, none of which reads all of pg_class', async () => {
    const db = await postgres.createDatabase();
    await db.run('CREATE VIEW one AS SELECT 1 AS id');
    const connection = await connectTo(db.url);
    const scans = async () =>
      (await connection.query(`SELECT pg_stat_get_xact_tuples_returned('pg_class'::regclass)::int AS rows`))[0]?.rows;
    const scope = { names: [{ name: 'one' }], narrow: true } as const;
    await connection.transaction(async () => {
      const before = await scans();
      const query = vi.spyOn(connection, 'query');
      expect((await connection.introspect(scope)).views).toMatchObject([{ name: { name: 'one' }, columns: ['id'] }]);
      expect(query).toHaveBeenCalledTimes(4);
      expect(await scans()).toBe(before);
    });
  });
});
