import { createRequire } from 'node:module';
import { join } from 'node:path';
import { PrismaPg } from '@prisma/adapter-pg';
import { prismaConfig } from '../schemas/prisma.js';
import { peerLinks, prisma } from '../support/peers.js';
import type { Workbench } from '../support/workbench.js';
import { type Feed, type FeedItem, feedSize } from './blog.js';

const wires = `id BigInt @id
  tenantId BigInt? @map("tenant_id")
  deleted Boolean?`;

const schema = `generator client {
  provider = "prisma-client-js"
  engineType = "client"
  previewFeatures = ["relationJoins"]
  output = "./client"
}

datasource db {
  provider = "postgresql"
  url = env("DATABASE_URL")
}

model author {
  ${wires}
  name String
  articles article[]
}

model article {
  ${wires}
  title String
  summary String
  publishedAt DateTime @map("published_at") @db.Timestamptz(6)
  authorId BigInt? @map("author_id")
  author author? @relation(fields: [authorId], references: [id])
  links article_tag[]
  comments comment[]
}

model tag {
  ${wires}
  name String
  links article_tag[]
}

model article_tag {
  articleId BigInt @map("article_id")
  tagId BigInt @map("tag_id")
  tenantId BigInt? @map("tenant_id")
  article article @relation(fields: [articleId], references: [id])
  tag tag @relation(fields: [tagId], references: [id])
  @@id([articleId, tagId])
}

model comment {
  ${wires}
  articleId BigInt @map("article_id")
  article article @relation(fields: [articleId], references: [id])
}
`;

type Found = Omit<FeedItem, 'tags' | 'comments'> & {
  links: { tag: FeedItem['tags'][number] }[];
  _count: { comments: number };
};

/** What this job uses of the client that Prisma generates. */
export interface PrismaClient {
  article: { findMany(options: object): Promise<Found[]> };
  $disconnect(): Promise<void>;
}

export async function openPrisma(bench: Workbench, url: string): Promise<PrismaClient> {
  const cwd = bench.folder({ 'schema.prisma': schema, 'prisma.config.ts': prismaConfig }, peerLinks);
  await prisma(bench, cwd, url, ['generate', '--no-hints']);
  const generated = createRequire(import.meta.url)(join(cwd, 'client/index.js'));
  return new generated.PrismaClient({ adapter: new PrismaPg({ connectionString: url }) });
}

export function prismaFeed(client: PrismaClient, relationLoadStrategy: 'query' | 'join'): Feed {
  return async (tenantId) => {
    const where = { tenantId, OR: [{ deleted: false }, { deleted: null }] };
    const named = { id: true, name: true };
    const rows = await client.article.findMany({
      relationLoadStrategy,
      select: {
        id: true,
        title: true,
        summary: true,
        publishedAt: true,
        author: { where, select: named },
        links: { where: { tenantId, tag: where }, orderBy: { tagId: 'asc' }, select: { tag: { select: named } } },
        _count: { select: { comments: { where } } },
      },
      where,
      orderBy: [{ publishedAt: 'desc' }, { id: 'desc' }],
      take: feedSize,
    });
    return rows.map(({ links, _count, ...row }) => ({ ...row, tags: links.map(({ tag }) => tag), ..._count }));
  };
}
