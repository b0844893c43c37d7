import assert from 'node:assert/strict';
import type { Family } from '../../test/support/clients.js';
import { liquibaseSources } from '../schemas/liquibase.js';
import { catalogOf, requireTables } from '../support/catalog.js';
import { engineTitles, startEngine } from '../support/databases.js';
import { type Cost, comparison, counted, inTurn, markdown, speedRow, timeRow } from '../support/figures.js';
import { variedProject } from '../support/hope-db.js';
import { liquibaseUpdate } from '../support/peers.js';
import { type Workbench, write } from '../support/workbench.js';

export async function run(bench: Workbench): Promise<string> {
  return markdown(comparison, [
    ...(await rowsOn(bench, 'postgres', bench.size(1000, 40))),
    ...(await rowsOn(bench, 'mysql', bench.size(50, 20))),
    ...(await rowsOn(bench, 'sqlite', bench.size(50, 20))),
  ]);
}

async function rowsOn(bench: Workbench, engine: Family, tableCount: number): Promise<string[][]> {
  const { project, ...history } = await variedProject(bench, tableCount, bench.size(200, 8));
  const changelog = bench.folder(liquibaseSources(history, engine));
  const emptyDatabase = await startEngine(bench, engine);
  const urls = { ours: await emptyDatabase('ours'), liquibase: await emptyDatabase('liquibase') };

  const ours = await project.run(['migrate', '--url', urls.ours]);
  await requireTables(urls.ours, history.tables);
  const catalog = await catalogOf(urls.ours);
  const liquibase = await liquibaseUpdate(bench, changelog, urls.liquibase);
  assert.deepEqual(await catalogOf(urls.liquibase), catalog);

  async function psql(): Promise<Cost> {
    const url = await emptyDatabase('psql');
    write(project.cwd, { 'ddl.sql': (await project.run(['ddl', '--dialect', 'postgres'])).stdout });
    const outcome = await bench.run(project.cwd, ['psql', '-Xq1', '-v', 'ON_ERROR_STOP=1', '-f', 'ddl.sql', url]);
    assert.deepEqual(await catalogOf(url), catalog);
    return outcome;
  }

  const idle = await inTurn(bench.rounds(3), {
    // One run is too short to be steady.
    ours: async () => (await inTurn(bench.rounds(3), { once: () => project.migrateNothing(urls.ours) })).once,
    async liquibase() {
      const outcome = await liquibaseUpdate(bench, changelog, urls.liquibase);
      assert.match(outcome.stdout, new RegExp(`Run: +0\\s+Previously run: +${history.steps.length}\\s`));
      return outcome;
    },
  });

  const job = (state: string): string => `${engineTitles[engine]}, ${counted(tableCount, 'table')}, ${state}`;
  return [
    ...(engine === 'postgres' ? [timeRow(job('empty database'), ours, '`psql -1 -f`', await psql())] : []),
    speedRow(job('empty database'), ours, 'Liquibase `update`', liquibase),
    speedRow(job('nothing to do'), idle.ours, 'Liquibase `update`', idle.liquibase),
  ];
}
