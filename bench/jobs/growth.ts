import assert from 'node:assert/strict';
import { type Server, startPostgres } from '../../test/support/servers.js';
import { requireTables } from '../support/catalog.js';
import { emptyDatabase } from '../support/databases.js';
import { type Cost, cost, counted, markdown, times } from '../support/figures.js';
import { type VariedProject, variedProject } from '../support/hope-db.js';
import type { Workbench } from '../support/workbench.js';

export async function run(bench: Workbench): Promise<string> {
  // With the default lock table, which is too small for 10,000 tables in one transaction.
  const server = await bench.serve(startPostgres());
  const sections: string[] = [];
  for (const [unit, size, make] of [
    ['table', bench.size(1000, 4), (tables: number) => variedProject(bench, tables, 1)],
    ['changelog file', bench.size(100, 2), (files: number) => variedProject(bench, files, files)],
  ] as const) {
    const small = await costsOf(await make(size), server);
    const large = await costsOf(await make(size * 10), server);
    const rows = [...small].map(([job, before]) => {
      const after = large.get(job);
      assert(after);
      const growth = [after.seconds / before.seconds, after.mebibytes / before.mebibytes];
      return [job, cost(before), cost(after), ...growth.map(times)];
    });
    sections.push(markdown(['Job', counted(size, unit), counted(size * 10, unit), 'Time', 'Memory'], rows));
  }
  return sections.join('\n\n');
}

async function costsOf({ project, tables, edited }: VariedProject, server: Server): Promise<Map<string, Cost>> {
  const url = await emptyDatabase(server, 'growth');
  const costs = new Map([
    ['`diff --write`, no cache', await project.writeNewColumn(edited, 'cold')],
    ['`diff --write`, warm cache', await project.writeNewColumn(edited, 'warm')],
    ['`migrate`, empty database', await project.run(['migrate', '--url', url])],
    ['`migrate`, nothing to do', await project.migrateNothing(url)],
    ['`drift`', await project.drift(url)],
  ]);
  await requireTables(url, tables);
  return costs;
}
