import assert from 'node:assert/strict';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { drizzleSources } from '../schemas/drizzle.js';
import { drizzleSnapshots, withDroppedIndexes } from '../schemas/drizzle-snapshots.js';
import { prismaConfig, prismaSchema } from '../schemas/prisma.js';
import { type Table, withNewColumn } from '../schemas/shape.js';
import { requireTables } from './catalog.js';
import { query } from './databases.js';
import type { Cost } from './figures.js';
import type { VariedProject } from './hope-db.js';
import { drizzleKit, drizzleProject, peerLinks, prisma } from './peers.js';
import { type Workbench, write } from './workbench.js';

type Contender = () => Promise<Cost>;

/** From one snapshot of the last schema, as if its history had been squashed. */
export async function drizzleGenerate(bench: Workbench, varied: VariedProject): Promise<Contender> {
  return generating(bench, await drizzleStart(bench, varied.tables), varied);
}

/** From a snapshot for each step, all of which it reads on every run. */
export async function drizzleGenerateWithHistory(bench: Workbench, varied: VariedProject): Promise<Contender> {
  const cwd = await drizzleStart(bench, withDroppedIndexes(varied));
  const whole = JSON.parse(readFileSync(join(cwd, 'start/meta/0000_snapshot.json'), 'utf8'));
  write(join(cwd, 'start'), drizzleSnapshots(varied, whole));
  return generating(bench, cwd, varied);
}

/** Between two schema files, which spares Prisma the shadow database that replaying its migrations would need. */
export function prismaDiff(bench: Workbench, varied: VariedProject, url: string): Contender {
  const cwd = prismaProject(bench, afterEdit(varied));
  write(cwd, { 'before.prisma': prismaSchema(varied.tables) });
  return async () => {
    const outcome = await prismaScript(bench, cwd, url, ['--from-schema-datamodel', 'before.prisma']);
    requireOnlyTheNewColumn(outcome.stdout, varied.edited);
    return outcome;
  };
}

/** Has both peers build these tables, to show that their schema files say as much as the protos. */
export async function requireEqualSchemas(
  bench: Workbench,
  tables: readonly Table[],
  emptyDatabase: (name: string) => Promise<string>,
): Promise<void> {
  const [drizzleUrl, prismaUrl] = [await emptyDatabase('drizzle'), await emptyDatabase('prisma')];
  await query(drizzleUrl, readFileSync(join(await drizzleStart(bench, tables), 'start/0000_init.sql'), 'utf8'));
  await requireTables(drizzleUrl, tables);

  const { stdout } = await prismaScript(bench, prismaProject(bench, tables), prismaUrl, ['--from-empty']);
  await query(prismaUrl, stdout);
  const withoutViews = tables.map((table) => ({ ...table, view: undefined }));
  await requireTables(prismaUrl, withoutViews);
}

async function drizzleStart(bench: Workbench, tables: readonly Table[]): Promise<string> {
  const cwd = drizzleProject(bench, tables);
  await drizzleKit(bench, cwd, ['generate', '--out', 'start', '--name', 'init']);
  return cwd;
}

function generating(bench: Workbench, cwd: string, varied: VariedProject): Contender {
  write(cwd, drizzleSources(afterEdit(varied)));
  const out = join(cwd, 'out');
  return async () => {
    rmSync(out, { recursive: true, force: true });
    cpSync(join(cwd, 'start'), out, { recursive: true });
    const outcome = await drizzleKit(bench, cwd, ['generate', '--out', 'out', '--name', 'added']);
    const file = readdirSync(out).find((name) => name.endsWith('_added.sql'));
    assert(file, `drizzle-kit wrote nothing\n${outcome.stdout}${outcome.stderr}`);
    requireOnlyTheNewColumn(readFileSync(join(out, file), 'utf8'), varied.edited);
    return outcome;
  };
}

function prismaProject(bench: Workbench, tables: readonly Table[]): string {
  return bench.folder({ 'schema.prisma': prismaSchema(tables), 'prisma.config.ts': prismaConfig }, peerLinks);
}

function prismaScript(bench: Workbench, cwd: string, url: string, from: readonly string[]) {
  return prisma(bench, cwd, url, ['migrate', 'diff', ...from, '--to-schema-datamodel', 'schema.prisma', '--script']);
}

function afterEdit({ tables, edited }: VariedProject): Table[] {
  return tables.map((table) => (table === edited ? withNewColumn(table) : table));
}

function requireOnlyTheNewColumn(sql: string, { name }: Table): void {
  const statement = `ALTER TABLE "${name}" ADD COLUMN +"added" varchar\\(255\\);`;
  assert.match(sql, new RegExp(`^(-- AlterTable\\s+)?${statement}\\s*$`, 'i'));
}
