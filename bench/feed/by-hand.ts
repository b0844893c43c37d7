import type pg from 'pg';
import { type Feed, type FeedItem, feedSize } from './blog.js';

const visible = (alias: string): string => `${alias}.tenant_id = $1 AND ${alias}.deleted IS NOT TRUE`;

const articlesWith = (more: string): string => `
  SELECT a.id, a.title, a.summary, a.published_at, u.id AS author_id, u.name AS author_name,
    (SELECT count(*)::int FROM comment c WHERE c.article_id = a.id AND ${visible('c')}) AS comments${more}
  FROM article a LEFT JOIN author u ON u.id = a.author_id AND ${visible('u')}
  WHERE ${visible('a')} ORDER BY a.published_at DESC, a.id DESC LIMIT ${feedSize}`;

const linkedTags = `article_tag l JOIN tag t ON t.id = l.tag_id WHERE l.tenant_id = $1 AND ${visible('t')}`;

const withTags = articlesWith(`,
  (SELECT json_agg(json_build_array(t.id::text, t.name) ORDER BY t.id) FROM ${linkedTags} AND l.article_id = a.id) AS tags`);
const withoutTags = articlesWith('');
const tagsOfArticles = `SELECT l.article_id, t.id, t.name FROM ${linkedTags} AND l.article_id = ANY($2) ORDER BY t.id`;

export function oneStatement(pool: pg.Pool): Feed {
  return async (tenant) => {
    const { rows } = await pool.query(withTags, [tenant]);
    return rows.map((row) => {
      const tags: [id: string, name: string][] = row.tags ?? [];
      return itemOf(
        row,
        tags.map(([id, name]) => ({ id: BigInt(id), name })),
      );
    });
  };
}

export function twoStatements(pool: pg.Pool): Feed {
  return async (tenant) => {
    const { rows } = await pool.query(withoutTags, [tenant]);
    const items = new Map(rows.map((row) => [row.id, itemOf(row, [])]));
    for (const tag of (await pool.query(tagsOfArticles, [tenant, [...items.keys()]])).rows)
      items.get(tag.article_id)?.tags.push({ id: BigInt(tag.id), name: tag.name });
    return [...items.values()];
  };
}

function itemOf(row: pg.QueryResultRow, tags: FeedItem['tags']): FeedItem {
  return {
    id: BigInt(row.id),
    title: row.title,
    summary: row.summary,
    publishedAt: row.published_at,
    author: row.author_id === null ? null : { id: BigInt(row.author_id), name: row.author_name },
    tags,
    comments: row.comments,
  };
}
