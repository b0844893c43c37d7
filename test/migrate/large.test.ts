import { expect, it, onTestFinished } from 'vitest';
import { engineAt } from '../support/engines.js';
import { createProject } from '../support/project.js';
import { entity, field } from '../support/proto.js';
import { canStart, startPostgres } from '../support/servers.js';
import { startProxy } from './proxy.js';
import { release, statesOf, valuesOf } from './support.js';

// A server with a small lock table meets at 1,500 tables what one with default settings meets at 10,000.
const full = Boolean(process.env.HOPE_DB_TEST_FULL_SIZE);
const tables = full ? 10_000 : 1500;

it.skipIf(!canStart('postgres'))(
  'migrates more tables than PostgreSQL can lock in one transaction, and resumes among them',
  async () => {
    const server = await startPostgres(full ? {} : { max_connections: '5', max_locks_per_transaction: '20' });
    onTestFinished(() => server.stop());
    const [project, db] = [createProject(), await engineAt('postgres', server.url).createDatabase()];
    const names = Array.from({ length: tables }, (_, at) => `T${at}`);
    await release(
      project,
      'init',
      names.map((name) => entity(name, 'wires: [NONE]', field('int32 n = 1', 'id: true'))).join('\n'),
    );
    const { stdout } = await project.ok('ddl', '--dialect', 'postgres');
    await expect(db.run(stdout.replace(/^(BEGIN|COMMIT);$/gm, ''))).rejects.toThrow('out of shared memory');

    const proxy = await startProxy(db.url);
    let commits = 0;
    proxy.cutAt((message) => message.includes('COMMIT\0') && ++commits === 2);
    expect((await project.cli('migrate', '--url', proxy.url)).code).toBe(1);
    expect(await statesOf(project, db.url)).toEqual(['half-applied']);
    await project.ok('migrate', '--url', db.url);
    expect(await valuesOf(db, "SELECT count(*) FROM pg_tables WHERE tablename ~ '^t[0-9]+$'")).toEqual([
      String(tables),
    ]);
  },
  900_000,
);
