import { afterAll, beforeAll, expect, test } from 'vitest';
import { openProject } from '../../support/project.js';
import { operationIds, refusals } from './contract.js';
import { type Answer, importClient, result, serve, shopRoots, writeClient } from './support.js';

const project = openProject();
let shop: Awaited<ReturnType<typeof importClient>>;
beforeAll(async () => {
  await writeClient(project, ...shopRoots);
  shop = await importClient(project);
});
afterAll(project.remove);

async function answering(answer: Answer, options: object = {}) {
  const { baseUrl, requests } = await serve(() => answer);
  return { ...shop.createClient({ baseUrl, ...options }), requests };
}

const big = 9007199254740993n;
const form = { title: 'Lamp', shelf: 'B12', price: '12345678.10', categoryId: big, onSaleFrom: '2030-01-31' };
const formJson = `{"title":"Lamp","shelf":"B12","price":12345678.10,"categoryId":${big},"onSaleFrom":"2030-01-31"}`;
const product = { id: big, title: '"1e3" \\', price: '0.1000000000000000000010' };
const productJson = String.raw`{"id":${big},"title":"\"1e3\" \\","price":0.1000000000000000000010,"status":null}`;
const basket = { lines: [{ productId: -big, quantity: 2 }], email: 'ann@example.com', acceptsTerms: true };
const basketJson = `{"lines":[{"productId":-${big},"quantity":2}],"email":"ann@example.com","acceptsTerms":true}`;
const receipt = { id: 2n ** 64n - 1n, replaces: { lines: basket.lines, centsByTaxRate: { 19: big } } };
const receiptJson = `{"id":18446744073709551615,"replaces":{"lines":[{"productId":-${big},"quantity":2}],"centsByTaxRate":{"19":${big}}}}`;
const page = { pageIndex: 1, pageSize: 5, totalCount: 6, totalPage: 2 };
const pageOf = (item: string) => result(`${JSON.stringify(page).slice(0, -1)},"data":[${item}]}`);

