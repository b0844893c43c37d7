import assert from 'node:assert/strict';
import { catalogOf, requireTables } from '../support/catalog.js';
import { startEngine } from '../support/databases.js';
import { comparison, counted, inTurn, markdown, speedRow } from '../support/figures.js';
import { variedProject } from '../support/hope-db.js';
import { drizzleKit, drizzleProject } from '../support/peers.js';
import type { Workbench } from '../support/workbench.js';

const pushLimit = 120;

export async function run(bench: Workbench): Promise<string> {
  const { project, tables } = await variedProject(bench, bench.size(1000, 40), bench.size(200, 8));
  const emptyDatabase = await startEngine(bench, 'postgres');
  const urls = { ours: await emptyDatabase('ours'), drizzle: await emptyDatabase('drizzle') };
  await project.run(['migrate', '--url', urls.ours]);
  await requireTables(urls.ours, tables);
  const { drift } = await inTurn(bench.rounds(3), { drift: () => project.drift(urls.ours) });

  const drizzle = drizzleProject(bench, tables);
  const push = ['push', '--url', urls.drizzle];
  await drizzleKit(bench, drizzle, push);
  assert.deepEqual(await catalogOf(urls.drizzle), await catalogOf(urls.ours));
  const pushed = await drizzleKit(bench, drizzle, push, { limit: pushLimit });
  if (!pushed.capped) assert.match(pushed.stdout, /No changes detected/);

  const row = speedRow(`\`drift\`, ${counted(tables.length, 'table')}`, drift, 'drizzle-kit `push`', pushed);
  return markdown(comparison, [
    pushed.capped ? [...row.slice(0, 3), `stopped at ${pushLimit} s`, `over ${row[4]}`] : row,
  ]);
}
