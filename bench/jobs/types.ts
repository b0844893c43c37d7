import { join } from 'node:path';
import { childOf, drizzleRelations } from '../schemas/drizzle.js';
import { chainedTables } from '../schemas/plain.js';
import { protoSources } from '../schemas/proto.js';
import type { Sources } from '../schemas/shape.js';
import { comparison, inTurn, markdown, timeRow } from '../support/figures.js';
import { Project } from '../support/hope-db.js';
import { drizzleProject } from '../support/peers.js';
import { repositoryRoot, type Workbench, write } from '../support/workbench.js';

const schema = chainedTables(1000);
/** Each program makes five queries on each of these, which are in the middle of their chains. */
const queried = schema.filter((_, number) => number % 100 === 5).map(({ name }) => name);
const required = "title0: 'a', title8: 'b', title16: 'c'";

const ours = `import { connect } from './client/index.js';
const app = (await connect('postgres://')).unscoped();
${queried
  .map(
    (name) => `{
  const one: string | undefined = (await app.${name}.get(1n))?.title0;
  const many: number[] = (await app.${name}.find({ where: { count2: { gt: 1 } }, select: ['id', 'count2'], orderBy: { title0: 'asc' }, limit: 20 })).map((row) => row.count2);
  const made: bigint = (await app.${name}.create({ ${required} })).id;
  await app.${name}.update(1n, { label1: 'x' });
  await app.${name}.delete(1n);
}`,
  )
  .join('\n')}
// @ts-expect-error
await app.t5.update(1n, { count2: 'x' });
`;

const theirs = `import { asc, eq, gt } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { ${queried.join(', ')} } from './schema.js';
const db = drizzle('postgres://');
${queried
  .map(
    (name) => `{
  const one: string | undefined = (await db.select().from(${name}).where(eq(${name}.id, 1n)))[0]?.title0;
  const many: number[] = (await db.select({ id: ${name}.id, count2: ${name}.count2 }).from(${name}).where(gt(${name}.count2, 1)).orderBy(asc(${name}.title0)).limit(20)).map((row) => row.count2);
  const made: bigint = (await db.insert(${name}).values({ ${required} }).returning())[0].id;
  await db.update(${name}).set({ label1: 'x' }).where(eq(${name}.id, 1n));
  await db.delete(${name}).where(eq(${name}.id, 1n));
}`,
  )
  .join('\n')}
// @ts-expect-error
await db.update(t5).set({ count2: 'x' });
`;

const oursRelational = `import { connect } from './client/index.js';
const app = (await connect('postgres://')).unscoped();
${queried
  .map(
    (name) => `{
  const parent: string | undefined = (await app.${name}.get(1n, { with: { parent: true } }))?.parent?.title0;
  const children: number[][] = (await app.${name}.find({ with: { children: { where: { count2: { gt: 1 } }, orderBy: { id: 'desc' }, limit: 3 } }, limit: 20 })).map((row) => row.children.map((child) => child.count2));
  const deep: boolean | undefined = (await app.${name}.findOne({ with: { parent: { with: { parent: { with: { children: true } } } } } }))?.parent?.parent?.children[0].flag4;
  const narrow: string = (await app.${name}.find({ select: ['id'], with: { children: { select: ['id'], with: { children: { select: ['title0'] } } } } }))[0].children[0].children[0].title0;
  const counted: number = (await app.${name}.find({ where: { children: { some: { flag4: true } } }, count: ['children'] }))[0].$count.children;
}`,
  )
  .join('\n')}
// @ts-expect-error
await app.t5.find({ with: { parent: { with: { parnt: true } } } });
`;

/** Its relational queries have no counts and no filters on relations, so the last one does those by subqueries. */
const theirsRelational = `import { and, eq, exists } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import * as schema from './relations.js';
const db = drizzle('postgres://', { schema });
${queried
  .map((name) => {
    const child = `schema.${childOf(name, schema)}`;
    return `{
  const parent: string | undefined = (await db.query.${name}.findFirst({ where: (row) => eq(row.id, 1n), with: { parent: true } }))?.parent?.title0;
  const children: number[][] = (await db.query.${name}.findMany({ with: { children: { where: (row, { gt }) => gt(row.count2, 1), orderBy: (row, { desc }) => desc(row.id), limit: 3 } }, limit: 20 })).map((row) => row.children.map((child) => child.count2));
  const deep: boolean | undefined = (await db.query.${name}.findFirst({ with: { parent: { with: { parent: { with: { children: true } } } } } }))?.parent?.parent?.children[0].flag4;
  const narrow: string = (await db.query.${name}.findMany({ columns: { id: true }, with: { children: { columns: { id: true }, with: { children: { columns: { title0: true } } } } } }))[0].children[0].children[0].title0;
  const counted: number = (await db.query.${name}.findMany({ where: (row) => exists(db.select().from(${child}).where(and(eq(${child}.parent_id, row.id), eq(${child}.flag4, true)))), extras: (row) => ({ count: db.$count(${child}, eq(${child}.parent_id, row.id)).as('count') }) }))[0].count;
}`;
  })
  .join('\n')}
// @ts-expect-error
await db.query.t5.findMany({ with: { parent: { with: { parnt: true } } } });
`;

export async function run(bench: Workbench): Promise<string> {
  const project = new Project(bench, protoSources(schema));
  await project.run(['generate', '--out', 'client']);
  const drizzle = drizzleProject(bench, schema);
  write(drizzle, drizzleRelations(schema));

  const tsc = [join(repositoryRoot, 'node_modules/.bin/tsc')];
  const compare = async (job: string, ourQueries: string, theirQueries: string): Promise<string[]> => {
    write(project.cwd, program(ourQueries));
    write(drizzle, program(theirQueries));
    const costs = await inTurn(bench.rounds(3), {
      ours: () => bench.run(project.cwd, tsc),
      drizzle: () => bench.run(drizzle, tsc),
    });
    return timeRow(job, costs.ours, 'Drizzle', costs.drizzle);
  };
  return markdown(comparison, [
    await compare('`tsc`, 50 queries', ours, theirs),
    await compare('`tsc`, 50 relational queries', oursRelational, theirsRelational),
  ]);
}

function program(queries: string): Sources {
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: 'nodenext', target: 'es2023' };
  return { 'queries.ts': queries, 'tsconfig.json': JSON.stringify({ compilerOptions, files: ['queries.ts'] }) };
}