const cases = [
  {
    name: 'productService.search',
    given: [
      { words: 'a&b=c +灯', statuses: ['DRAFT', 'ON_SALE'], price: { from: '1.50' } },
      { page: 1, size: 5, sort: ['title,desc'] },
    ],
    sent: 'GET /api/products/search?words=a%26b%3Dc%20%2B%E7%81%AF&statuses=DRAFT&statuses=ON_SALE&price.from=1.50&page=1&size=5&sort=title%2Cdesc',
    answer: pageOf(productJson),
    gives: { ...page, data: [product] },
  },
  {
    name: 'productService.get',
    given: [big],
    sent: `GET /api/products/${big}`,
    answer: result(productJson),
    gives: product,
  },
  {
    name: 'productService.onShelf',
    given: ['../a b?#%/灯', { status: ['RETIRED'], 'X-Warehouse': 'north' }],
    sent: 'GET /api/products/shelves/..%2Fa%20b%3F%23%25%2F%E7%81%AF?status=RETIRED',
    headers: { 'x-warehouse': 'north' },
    answer: result(`[${productJson}]`),
    gives: [product],
  },
  {
    name: 'productService.create',
    given: [form],
    sent: 'POST /api/products/new',
    body: formJson,
    answer: result(productJson),
    gives: product,
  },
  {
    name: 'productService.import',
    given: [[form, { title: 'Pin', price: '+.5', shelf: undefined }]],
    sent: 'POST /api/products/import',
    body: `[${formJson},{"title":"Pin","price":0.5}]`,
    answer: result(`${big}`),
    gives: big,
  },
  {
    name: 'productService.replace',
    given: [1n, form],
    sent: 'PUT /api/products/1',
    body: formJson,
    answer: result('"Done"'),
  },
  { name: 'productService.remove', given: [1n], sent: 'DELETE /api/products/1', answer: { status: 204, body: '' } },
  {
    name: 'productService.addPictures',
    given: [1n, { files: [new File(['one'], 'a.png'), new Blob(['two'])], caption: 'Lit' }],
    sent: 'POST /api/products/1/pictures',
    body: expect.stringMatching(
      /name="files"; filename="a.png".*\r\none\r\n.*name="files".*\r\ntwo\r\n.*"caption"\r\n\r\nLit/s,
    ),
    answer: result('["/a.png"]'),
    gives: ['/a.png'],
  },
  {
    name: 'productService.priceList',
    given: [],
    sent: 'GET /api/products/prices.csv',
    answer: { type: 'text/csv; charset=GBK', body: Uint8Array.of(0xb5, 0xc6, 0x2c, 0x31) },
    gives: '灯,1',
  },
  {
    name: 'orderService.place',
    given: [basket],
    sent: 'POST /api/orders/new',
    body: basketJson,
    answer: result(receiptJson),
    gives: receipt,
  },
  {
    name: 'orderService.search',
    given: [{ state: 'PAID', since: '2020-01-31T10:00:00' }, { page: 0 }],
    sent: 'POST /api/orders/search?page=0',
    body: '{"state":"PAID","since":"2020-01-31T10:00:00"}',
    answer: pageOf(receiptJson),
    gives: { ...page, data: [receipt] },
  },
  {
    name: 'orderService.annotate',
    given: [1n, { byLanguage: { en: 'Ring twice' } }],
    sent: 'PATCH /api/orders/1',
    body: '{"byLanguage":{"en":"Ring twice"}}',
    answer: { body: receiptJson },
    gives: receipt,
  },
  {
    name: 'orderService.invoice',
    given: [1n],
    sent: 'GET /api/orders/1/invoice',
    answer: { type: 'application/pdf', body: Uint8Array.of(0x25, 0xff, 0) },
    gives: Uint8Array.of(0x25, 0xff, 0),
  },
  {
    name: 'orderService.preview',
    hidden: true,
    given: [basket],
    sent: 'POST /api/orders/preview',
    body: basketJson,
    answer: result(receiptJson),
    gives: receipt,
  },
];

const document = () => JSON.parse(project.read('out/openapi.json'));

test('the cases are all the operations of the client and of the document', () => {
  const names = Object.entries<object>(shop.createClient()).flatMap(([service, functions]) =>
    Object.keys(functions).map((name) => `${service}.${name}`),
  );
  expect(cases.map(({ name }) => name).sort()).toEqual(names.sort());
  expect(operationIds(document())).toHaveLength(cases.filter(({ hidden }) => !hidden).length);
});

test.each(cases)('$name sends what the document accepts, and reads the answer', async (one) => {
  const [service = '', name = ''] = one.name.split('.');
  const client = await answering(one.answer);
  const value = await client[service][name](...one.given);
  expect(value instanceof Blob ? new Uint8Array(await value.arrayBuffer()) : value).toEqual(one.gives);
  const [request] = client.requests;
  expect(`${request.method} ${request.url}`).toBe(one.sent);
  expect(request.headers).toMatchObject(one.headers ?? {});
  expect(`${request.body}`).toEqual(one.body ?? '');
  expect(await refusals(document(), request)).toEqual(one.hidden ? ['no such operation'] : []);
});

test('the document does refuse a wrong request', async () => {
  const { productService, requests } = await answering(result('{}'));
  await productService.create({ ...form, shelf: 'attic' });
  await productService.search({}, { size: 0 });
  await productService.get('lamp');
  for (const request of requests) expect(await refusals(document(), request)).toHaveLength(1);
});

test('a value that cannot be sent as it is sends nothing', async () => {
  const { productService, requests } = await answering(result('[]'));
  for (const shelf of ['', '.', '..', undefined])
    await expect(productService.onShelf(shelf)).rejects.toThrow('{shelf} in /api/products/shelves/{shelf} cannot be');
  await expect(productService.create({ price: '1,"admin":true' })).rejects.toThrow('is not a number');
  await expect(productService.create({ price: '' })).rejects.toThrow('is not a number');
  await expect(productService.create({ categoryId: 2 ** 53 })).rejects.toThrow('is not an exact integer');
  await expect(productService.create({ title: Number.NaN })).rejects.toThrow('is not a number');
  expect(requests).toEqual([]);
});

