// Takes each NAME.<engine>.sql of a folder through pull and back: npm run round-trip -- FOLDER [NAME…] [--keep DIR]
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { messageOf } from '../../src/errors.js';
import type { Table } from '../../src/model/schema.js';
import type { EngineName } from '../../test/support/clients.js';
import { type Engine, engineAt } from '../../test/support/engines.js';
import { openProject } from '../../test/support/project.js';
import { canStart, isChosen, startServer, urlVariable } from '../../test/support/servers.js';
import { modelOf, stages, type Trip } from './stages.js';

const engineNames: readonly EngineName[] = ['postgres', 'mysql', 'mariadb', 'sqlite'];

const { values, positionals } = parseArgs({ options: { keep: { type: 'string' } }, allowPositionals: true });
const [folder = 'fixtures/round-trip', ...only] = positionals;
const files = readdirSync(folder).filter((file) => only.length === 0 || only.some((name) => file.startsWith(name)));
const pulled: Table[] = [];
const outcomes: boolean[] = [];

for (const name of engineNames.filter(isChosen)) {
  const own = files.filter((file) => file.endsWith(`.${name}.sql`)).sort();
  if (own.length === 0) continue;
  await withEngine(name, async (engine) => {
    for (const file of own) outcomes.push(await takeThrough(file, engine));
  });
}
if (outcomes.length === 0) throw new Error(`${folder} has no file NAME.<${engineNames.join('|')}>.sql to run`);
console.log(`${outcomes.filter(Boolean).length} of ${outcomes.length} schemas passed every stage.`);
console.log(shares(pulled));
process.exitCode = outcomes.every(Boolean) ? 0 : 1;

/** On the server that the tests' variable names, or else on one that is started for the purpose. */
async function withEngine(name: EngineName, work: (engine: Engine) => Promise<void>): Promise<void> {
  if (name === 'sqlite') return work(engineAt(name));
  const variable = urlVariable(name, false);
  if (process.env[variable]) return work(engineAt(name, process.env[variable]));
  if (!canStart(name)) throw new Error(`put ${name} on PATH, set ${variable}, or leave it out of HOPE_DB_TEST_ENGINES`);
  const server = await startServer[name]();
  await work(engineAt(name, server.url)).finally(() => server.stop());
}

async function takeThrough(file: string, engine: Engine): Promise<boolean> {
  console.log(file);
  const [sql, project] = [readFileSync(join(folder, file), 'utf8'), openProject()];
  const [original, rebuilt] = [await engine.openDatabase(), await engine.openDatabase()];
  try {
    const passed = await runStages({ sql, project, original, rebuilt });
    const tables = passed.has('pull') ? modelOf(project).schema.tables : [];
    if (tables.length > 0) console.log(`  ${shares(tables)}\n`);
    pulled.push(...tables);
    if (values.keep) cpSync(project.cwd, join(values.keep, file.replace(/\.sql$/, '')), { recursive: true });
    return passed.size === stages.length;
  } finally {
    project.remove();
    await Promise.all([original.drop(), rebuilt.drop()]);
  }
}

/** Gives the names of those that passed. */
async function runStages(trip: Trip): Promise<Set<string>> {
  const passed = new Set<string>();
  for (const { name, needs, run } of stages) {
    const report = (outcome: string, notes: readonly string[] = []): void =>
      console.log([`  ${name.padEnd(8)} ${outcome}`, ...notes].join('\n           '));
    if (needs && !passed.has(needs)) {
      report('not run');
      continue;
    }
    try {
      report('ok', await run(trip));
      passed.add(name);
    } catch (error) {
      report('FAILED', messageOf(error).trim().split('\n'));
    }
  }
  return passed;
}

/** How much is still SQL that the model cannot see into. */
function shares(tables: readonly Table[]): string {
  const columns = tables.flatMap((table) => table.columns);
  const share = <Item>(items: readonly Item[], has: (item: Item) => unknown): string => {
    const count = items.filter(has).length;
    return `${count} (${((100 * count) / (items.length || 1)).toFixed(1)}%)`;
  };
  return (
    `${columns.length} columns: column_definition ${share(columns, ({ definition }) => definition)}, ` +
    `native_type ${share(columns, ({ type }) => type.native)}; ` +
    `${tables.length} tables: liquibase ${share(tables, ({ scripts }) => scripts.length)}`
  );
}
