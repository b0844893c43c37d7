import { asc, desc, eq, relations, type SQL, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { bigint, boolean, type PgColumn, pgTable, timestamp, varchar } from 'drizzle-orm/pg-core';
import type pg from 'pg';
import { type Feed, feedSize } from './blog.js';

const int64 = (name: string) => bigint(name, { mode: 'bigint' });
const wires = () => ({ id: int64('id').primaryKey(), tenantId: int64('tenant_id'), deleted: boolean() });

const author = pgTable('author', { ...wires(), name: varchar().notNull() });
const tag = pgTable('tag', { ...wires(), name: varchar().notNull() });
const article = pgTable('article', {
  ...wires(),
  title: varchar().notNull(),
  summary: varchar().notNull(),
  publishedAt: timestamp('published_at', { withTimezone: true }).notNull(),
  authorId: int64('author_id'),
});
const articleTag = pgTable('article_tag', {
  articleId: int64('article_id').notNull(),
  tagId: int64('tag_id'),
  tenantId: int64('tenant_id'),
});

const schema = {
  author,
  tag,
  article,
  articleTag,
  ofArticle: relations(article, ({ one, many }) => ({
    author: one(author, { fields: [article.authorId], references: [author.id] }),
    links: many(articleTag),
  })),
  ofLink: relations(articleTag, ({ one }) => ({
    article: one(article, { fields: [articleTag.articleId], references: [article.id] }),
    tag: one(tag, { fields: [articleTag.tagId], references: [tag.id] }),
  })),
};

export function drizzleFeed(pool: pg.Pool): Feed {
  const db = drizzle(pool, { schema });
  return async (tenant) => {
    const visible = (table: { tenantId: PgColumn; deleted: PgColumn }): SQL =>
      sql`${table.tenantId} = ${tenant} and ${table.deleted} is not true`;
    // Drizzle applies `where` to a to-one relation, though its types do not list it.
    const named = { columns: { id: true, name: true }, where: visible } as const;
    const rows = await db.query.article.findMany({
      columns: { id: true, title: true, summary: true, publishedAt: true },
      extras: ({ id }) => ({
        comments: sql<number>`(select count(*)::int from comment c
          where c.article_id = ${id} and c.tenant_id = ${tenant} and c.deleted is not true)`.as('comments'),
      }),
      with: {
        author: named,
        links: {
          columns: {},
          where: eq(articleTag.tenantId, tenant),
          orderBy: asc(articleTag.tagId),
          with: { tag: named },
        },
      },
      where: visible,
      orderBy: [desc(article.publishedAt), desc(article.id)],
      limit: feedSize,
    });
    return rows.map(({ links, ...row }) => ({ ...row, tags: links.flatMap((link) => link.tag ?? []) }));
  };
}
