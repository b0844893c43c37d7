import assert from 'node:assert/strict';
import { join } from 'node:path';
import pg from 'pg';
import { startPostgres } from '../../test/support/servers.js';
import { blogRows, blogSources, type Feed, type FeedItem, feedSize, tenants } from '../feed/blog.js';
import { oneStatement, twoStatements } from '../feed/by-hand.js';
import { drizzleFeed } from '../feed/drizzle.js';
import { openPrisma, prismaFeed } from '../feed/prisma.js';
import { emptyDatabase } from '../support/databases.js';
import { type Cost, comparison, inTurn, markdown, timeEach, timeRow } from '../support/figures.js';
import { Project } from '../support/hope-db.js';
import type { Workbench } from '../support/workbench.js';

type Found = Omit<FeedItem, 'comments'> & { $count: { comments: number } };

/** What this job uses of the client that it generates. */
interface Database {
  as(scope: { tenant: bigint }): { article: { find(options: object): Promise<Found[]> } };
  close(): Promise<void>;
}

export async function run(bench: Workbench): Promise<string> {
  const url = await emptyDatabase(await bench.serve(startPostgres({ autovacuum: 'off' })), 'blog');
  const project = new Project(bench, blogSources);
  await project.run(['diff', '--write', 'init']);
  await project.run(['migrate', '--url', url]);
  await project.run(['generate', '--out', 'client']);
  const prisma = await openPrisma(bench, url);
  const db: Database = await (await import(join(project.cwd, 'client/index.ts'))).connect(url);
  const pool = new pg.Pool({ connectionString: url });
  try {
    await pool.query(blogRows);
    await pool.query('VACUUM ANALYZE');
    const ours = ourFeed(db);
    const others: [name: string, feed: Feed][] = [
      ['pg, one statement', oneStatement(pool)],
      ['pg, two statements', twoStatements(pool)],
      ['Drizzle', drizzleFeed(pool)],
      ['Prisma, `join`', prismaFeed(prisma, 'join')],
      ['Prisma, `query`', prismaFeed(prisma, 'query')],
    ];
    const rows: string[][] = [];
    // In pairs, so that neither side pays for collecting a third contender's garbage.
    for (const [name, theirs] of others) {
      await requireEqualData(name, ours, theirs);
      const pair = { ours: timed(ours), theirs: timed(theirs) };
      // A server that has run for a while has compiled its hot code.
      await inTurn(bench.rounds(20), pair);
      const costs = await inTurn(bench.rounds(41), pair);
      rows.push(timeRow(`Feed of ${feedSize} articles`, costs.ours, name, costs.theirs));
    }
    return markdown(comparison, rows);
  } finally {
    await Promise.all([db.close(), pool.end(), prisma.$disconnect()]);
  }
}

function ourFeed(db: Database): Feed {
  return async (tenant) => {
    const rows = await db.as({ tenant }).article.find({
      select: ['id', 'title', 'summary', 'publishedAt'],
      with: { author: { select: ['id', 'name'] }, tags: { select: ['id', 'name'] } },
      count: ['comments'],
      orderBy: { publishedAt: 'desc' },
      limit: feedSize,
    });
    return rows.map(({ id, title, summary, publishedAt, author, tags, $count: { comments } }) => ({
      id,
      title,
      summary,
      publishedAt,
      author,
      tags,
      comments,
    }));
  };
}

/** One call for each tenant. */
function timed(feed: Feed): () => Promise<Cost> {
  return () => timeEach(tenants, (number) => feed(BigInt(number - 1)));
}

async function requireEqualData(name: string, ours: Feed, theirs: Feed): Promise<void> {
  for (let tenant = 0n; tenant < tenants; tenant++) {
    const expected = await theirs(tenant);
    assert.equal(expected.length, feedSize);
    assert.deepEqual(await ours(tenant), expected, `hope-db and ${name} give different feeds`);
  }
}
