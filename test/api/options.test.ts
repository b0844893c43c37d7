import { expect, test } from 'vitest';
import { templatePath } from '../../src/project/templates.js';
import { lacksProtoc, protoc } from '../proto/support.js';
import { createProject } from '../support/project.js';
import { protoFile } from '../support/proto.js';
import { apiProto } from './client/support.js';
import { apiField, operationsOf, readFolder, readProject, rpc, service } from './support.js';

const operationWith = (options: string) =>
  operationsOf(readProject(protoFile(service(rpc('Get', `get: "/a" ${options}`)))).api)[0];

test.each([
  ['MEDIA_TYPE_UNSPECIFIED', 'application/json'],
  ['APPLICATION_VND_OPEN_XML_FORMATS_XLSX', 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet'],
  ['APPLICATION_TAR', 'application/x-tar'],
  ['IMAGE_SVG_XML', 'image/svg+xml'],
  ['3', 'application/pdf'],
  ['49', 'video/quicktime'],
])('the response_media_type %s is %s', (name, mediaType) => {
  expect(operationWith(`response_media_type: ${name}`)?.response.mediaTypes).toEqual([mediaType]);
});

test('a misspelt response_media_type is no media type of its own', () => {
  expect(() => operationWith('response_media_type: TEXT_PLAN')).toThrow('unknown value "TEXT_PLAN"');
});

test('the deprecated role checker MEMBER is read', () => {
  const operation = operationWith('authorization: { rbac: { predefined_role_checker: MEMBER } }');
  expect(operation?.authorization).toMatchObject({ rbac: { predefinedRoleChecker: 'MEMBER' } });
});

test('the format UNKNOWN is no format, and keys without an effect give a warning', () => {
  const options = 'format: UNKNOWN additionalProperties: { max_length: 3 } array: "a" extensions: { key: "x-a" }';
  const { api, warnings } = readProject(protoFile(`message Form { ${apiField('int64 id = 1', options)} }`));
  expect(api.messages.get('Form')?.fields).toMatchObject([{ type: { kind: 'int64' } }]);
  expect(warnings.map(({ message }) => message)).toEqual(
    ['additionalProperties', 'array', 'extensions'].map(
      (key) => `"${key}" has no effect on the document or the client`,
    ),
  );
});

test.skipIf(lacksProtoc)('protoc compiles the keys that only give a warning', () => {
  const options = `get: "/a" response_media_type: APPLICATION_VND_MS_EXCEL schemes: HTTPS
    responses: { key: "404" value: { description: "Gone" } }
    security: { security_requirement: { key: "oauth" value: { scope: "read" } } }
    extensions: { key: "x-a" value: { bool_value: true } }
    request_schema: { format: UNKNOWN additionalProperties: {} } response_schema: { format: LONG }`;
  const { cwd } = createProject({ 'proto/app.proto': apiProto(service(rpc('Get', options))) });
  protoc(cwd, '-Iproto', `-I${templatePath('definitions')}`, '-oout.pb', 'proto/app.proto');
  expect(readFolder(cwd).warnings).toHaveLength(6);
});
