import { join } from 'node:path';
import { expect, test } from 'vitest';
import { typeErrors } from '../../codegen/typescript.js';
import { createProject } from '../../support/project.js';
import { apiField, rpc, service } from '../support.js';
import { apiProto, awkwardProto, hostile, importClient, result, serve, shopRoots, writeClient } from './support.js';

const corpus = process.env.HOPE_DB_CORPUS;

const app = `
import { type ApiPage, createClient, ProductStatus, type ProductSummary } from './shop/client/index.js';
import type { Upload } from './awkward/client/index.js';

export const upload: Upload = { file: new Blob([]), blob: { id: 1n } };
const { productService, orderService } = createClient({ baseUrl: '/', http: fetch });
export const page: ApiPage<ProductSummary> = await productService.search({ price: { from: '1.50' } }, { page: 1 });
export const id: bigint = (await productService.get(1n)).id;
export const addresses: string[] = await productService.addPictures(1n, { files: [new Blob([])] });
export const invoice: Blob = await orderService.invoice(1n);
export const code: 1 = ProductStatus.ON_SALE.code;
declare const maybe: { text?: string; page?: number; signal?: AbortSignal };
createClient({ baseUrl: maybe.text, headers: () => ({ authorization: maybe.text }) });
productService.search({ words: maybe.text }, { page: maybe.page }, { signal: maybe.signal });
// @ts-expect-error: a number may have been rounded
productService.get(1);
// @ts-expect-error: it needs a price
productService.create({ title: 'Lamp' });
// @ts-expect-error: it is internal
productService.reindex();
`;

const strictest = {
  exactOptionalPropertyTypes: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  noImplicitOverride: true,
  noPropertyAccessFromIndexSignature: true,
  erasableSyntaxOnly: true,
};

test.each([
  {
    for: 'a bundler',
    module: 'esnext',
    moduleResolution: 'bundler',
    lib: ['es2020', 'dom'],
    types: [],
    skipLibCheck: false,
  },
  { for: 'Node', module: 'nodenext', lib: ['es2023'] },
])('clients compile under strict for $for', async ({ for: _, ...options }) => {
  const project = createProject({
    'app.ts': app,
    'awkward/proto/app.proto': awkwardProto,
    'bare/proto/app.proto': apiProto('service Idle {}'),
  });
  const roots = {
    shop: shopRoots,
    awkward: ['--proto', 'awkward/proto'],
    bare: ['--proto', 'bare/proto'],
    ...(corpus &&
      Object.fromEntries(['rad', 'student'].map((name) => [name, ['--proto', join(corpus, name, 'proto')]]))),
  };
  for (const [name, flags] of Object.entries(roots)) {
    await project.ok('api', '--out', name, '--client', ...flags);
    // Each app has global types of its own.
    if (name !== 'shop') project.write(`${name}/types/auth.d.ts`, '');
  }
  project.write('global.ts', "export const name: Api.AuthorityName = 'ORDER_VIEW';");
  expect(typeErrors(project, [], { ...strictest, ...options })).toBe('');
});

test('texts stay text, and any name works', async () => {
  const project = createProject({ 'proto/app.proto': awkwardProto });
  await writeClient(project);
  const { authorizations, createClient, defaultModel, forms, Kind, tables, validate } = await importClient(project);
  expect(forms.Text[0]).toMatchObject({ title: hostile, description: hostile, example: hostile });
  expect(Object.keys(tables)).toEqual(expect.arrayContaining(['constructor', 'delete']));
  expect(defaultModel.toString).toEqual({ code: 7, message: hostile });
  expect(authorizations.promise_.delete).toEqual({ expression: hostile });
  expect(validate(forms.Text, {})).toEqual([]);
  const texts = JSON.parse(project.read('out/locales/en-US/app.json'));
  expect(texts.Text.note).toBe(hostile);
  expect([Object.keys(Kind), Object.keys(texts.Kind)]).toEqual([['__proto__'], ['__proto__']]);

  const { baseUrl, requests } = await serve(({ url, body }) => {
    if (url.startsWith('/p/list')) return { body: '{}' };
    return result(url === '/p/form' ? '{}' : `${body}`);
  });
  const { promise_: promises } = createClient({ baseUrl });
  const text = { note: hostile, counts: { ['__proto__']: 2n ** 62n + 1n }, field13: { id: 5n }, field14: { id: 6n } };
  const echoed = await promises.delete('a', 'b', 3n, text);
  expect(echoed).toEqual(text);
  expect(Object.entries(echoed.counts)).toEqual([['__proto__', 2n ** 62n + 1n]]);
  expect(await promises.Delete({ inner: { id: 4n } })).toEqual({ data: [] });
  await promises.form({ id: 2n ** 62n + 1n });
  expect(requests.map(({ url }) => url)).toEqual(['/p/a/b/3', '/p/list?inner.id=4', '/p/form']);
  expect(`${requests[2]?.body}`).toBe('id=4611686018427387905');
});

test('the client agrees with the document on any media type, on null and on a oneof', async () => {
  const project = createProject({
    'proto/app.proto': apiProto(
      `message Form {
        ${apiField('string name = 1', 'nullable: true min_length: 1')}
        oneof contact { ${apiField('string email = 2', 'nullable: false')} string phone = 3; }
      }`,
      service(rpc('Send', 'post: "/a" consumes: "*/*" produces: "*/*"', 'Form', 'Form')),
    ),
  });
  await writeClient(project);
  const { createClient, forms, validate } = await importClient(project);
  const form = { name: 'Ann', phone: '1' };
  expect(validate(forms.Form, form)).toEqual([]);
  expect(project.read('out/client/models.ts')).toContain('name: string;');

  const { baseUrl, requests } = await serve(({ body }) => result(`${body}`));
  expect(await createClient({ baseUrl }).things.send(form)).toEqual(form);
  expect(requests[0]?.headers['content-type']).toBe('application/json');
});
