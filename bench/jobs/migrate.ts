import assert from 'node:assert/strict';
import type { Family } from '../../test/support/clients.js';
import { liquibaseSources } from '../schemas/liquibase.js';
import { catalogOf, requireTables } from '../support/catalog.js';
import { engineTitles, startEngine } from '../support/databases.js';
import { type Cost, comparison, cost, counted, inTurn, markdown, speedRow, timeRow } from '../support/figures.js';
import { variedProject } from '../support/hope-db.js';
import { liquibaseUpdate } from '../support/peers.js';
import { type Workbench, write } from '../support/workbench.js';

/** The commands by which an engine's own shell runs `ddl.sql` in one transaction. */
const shells: Partial<Record<Family, (url: string) => [string, ...string[]]>> = {
  postgres: (url) => ['psql', '-Xq1', '-v', 'ON_ERROR_STOP=1', '-f', 'ddl.sql', url],
  sqlite: (url) => ['sqlite3', '-bail', url.slice('sqlite:'.length), '.read ddl.sql'],
};

export async function run(bench: Workbench): Promise<string> {
  return markdown(comparison, [
    ...(await rowsOn(bench, 'postgres', bench.size(1000, 8))),
    ...(await rowsOn(bench, 'mysql', bench.size(50, 8))),
    ...(await rowsOn(bench, 'sqlite', bench.size(50, 8))),
  ]);
}

async function rowsOn(bench: Workbench, engine: Family, tableCount: number): Promise<string[][]> {
  const { project, ...history } = await variedProject(bench, tableCount, bench.size(200, 24));
  const emptyDatabase = await startEngine(bench, engine);
  const job = (state: string): string => `${engineTitles[engine]}, ${counted(tableCount, 'table')}, ${state}`;
  const [building, resting] = [job('empty database'), job('nothing to do')];

  const url = await emptyDatabase('ours');
  const ours = await project.run(['migrate', '--url', url]);
  await requireTables(url, history.tables);
  const catalog = await catalogOf(url);
  // One run is too short to be steady.
  const oursIdle = async (): Promise<Cost> =>
    (await inTurn(bench.rounds(3), { once: () => project.migrateNothing(url) })).once;

  const rows: string[][] = [];
  const shell = shells[engine];
  if (shell) {
    const shellUrl = await emptyDatabase('shell');
    write(project.cwd, { 'ddl.sql': (await project.run(['ddl', '--dialect', engine])).stdout });
    const command = shell(shellUrl);
    rows.push(timeRow(building, ours, command[0], await bench.run(project.cwd, command)));
    assert.deepEqual(await catalogOf(shellUrl), catalog);
  }
  // The SQLite driver in Liquibase's npm package does not load, for want of SLF4J.
  if (engine === 'sqlite') return [...rows, [resting, cost(await oursIdle())]];

  const changelog = bench.folder(liquibaseSources(history, engine));
  const theirUrl = await emptyDatabase('liquibase');
  const theirs = await liquibaseUpdate(bench, changelog, theirUrl);
  assert.deepEqual(await catalogOf(theirUrl), catalog);
  const idle = await inTurn(bench.rounds(3), {
    ours: oursIdle,
    async theirs() {
      const outcome = await liquibaseUpdate(bench, changelog, theirUrl);
      assert.match(outcome.stdout, new RegExp(`Run: +0\\s+Previously run: +${history.steps.length}\\s`));
      return outcome;
    },
  });
  return [
    ...rows,
    speedRow(building, ours, 'Liquibase `update`', theirs),
    speedRow(resting, idle.ours, 'Liquibase `update`', idle.theirs),
  ];
}
