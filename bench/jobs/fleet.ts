import assert from 'node:assert/strict';
import { startPostgres } from '../../test/support/servers.js';
import { protoSources } from '../schemas/proto.js';
import { variedTables } from '../schemas/varied.js';
import { holds } from '../support/catalog.js';
import { emptyDatabase, query } from '../support/databases.js';
import { cost, markdown } from '../support/figures.js';
import { Project } from '../support/hope-db.js';
import { type Outcome, type Workbench, write } from '../support/workbench.js';

const schema = variedTables(10);

export async function run(bench: Workbench): Promise<string> {
  const databases = bench.size(200, 24);
  const [steady, failing] = [await bench.serve(startPostgres()), await bench.serve(startPostgres())];
  const targets: { name: string; url: string; fails: boolean }[] = [];
  for (let number = 0; number < databases; number++) {
    const [name, fails] = [`tenant${number}`, number % 2 === 1];
    targets.push({ name, url: await emptyDatabase(fails ? failing : steady, name), fails });
  }
  const project = new Project(bench, protoSources(schema));
  await project.run(['diff', '--write', 'init']);
  write(project.cwd, { 'targets.txt': targets.map(({ name, url }) => `${url} name=${name}`).join('\n') });
  const migrate = ['migrate', '--targets', 'targets.txt'];

  let crash: Promise<void> | undefined;
  const onOutput = (lines: string): void => {
    if (lines.split('\n').length > databases / 2) crash ??= failing.kill();
  };
  const first = await project.run(migrate, { exitCode: 1, onOutput });
  await crash;
  await failing.restart();

  const [firstReport, finished] = [reportOf(first, databases), new Set<string>()];
  for (const { name, url, fails } of targets) {
    if (await isMigrated(url)) finished.add(name);
    else assert(await holds(url, []), `${name} is half migrated`);
    const word = firstReport.get(name);
    assert(word === 'migrated' ? finished.has(name) : word === 'unreachable' && fails, `${name} is not ${word}`);
  }

  const second = await project.run(migrate);
  const secondReport = reportOf(second, databases);
  for (const { name, url } of targets) {
    assert.equal(secondReport.get(name), finished.has(name) ? 'up to date' : 'migrated');
    assert(await isMigrated(url), `${name} is not migrated`);
  }

  const row = (title: string, outcome: Outcome, migrated: number): string[] => [
    title,
    cost(outcome),
    outcome.stderr.trim().replace(/^.*: |\.$/g, ''),
    `${migrated} of ${databases}`,
  ];
  return markdown(
    ['Run', 'Took', 'Reported', 'Found migrated'],
    [row('First, with a server killed halfway', first, finished.size), row('Second', second, databases)],
  );
}

function reportOf({ stdout }: Outcome, databases: number): Map<string, string> {
  const lines = Array.from(
    stdout.matchAll(/^(.+?) +(tenant\d+)/gm),
    ([, word = '', name = '']) => [name, word] as const,
  );
  assert.equal(lines.length, databases);
  return new Map(lines);
}

async function isMigrated(url: string): Promise<boolean> {
  if (!(await holds(url, schema))) return false;
  assert.deepEqual(await query(url, 'SELECT state FROM hope_db_ledger'), [{ state: 'applied' }]);
  return true;
}
