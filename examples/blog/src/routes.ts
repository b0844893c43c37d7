import { createHash, randomBytes } from 'node:crypto';
import { type Client, schemas, skip } from './generated/index.js';
import { HttpError, parse } from './http.js';

export interface Call {
  /** Sees only this blog. */
  readonly app: Client;
  /** The key in the path, as text. */
  readonly id: string;
  readonly query: URLSearchParams;
  json(): Promise<Record<string, unknown>>;
  /** The key of the author who is signed in. Throws if nobody is. */
  me(): string;
}

export function hashOf(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}

export const routes: Record<string, (call: Call) => Promise<unknown>> = {
  async 'POST /authors'({ app, json }) {
    const { name } = await parse(schemas.author.create.pick('name'), await json());
    const token = randomBytes(24).toString('base64url');
    const author = await app.author.create(
      { name, tokenHash: hashOf(token), articles: { create: [{ title: `Hello from ${name}` }] } },
      { with: { articles: { select: ['id', 'title'] } } },
    );
    return { ...author, token };
  },

  'GET /articles'({ app, query }) {
    const [tag, author] = [query.get('tag'), query.get('author')];
    return app.article.page({
      where: {
        title: { contains: query.get('q') ?? skip },
        author: author === null ? skip : { name: author },
        tags: tag === null ? skip : { some: { name: tag } },
      },
      select: ['id', 'title', 'createdAt'],
      with: { author: true, tags: { select: ['name'], orderBy: { name: 'asc' } } },
      count: ['comments'],
      page: query.get('page'),
      size: query.get('size'),
      sort: query.get('sort') ?? 'id,desc',
    });
  },

  async 'GET /articles/:id'({ app, id }) {
    const article = await app.article.get(id, {
      with: { author: true, tags: true, comments: { orderBy: { id: 'desc' }, limit: 3, with: { author: true } } },
      count: ['comments'],
    });
    if (!article) throw new HttpError(404, 'no such article');
    return article;
  },

  async 'POST /articles'({ app, json, me }) {
    const authorId = me();
    const { tags = [], ...fields } = await json();
    const values = await parse(schemas.article.create.omit('authorId'), fields);
    const add = await tagIds(app, tags);
    return app.article.create({ ...values, authorId, tags: { add } }, { with: { tags: true } });
  },

  async 'PATCH /articles/:id'(call) {
    await requireOwnArticle(call);
    const { version, tags, ...fields } = await call.json();
    if (typeof version !== 'string') throw new HttpError(400, 'version must be that of the article that you edited');
    const changes = await parse(schemas.article.update.omit('authorId'), fields);
    const set = tags === undefined ? undefined : await tagIds(call.app, tags);
    return call.app.article.update(call.id, { ...changes, tags: { set } }, { version, with: { tags: true } });
  },

  async 'DELETE /articles/:id'(call) {
    await requireOwnArticle(call);
    await call.app.article.delete(call.id);
  },

  async 'POST /articles/:id/comments'({ app, id, json, me }) {
    const authorId = me();
    const { body } = await parse(schemas.comment.create.pick('body'), await json());
    if (!(await app.article.exists({ where: { id } }))) throw new HttpError(404, 'no such article');
    return app.comment.create({ body, articleId: id, authorId }, { with: { author: true } });
  },

  'GET /tags'({ app }) {
    return app.tag.find({ where: { articles: { some: {} } }, orderBy: { name: 'asc' }, count: ['articles'] });
  },
};

async function requireOwnArticle({ app, id, me }: Call): Promise<void> {
  const authorId = me();
  const article = await app.article.get(id, { select: ['authorId'] });
  if (!article) throw new HttpError(404, 'no such article');
  if (article.authorId !== authorId) throw new HttpError(403, "that is another author's article");
}

/** Makes the tags that the blog does not have yet. One that no article comes to use is never listed. */
async function tagIds(app: Client, names: unknown): Promise<string[]> {
  if (!Array.isArray(names)) throw new HttpError(400, 'tags must be a list of names');
  const tags = await Promise.all([...new Set(names)].map((name) => parse(schemas.tag.create, { name })));
  await app.tag.upsertMany(tags, { on: ['name'] });
  const found = await app.tag.find({ where: { name: { in: tags.map(({ name }) => name) } }, select: ['id'] });
  return found.map(({ id }) => id);
}
