// An Api as an OpenAPI 3.1 document.
import type { Api } from '../api.js';
import { jsonText, type Parts, unlessEmpty } from '../json.js';
import type { OutputFolder } from '../output.js';
import { envelopeSchemas } from './envelopes.js';
import { pathsOf, securitySchemes } from './paths.js';
import { published } from './published.js';
import { enumSchema, messageSchema } from './schema.js';

const fileName = 'openapi.json';
/** JSON has no comments, so the first key tells our file from a user's. */
const banner = '{\n  "x-generated-by": "hope-db"';

export function documentFolder(api: Api, out: string): OutputFolder {
  const text = `${jsonText(documentOf(published(api)))}\n`;
  return { path: out, names: /^openapi\.json$/, banner, files: new Map([[fileName, text]]) };
}

function documentOf(api: Api): Parts {
  const operations = api.services.flatMap((service) => service.operations);
  const schemas = Object.fromEntries([
    ...[...api.messages].map(([name, message]) => [name, messageSchema(message, api)] as const),
    ...[...api.enums].map(([name, enumeration]) => [name, enumSchema(enumeration, api)] as const),
  ]);
  return {
    'x-generated-by': 'hope-db',
    openapi: '3.1.0',
    info: api.info,
    externalDocs: api.externalDocs && { ...api.externalDocs },
    tags: unlessEmpty(api.tags.map((tag) => ({ ...tag, externalDocs: tag.externalDocs && { ...tag.externalDocs } }))),
    paths: pathsOf(operations, api),
    components: { schemas: { ...schemas, ...envelopeSchemas }, securitySchemes },
  };
}
