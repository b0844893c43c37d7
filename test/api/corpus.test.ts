import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import {
  type Content,
  corpus,
  corpusText,
  type Document,
  type Operation,
  operationsOf,
  type Schema,
} from './documents.js';

const read = (path: string, without?: string) =>
  JSON.parse(readFileSync(join(corpus ?? '', path), 'utf8'), (key, value) => (key === without ? undefined : value));
const nameIn = ($ref = ''): string => $ref.replace(/.*\//, '');
const mapValues = <From, To>(record: Record<string, From>, map: (value: From, key: string) => To) =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, map(value, key)]));

/** The components that no proto declares: envelopes, and what they are made of. */
const isEnvelope = (name: string): boolean => /^(?:hope\.|Common)|^(?:Error|ProblemPhase|ProblemSeverity)$/.test(name);

/** What both documents must say alike of a value. Examples are left out: ApiHug's are lost, or not of the value's type. */
function facts(schema: Schema): object {
  const { $ref, type, format, items, title, description, minimum, maximum, minLength, maxLength } = schema;
  // Their fault: `type: object` and the values stand beside a reference to an enum.
  if ($ref) return { ref: nameIn($ref), title, description };
  const { dateFormat } = (schema['x-hope-field'] ?? {}) as { dateFormat?: string };
  return {
    // Their fault: a 64-bit integer is a `number`.
    type: format === 'int64' ? 'integer' : type,
    // Their fault: a time without a zone is a `date-time`.
    format: dateFormat && format === 'date-time' ? undefined : format,
    items: items && facts({ ...items, title: undefined, description: undefined }),
    ...{ dateFormat, title, description, minimum, maximum, minLength, maxLength },
  };
}

/** With the envelopes spelled out, down to the names of their properties: their texts are each generator's own. */
function payload(schema: Schema, document: Document): object {
  const { schemas } = document.components;
  const parts = [...(schema.allOf ?? []), schema].map(
    (part) => (isEnvelope(nameIn(part.$ref)) && schemas[nameIn(part.$ref)]) || part,
  );
  const { data, ...others }: Record<string, Schema> = Object.assign({}, ...parts.map(({ properties }) => properties));
  return data
    ? { around: Object.keys(others), data: payload(data, document) }
    : facts({ ...schema, description: undefined });
}

const payloads = (content: Content | undefined, document: Document) =>
  content && mapValues(content, ({ schema }) => payload(schema, document));

/** Their fault: a GET's message and the page request are one parameter each, though they travel as flat keys. */
function flatParameters({ parameters = [] }: Operation, { components }: Document): object[] {
  return parameters.flatMap((parameter) => {
    const {
      name,
      in: location,
      required = false,
      schema,
    } = components.parameters?.[nameIn(parameter.$ref)] ?? parameter;
    const { properties = { [name]: schema } } = components.schemas[nameIn(schema.$ref)] ?? schema;
    return Object.entries(properties).map(([key, value]) => ({
      name: key,
      location,
      required,
      ...facts({ ...value, title: undefined, description: undefined }),
    }));
  });
}

describe.skipIf(!corpus)("ApiHug's sample projects (HOPE_DB_CORPUS)", () => {
  test("rad has the 60 operations of ApiHug's model", () => {
    const services: Record<string, { items: { httpMethod: string; path: string }[] }> =
      read('rad/apihug-model.json').services;
    const routes = Object.values(services).flatMap(({ items }) => items.map((one) => `${one.httpMethod} ${one.path}`));
    expect(routes).toHaveLength(60);
    expect([...operationsOf(JSON.parse(corpusText('rad'))).keys()].sort()).toEqual(routes.sort());
  });

  test("rad has ApiHug's priorities, authorization, and codes and texts of enums", () => {
    const ours: Document = JSON.parse(corpusText('rad'));
    // `documentation` holds a proto's comments, which we publish only in place of a description.
    const theirs: Document = read('rad/apihug-openapi.json', 'documentation');
    for (const [route, operation] of operationsOf(theirs)) {
      const { priority, authorization } = operation['x-hope-operation'] as Record<string, unknown>;
      expect
        .soft(operationsOf(ours).get(route)?.['x-hope-operation'], route)
        .toMatchObject({ priority, authorization });
    }
    for (const [name, schema] of Object.entries(theirs.components.schemas).filter(([, schema]) => schema.enum)) {
      const { isError, 'x-enum-extensions': values } = schema['x-hope-component'] as Record<string, unknown>;
      expect
        .soft(ours.components.schemas[name]?.['x-hope-component'], name)
        .toEqual({ isError, 'x-enum-extensions': values });
    }
  });

  describe.each([
    { project: 'rad', lostOperations: 10 },
    { project: 'student', lostOperations: 0 },
  ])("$project agrees with ApiHug's document", ({ project, lostOperations }) => {
    let ours: Document;
    let theirs: Document;
    beforeAll(() => {
      ours = JSON.parse(corpusText(project));
      theirs = read(`${project}/apihug-openapi.json`);
    });

    test('in its paths', () => {
      expect(Object.keys(ours.paths).sort()).toEqual(Object.keys(theirs.paths).sort());
      // Their fault: only the last method of a path is kept.
      expect(operationsOf(ours).size - operationsOf(theirs).size).toBe(lostOperations);
    });

    test('in its operations', () => {
      const own = operationsOf(ours);
      for (const [route, expected] of operationsOf(theirs)) {
        const summarize = (operation: Operation, document: Document) => ({
          tags: operation.tags ?? [],
          summary: operation.summary || undefined,
          description: operation.description,
          parameters: flatParameters(operation, document),
          body: payloads(operation.requestBody?.content, document),
          // Their fault: an operation that returns Empty has no responses.
          response: expected.responses && payloads(operation.responses?.[200].content, document),
        });
        expect.soft(summarize(own.get(route) ?? {}, ours), route).toEqual(summarize(expected, theirs));
      }
    });

    test('in its messages and enums', () => {
      const declared = ({ components }: Document) =>
        Object.keys(components.schemas).filter((name) => !isEnvelope(name));
      const isOldError = (name: string) =>
        project === 'student' && JSON.stringify(ours.components.schemas[name]).includes('"isError":true');
      // The older generator leaves out error enums.
      expect(
        declared(ours)
          .filter((name) => !isOldError(name))
          .sort(),
      ).toEqual(declared(theirs).sort());

      // The older generator says no more of these two than that they are required.
      if (project === 'student') {
        const { SampleRequest, ExampleRequest } = theirs.components.schemas;
        Object.assign(SampleRequest?.properties?.age ?? {}, { minimum: 0 }); // It is unsigned.
        Object.assign(ExampleRequest?.properties?.name ?? {}, { minLength: 1 }); // It has `empty: FALSE`.
      }

      for (const name of declared(theirs)) {
        const summarize = ({ description, properties = {}, required, oneOf, enum: values }: Schema = {}) => ({
          description,
          properties: Object.entries(mapValues(properties, facts)),
          // Their fault: the newer generator loses `required`.
          required: project === 'student' ? required : undefined,
          // Their fault: the older generator lists an enum's values with `const`.
          values: (oneOf as Schema[] | undefined)?.map((choice) => choice.const) ?? values,
        });
        const expected = summarize(theirs.components.schemas[name]);
        // The newer generator puts the proto's comments before the description.
        if (project === 'rad') expected.description = (expected.description as string | undefined)?.split('\n').at(-1);
        expect.soft(summarize(ours.components.schemas[name]), name).toEqual(expected);
      }
    });
  });
});
