import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv8/dist/2020.js';
import { describe, expect, test } from 'vitest';
import { typeErrors } from '../codegen/typescript.js';
import { createProject } from '../support/project.js';
import { corpus, corpusText, type Document, shopText } from './documents.js';

const generator = createRequire(createRequire(import.meta.url).resolve('outside-generator/package.json'));
const generatorCli = join(dirname(generator.resolve('openapi-typescript/package.json')), 'bin/cli.js');

const projects = [
  {
    name: 'the shop',
    text: shopText,
    use: `
      type Found = paths['/api/products/search']['get']['responses'][200]['content']['application/json'];
      export const firstId = (found: Found): number | undefined => found.data?.data?.[0]?.id;
      // @ts-expect-error: a line has a quantity.
      export const basket: components['schemas']['Basket'] = { email: 'a@b', lines: [{ productId: 1 }] };`,
  },
  {
    name: 'rad (HOPE_DB_CORPUS)',
    text: corpus && (() => corpusText('rad')),
    use: `export const path: paths['/api/roles/roles/{roleId}']['get']['parameters']['path'] = { roleId: 1 };`,
  },
  {
    name: 'student (HOPE_DB_CORPUS)',
    text: corpus && (() => corpusText('student')),
    use: `export const request: components['schemas']['ExampleRequest'] = { name: 'Ann' };`,
  },
];

for (const { name, text, use } of projects) {
  describe.skipIf(!text)(`the document of ${name}`, () => {
    const read = (): string => (text ? text() : '');

    test('passes an outside validator, and each reference leads somewhere', async () => {
      const validator = new Validator();
      expect(await validator.validate(JSON.parse(read()))).toEqual({ valid: true });
      expect(validator.version).toBe('3.1');
      expect(() => validator.resolveRefs()).not.toThrow();
    });

    // The validator of OpenAPI 3.1 does not look into schemas.
    test('has components that are valid JSON Schema', () => {
      const ajv = new Ajv2020();
      const { components }: Document = JSON.parse(read());
      expect(Object.entries(components.schemas).filter(([, schema]) => !ajv.validateSchema(schema))).toEqual([]);
    });

    test("gives an outside generator's client that compiles", () => {
      const project = createProject({
        'openapi.json': read(),
        'use.ts': `import type { components, paths } from './client.js';\n${use}`,
      });
      execFileSync(process.execPath, [generatorCli, 'openapi.json', '--output', 'client.ts'], { cwd: project.cwd });
      expect(typeErrors(project)).toBe('');
    });
  });
}
