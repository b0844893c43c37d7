import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { testDatabase } from '../src/testing/index.js';
import { typeErrors } from './codegen/typescript.js';
import { describeEngines, type Engine, sqlite } from './support/engines.js';
import { openProject, type Project, repositoryRoot } from './support/project.js';

let project: Project;
let errors: string;

beforeAll(async () => {
  project = openProject();
  cpSync(join(repositoryRoot, 'examples/blog'), project.cwd, { recursive: true });
  await project.ok('generate');
  // This also writes the tsconfig.json by which tsx finds hope-db/runtime.
  errors = typeErrors(project);
});
afterAll(() => project?.remove());

test('the blog compiles, with no cast and no $kysely, and its changelog is up to date', async () => {
  expect(errors).toBe('');
  for (const file of readdirSync(join(project.cwd, 'src')).filter((name) => name.endsWith('.ts'))) {
    const code = project.read(`src/${file}`).replace(/^import .*|\/\/.*|\/\*.*?\*\/|'.*?'/gm, '');
    expect(code).not.toMatch(/ as (?!const\b)|\bany\b|\$kysely|\w!/);
  }
  expect((await project.ok('check')).stdout).toContain('0 errors, 0 warnings');
});

/** Starts the service as its README does, and gives a function that calls it. */
async function startBlog(engine: Engine) {
  const url = engine === sqlite ? undefined : (await engine.createDatabase()).url;
  const database = await testDatabase({ cwd: project.cwd, url });
  const child = spawn(process.execPath, ['--import', 'tsx', 'src/main.ts'], {
    cwd: project.cwd,
    env: { ...process.env, DATABASE_URL: database.url, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'close');
  const stop = () => {
    child.kill();
    return exited;
  };
  onTestFinished(() => stop().then(database.drop));
  let log = '';
  const origin = await new Promise<string>((resolve, reject) => {
    exited.then(() => reject(new Error('the service ended')), reject);
    child.stdout.on('data', (chunk) => {
      log += chunk;
      const listening = /listening on (\S+)\n/.exec(log)?.[1];
      if (listening) resolve(listening);
    });
  });
  async function call(route: string, body?: unknown, token?: string) {
    const [method, path] = route.split(' ');
    const headers = token ? { authorization: `Bearer ${token}` } : undefined;
    const response = await fetch(`${origin}/blogs${path}`, { method, headers, body: JSON.stringify(body) });
    const text = await response.text();
    expect(text).not.toContain('tokenHash');
    return { status: response.status, body: text && JSON.parse(text) };
  }
  return { call, finalLog: () => stop().then(() => log) };
}

describeEngines('the blog', (engine) => {
  test('serves two tenants', async () => {
    const { call, finalLog } = await startBlog(engine);
    const signUp = async (blog: number, name: string) => (await call(`POST /${blog}/authors`, { name })).body;
    const [ann, bob, other] = [await signUp(1, 'Ann'), await signUp(1, 'Bob'), await signUp(2, 'Ann')];
    expect(ann).toMatchObject({ id: '1', name: 'Ann', articles: [{ title: 'Hello from Ann' }] });

    const posted = await call('POST /1/articles', { title: 'Indexes', tags: ['db', 'sql', 'db'] }, ann.token);
    expect(posted).toMatchObject({ status: 201, body: { createdBy: ann.id, tags: [{ name: 'db' }, { name: 'sql' }] } });
    const { id, version } = posted.body;
    await call('POST /2/articles', { title: 'Elsewhere', tags: ['db'] }, other.token);
    for (const body of ['1', '2', '3', '4']) await call(`POST /1/articles/${id}/comments`, { body }, bob.token);
    expect((await call(`GET /1/articles/${id}`)).body).toMatchObject({
      author: { name: 'Ann' },
      comments: ['4', '3', '2'].map((body) => ({ body, author: { name: 'Bob' } })),
      $count: { comments: 4 },
    });

    const titles = async (path: string) => (await call(`GET ${path}`)).body.rows.map(({ title }) => title);
    expect(await titles('/1/articles')).toEqual(['Indexes', 'Hello from Bob', 'Hello from Ann']);
    expect(await titles('/1/articles?tag=db')).toEqual(['Indexes']);
    expect(await titles('/1/articles?author=Ann&q=Hello')).toEqual(['Hello from Ann']);
    expect(await titles('/1/articles?sort=title&size=1&page=1')).toEqual(['Hello from Bob']);
    expect(await titles('/2/articles?tag=db')).toEqual(['Elsewhere']);

    const edited = await call(`PATCH /1/articles/${id}`, { version, tags: ['sql', 'speed'] }, ann.token);
    expect(edited.body).toMatchObject({ version: '1', tags: [{ name: 'sql' }, { name: 'speed' }] });
    const renamed = await call(`PATCH /1/articles/${id}`, { version: '1', title: 'Keys' }, ann.token);
    expect(renamed.body).toMatchObject({ title: 'Keys', tags: edited.body.tags });

    const refusals: [number, ...Parameters<typeof call>][] = [
      [400, 'GET /1/articles/abc'],
      [400, 'GET /abc/articles'],
      [400, 'GET /1/articles?sort=nothing'],
      [400, 'POST /1/authors', { name: 'Eve', tenantId: '2' }],
      [400, 'POST /1/articles', [], ann.token],
      [400, 'POST /1/articles', { title: '' }, ann.token],
      [400, 'POST /1/articles', { title: 'x', authorId: bob.id }, ann.token],
      [400, 'POST /1/articles', { title: 'x', tags: ['Not a tag'] }, ann.token],
      [400, 'POST /1/articles/abc/comments', { body: 'x' }, ann.token],
      [401, 'POST /1/articles', { title: 'x' }],
      [401, 'POST /1/articles', { title: 'x' }, other.token],
      [403, `DELETE /1/articles/${id}`, undefined, bob.token],
      [404, `GET /2/articles/${id}`],
      [404, `GET /1/articles/${'9'.repeat(30)}`],
      [404, `POST /2/articles/${id}/comments`, { body: 'x' }, other.token],
      [404, `DELETE /2/articles/${id}`, undefined, other.token],
      [409, 'POST /1/authors', { name: 'Ann' }],
      [409, `PATCH /1/articles/${id}`, { version, tags: [] }, ann.token],
    ];
    for (const [status, ...request] of refusals) expect((await call(...request)).status, request[0]).toBe(status);

    const counted = ['speed', 'sql'].map((name) => ({ name, $count: { articles: 1 } }));
    expect((await call('GET /1/tags')).body).toMatchObject(counted);
    expect((await call(`DELETE /1/articles/${id}`, undefined, ann.token)).status).toBe(204);
    expect((await call(`GET /1/articles/${id}`)).status).toBe(404);
    expect((await call('GET /1/tags')).body).toEqual([]);

    const together = [1, 2, 3, 4].map(() =>
      call('POST /1/articles', { title: 'x', tags: ['new', 'newer'] }, bob.token),
    );
    for (const { body } of await Promise.all(together)) expect(body.tags).toHaveLength(2);
    expect(await finalLog()).toMatch(/^blog 2: took [\d.]+ ms: insert into .?article/im);
  });
});
