import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { type Project, repositoryRoot } from '../../support/project.js';

export const shopRoots = ['shop', 'shop-api'].flatMap((name) => [
  '--proto',
  join(repositoryRoot, 'fixtures', name, 'proto'),
]);

/** Writes the document into `out` and the client into `out/client`. */
export function writeClient(project: Project, ...flags: string[]) {
  return project.ok('api', '--out', 'out', '--client', ...flags);
}

export function importClient(project: Project, file = 'index.ts') {
  return import(join(project.cwd, 'out/client', file));
}

export function apiProto(...declarations: string[]): string {
  const imports = ['apihug/protobuf/swagger/annotations', 'apihug/protobuf/extend/constant', 'google/protobuf/empty'];
  const header = ['syntax = "proto3";', 'package app;', ...imports.map((name) => `import "${name}.proto";`)];
  return [...header, ...declarations].join('\n');
}

export interface Received {
  readonly method: string;
  readonly url: string;
  readonly headers: IncomingHttpHeaders;
  readonly body: Buffer;
}

export interface Answer {
  readonly status?: number;
  readonly type?: string;
  readonly body: string | Uint8Array;
}

/** `data` is JSON text, so that its numbers can have any length. */
export const result = (data: string): Answer => ({ body: `{"code":0,"message":"OK","errors":[],"data":${data}}` });

/** A server on loopback until the test ends. */
export async function serve(answer: (request: Received) => Answer) {
  const requests: Received[] = [];
  const server = createServer(async (incoming, response) => {
    const { method = '', url = '', headers } = incoming;
    const request = { method, url, headers, body: await buffer(incoming) };
    requests.push(request);
    const { status = 200, type = 'application/json', body } = answer(request);
    response.writeHead(status, { 'content-type': type }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close().closeAllConnections();
  });
  return { baseUrl: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests };
}

export const hostile = `*/ \`\${1}\` '"\\ \u2028 </script> @deprecated\n商品`;
const quoted = JSON.stringify(hostile);

export const awkwardNames =
  'Promise Error Record Blob Object Array ReturnType delete string_ class undefined globalThis exports __proto__ constructor ApiError forms createClient RequestItem Name models http'.split(
    ' ',
  );

/** Texts and names that would break code that pasted them. */
export const awkwardProto = apiProto(
  ...awkwardNames.map((name) => `message ${name} { int64 id = 1; }`),
  `enum default { FIRST = 0; toString = 1 [(hope.constant.field) = { code: 7, message: ${quoted} }]; }`,
  'message Kinds { enum Kind { __proto__ = 0; } Kind kind = 1; }',
  `message Text {
    option (hope.swagger.schema) = { json_schema: { description: ${quoted} } };
    string note = 1 [(hope.swagger.field) = { description: ${quoted}, example: ${quoted} }];
    map<string, int64> counts = 2;
    ${awkwardNames.map((name, index) => `.app.${name} field${index} = ${index + 3};`).join('\n')}
  }`,
  'message Upload { bytes file = 1; Blob blob = 2; int64 id = 3 [(hope.swagger.field) = { nullable: false read_only: true }]; }',
  'message Filter { string constructor = 1; Promise inner = 2; }',
  `service Promise_ {
    option (hope.swagger.svc) = { path: "/p", description: ${quoted} };
    rpc delete(Text) returns (Text) { option (hope.swagger.operation) = {
      post: "/{class}/{input}/{the-id}" summary: ${quoted} deprecated: true authorization: { expression: ${quoted} }
      parameters: {
        parameter: { name: "the-id", in: PATH, schema: { format: LONG } }
        parameter: { name: "input", in: PATH, schema: { format: STRING } }
        parameter: { name: "class", in: PATH, schema: { format: STRING } }
      }
    }; }
    rpc Delete(Filter) returns (Error) { option (hope.swagger.operation) = { get: "/list" pageable: true raw: true }; }
    rpc __proto__(Upload) returns (Record) { option (hope.swagger.operation) = { post: "/up" multipart: true }; }
    rpc Form(Promise) returns (Record) {
      option (hope.swagger.operation) = { post: "/form" consumes: "application/x-www-form-urlencoded" };
    }
  }`,
);
