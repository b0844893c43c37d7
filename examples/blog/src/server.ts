import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { Database } from './generated/index.js';
import { answerTo, HttpError, readJson } from './http.js';
import { hashOf, routes } from './routes.js';

const statusOf: Record<string, number> = { POST: 201, DELETE: 204 };

export function blogServer(db: Database): Server {
  return createServer(async (request, response) => {
    const [status, body] = await handle(db, request).catch(answerTo);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  });
}

async function handle(db: Database, request: IncomingMessage): Promise<[status: number, body: unknown]> {
  const { method = 'GET', url = '/' } = request;
  const [, tenant, collection, id = '', rest = '', search] =
    /^\/blogs\/([^/?]+)(\/\w+)(?:\/([^/?]+)(\/\w+)?)?(\?.*)?$/.exec(url) ?? [];
  const route = routes[`${method} ${collection}${id && '/:id'}${rest}`];
  if (!route || !tenant) throw new HttpError(404, 'no such route');

  const actor = await signedIn(db, tenant, request);
  const body = await route({
    app: db.as({ tenant, actor }),
    id,
    query: new URLSearchParams(search),
    json: () => readJson(request),
    me() {
      if (actor === undefined) throw new HttpError(401, 'this needs the token of an author of this blog');
      return actor;
    },
  });
  return [statusOf[method] ?? 200, body];
}

/** The key of the token's author. The search is within the blog, so a token opens no other. */
async function signedIn(db: Database, tenant: string, { headers }: IncomingMessage): Promise<string | undefined> {
  const token = /^Bearer (.+)$/.exec(headers.authorization ?? '')?.[1];
  if (token === undefined) return undefined;
  const author = await db.as({ tenant }).author.findOne({ where: { tokenHash: hashOf(token) }, reveal: ['tokenHash'] });
  return author?.id;
}
