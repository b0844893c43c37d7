import assert from 'node:assert/strict';
import { join } from 'node:path';
import pg from 'pg';
import { startPostgres } from '../../test/support/servers.js';
import { blogRows, blogSources, type Feed, type FeedItem, feedSize, tenants } from '../feed/blog.js';
import { oneStatement, twoStatements } from '../feed/by-hand.js';
import { drizzleFeed } from '../feed/drizzle.js';
import { openPrisma, prismaFeed } from '../feed/prisma.js';
import { emptyDatabase } from '../support/databases.js';
import { type Cost, comparison, cost, inTurn, markdown, timeEach, within } from '../support/figures.js';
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
    const feeds = {
      ours: ourFeed(db),
      one: oneStatement(pool),
      two: twoStatements(pool),
      drizzle: drizzleFeed(pool),
      query: prismaFeed(prisma, 'query'),
      join: prismaFeed(prisma, 'join'),
    };
    await requireEqualData(feeds);
    const timed = (feed: Feed) => (): Promise<Cost> => timeEach(tenants, (number) => feed(BigInt(number - 1)));
    const contenders = {
      ours: timed(feeds.ours),
      one: timed(feeds.one),
      two: timed(feeds.two),
      drizzle: timed(feeds.drizzle),
      query: timed(feeds.query),
      join: timed(feeds.join),
    };
    // A server that has run for a while has compiled its hot code.
    await inTurn(20, contenders);
    const costs = await inTurn(41, contenders);
    const against = (name: string, theirs: Cost, target: number): string[] => [
      `Feed of ${feedSize} articles`,
      cost(costs.ours),
      name,
      cost(theirs),
      ...within(target, costs.ours, theirs),
    ];
    return markdown(comparison, [
      against('pg, one statement', costs.one, 1.25),
      against('pg, two statements', costs.two, 1.25),
      against('Drizzle', costs.drizzle, 1),
      against('Prisma, `query`', costs.query, 1),
      against('Prisma, `join`', costs.join, 1),
    ]);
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

async function requireEqualData({ one, ...others }: { one: Feed } & Record<string, Feed>): Promise<void> {
  for (let tenant = 0n; tenant < tenants; tenant++) {
    const expected = await one(tenant);
    assert.equal(expected.length, feedSize);
    for (const [name, feed] of Object.entries(others)) assert.deepEqual(await feed(tenant), expected, name);
  }
}