const errors = [{ code: 4001, field: 'id' }];
const refusal = JSON.stringify({ code: 4001, message: 'No such product', errors });

test.each([
  [{ body: refusal }, { status: 200, code: 4001, errors, message: 'No such product' }],
  [
    { status: 404, body: refusal },
    { status: 404, code: 4001, errors },
  ],
  [
    { ...result('{}'), status: 500 },
    { status: 500, code: 0 },
  ],
  [
    { status: 502, type: 'text/html', body: '<p>' },
    { status: 502, code: undefined, errors: [] },
  ],
  [{ type: 'text/html', body: '<p>' }, { message: 'GET /api/products/{id}: the body is not JSON' }],
  [{ body: '{"id":1}' }, { message: expect.stringContaining('is not a Result') }],
  [result('[]'), { message: expect.stringContaining('expected an object') }],
  [result('{"id":1.5}'), { message: expect.stringContaining('1.5 is not an exact integer') }],
])('the answer %j is an ApiError', async (answer, expected) => {
  const error = await (await answering(answer)).productService.get(1n).catch((error: unknown) => error);
  expect(error).toBeInstanceOf(shop.ApiError);
  expect(error).toMatchObject(expected);
});

test('a failed Result is an error also in place of a file or of no body', async () => {
  const { orderService, productService } = await answering({ body: refusal });
  await expect(orderService.invoice(1n)).rejects.toMatchObject({ code: 4001 });
  await expect(productService.remove(1n)).rejects.toMatchObject({ code: 4001 });
});

test('the app supplies headers, a signal and its own HTTP function', async () => {
  const headers = async () => ({ Authorization: 'Bearer a', 'X-Trace': '1' });
  const { productService, requests } = await answering(result('{}'), { headers });
  await productService.get(1n, { headers: { 'x-trace': '2' } });
  await expect(productService.get(1n, { signal: AbortSignal.abort() })).rejects.toMatchObject({ name: 'AbortError' });
  expect(requests).toMatchObject([{ headers: { authorization: 'Bearer a', 'x-trace': '2' } }]);
  await productService.get(1n, { headers: { authorization: undefined } });
  expect(requests[1]?.headers).not.toHaveProperty('authorization');

  const http = async (url: string) => new Response(result(JSON.stringify({ title: url, id: `${big}` })).body);
  const own = shop.createClient({ baseUrl: '/shop/', http });
  expect(await own.productService.get(1n)).toEqual({ title: '/shop/api/products/1', id: big });
});

test('authorizations, authorities and enums are data', () => {
  expect(shop.authorizations.productService).toMatchObject({
    get: { mode: 'ANONYMOUS' },
    import: { rbac: { roles: ['ADMIN'], authorities: ['PRODUCT_EDIT'], combinator: 'OR' } },
    priceList: null,
  });
  expect(shop.ShopError.SOLD_OUT).toMatchObject({
    code: 4002,
    message2: '商品已售罄',
    error: { httpStatus: 'CONFLICT' },
  });
  expect(shop.authorities.ORDER_VIEW).toMatchObject({ code: 7004, permission: 'order:view', title: '查看订单' });
  const leaf = (label: string, code: number) => ({ kind: 'LEAF', label, code });
  const branch = (label: string, ...children: object[]) => ({ kind: 'BRANCH', label, children });
  expect(shop.authorityTree).toMatchObject({
    kind: 'ROOT',
    children: [
      branch(
        'catalog',
        branch('product', leaf('edit', 7001), leaf('delete', 7002)),
        branch('picture', leaf('add', 7003)),
      ),
      branch('order', leaf('view', 7004)),
    ],
  });
});
