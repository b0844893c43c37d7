import { startEngine } from '../support/databases.js';
import { drizzleGenerate, drizzleGenerateWithHistory, prismaDiff, requireEqualSchemas } from '../support/diff-peers.js';
import { comparison, count, counted, inTurn, markdown, speedRow, timeRow } from '../support/figures.js';
import { type VariedProject, variedProject } from '../support/hope-db.js';
import type { Workbench } from '../support/workbench.js';

export async function run(bench: Workbench): Promise<string> {
  const [files, rounds] = [bench.size(200, 8), bench.rounds(11)];
  const large = await variedProject(bench, bench.size(1000, 40), files);
  const medium = await variedProject(bench, bench.size(50, 20), files);
  const [single, fresh] = [await variedProject(bench, 1, files), await variedProject(bench, 1, 1)];
  const emptyDatabase = await startEngine(bench, 'postgres');
  const url = await emptyDatabase('unused');
  await requireEqualSchemas(bench, medium.tables, emptyDatabase);

  const ours =
    ({ project, edited }: VariedProject, cache: 'warm' | 'cold') =>
    () =>
      project.writeNewColumn(edited, cache);
  const contenders = async (varied: VariedProject) => ({
    warm: ours(varied, 'warm'),
    cold: ours(varied, 'cold'),
    drizzle: await drizzleGenerate(bench, varied),
    prisma: prismaDiff(bench, varied, url),
  });
  const atLarge = await inTurn(rounds, {
    ...(await contenders(large)),
    single: ours(single, 'warm'),
    fresh: ours(fresh, 'warm'),
  });
  const atMedium = await inTurn(rounds, {
    ...(await contenders(medium)),
    snapshots: await drizzleGenerateWithHistory(bench, medium),
  });

  const job = ({ tables }: VariedProject, cache: 'warm' | 'cold'): string =>
    `${counted(tables.length, 'table')}, ${cache === 'warm' ? 'warm' : 'no'} cache`;
  const againstPeers = (varied: VariedProject, costs: typeof atLarge | typeof atMedium): string[][] =>
    (['warm', 'cold'] as const).flatMap((cache) => [
      speedRow(job(varied, cache), costs[cache], 'drizzle-kit `generate`', costs.drizzle),
      speedRow(job(varied, cache), costs[cache], 'Prisma `migrate diff`', costs.prisma),
    ]);
  return markdown(comparison, [
    ...againstPeers(large, atLarge),
    timeRow(job(large, 'warm'), atLarge.warm, `hope-db, 1 table and ${counted(files, 'file')}`, atLarge.single),
    timeRow(job(large, 'warm'), atLarge.warm, 'hope-db, 1 table and 1 file', atLarge.fresh),
    ...againstPeers(medium, atMedium),
    speedRow(job(medium, 'warm'), atMedium.warm, `drizzle-kit, ${count(files)} snapshots`, atMedium.snapshots),
  ]);
}
