import { join } from 'node:path';
import type { Api } from '../../src/api/api.js';
import { documentFolder } from '../../src/api/openapi/index.js';
import { readFolder, shopApi } from './support.js';

/** The parts of OpenAPI that the tests look into, in our documents and in ApiHug's. */
export interface Schema {
  $ref?: string;
  type?: string | string[];
  format?: string;
  pattern?: string;
  items?: Schema;
  allOf?: Schema[];
  properties?: Record<string, Schema>;
  required?: string[];
  [keyword: string]: unknown;
}

export interface Parameter {
  $ref?: string;
  name: string;
  in: string;
  description?: string;
  required?: boolean;
  schema: Schema;
}

export type Content = Record<string, { schema: Schema }>;

export interface Operation {
  parameters?: Parameter[];
  requestBody?: { content: Content };
  responses?: { 200: { description: string; content?: Content } };
  [key: string]: unknown;
}

export interface Document {
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema>; parameters?: Record<string, Parameter> };
  [key: string]: unknown;
}

export const corpus = process.env.HOPE_DB_CORPUS;

export const documentText = (api: Api): string => documentFolder(api, '/out').files.get('openapi.json') ?? '';
export const shopText = (): string => documentText(shopApi());
export const corpusText = (name: string): string => documentText(readFolder(join(corpus ?? '', name)).api);

/** By `GET /path`. */
export function operationsOf({ paths }: Document): Map<string, Operation> {
  return new Map(
    Object.entries(paths).flatMap(([path, item]) =>
      Object.entries(item).map(([method, operation]) => [`${method.toUpperCase()} ${path}`, operation] as const),
    ),
  );
}
