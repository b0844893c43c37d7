import { groupBy } from '../../group-by.js';
import type { Api, Authorization, Body, Operation, Parameter, Response } from '../api.js';
import { type Parts, unlessEmpty } from '../json.js';
import { isJson } from '../read/media-types.js';
import { wrapIn } from './envelopes.js';
import { type Bytes, messageSchema, typeSchema, valueSchema } from './schema.js';

export const securitySchemes: Parts = { bearer: { type: 'http', scheme: 'bearer' } };

export function pathsOf(operations: readonly Operation[], api: Api): Parts {
  return Object.fromEntries(
    [...groupBy(operations, ({ path }) => path)].map(([path, group]) => [
      path,
      Object.fromEntries(group.map((operation) => [operation.method, operationOf(operation, api)])),
    ]),
  );
}

function operationOf(operation: Operation, api: Api): Parts {
  const { summary, description, externalDocs, body, response, authorization } = operation;
  const isOpen = authorization && 'mode' in authorization && authorization.mode === 'ANONYMOUS';
  return {
    operationId: operation.id,
    tags: unlessEmpty(operation.tags),
    summary,
    description,
    externalDocs: externalDocs && { ...externalDocs },
    deprecated: operation.deprecated || undefined,
    parameters: unlessEmpty(operation.parameters.map((parameter) => parameterOf(parameter, api))),
    requestBody: body && { content: contentOf(body.mediaTypes, (type) => bodySchema(body, type, api)) },
    responses: {
      200: {
        description: description ?? summary ?? 'OK',
        content: contentOf(response.mediaTypes, (type) => responseSchema(response, type, api)),
      },
    },
    security: isOpen ? [] : [{ bearer: [] }],
    'x-hope-operation': unlessEmpty({
      priority: operation.priority,
      group: operation.group,
      questions: unlessEmpty(operation.questions),
      authorization: authorization && authorizationOf(authorization),
    }),
  };
}

function parameterOf(parameter: Parameter, api: Api): Parts {
  const { description, deprecated, ...schema } = valueSchema(parameter, api);
  const required = parameter.required || parameter.in === 'path' || undefined;
  return { name: parameter.name, in: parameter.in, description, required, deprecated, schema };
}

function contentOf(mediaTypes: readonly string[], schemaFor: (mediaType: string) => Parts): Parts | undefined {
  return unlessEmpty(Object.fromEntries(mediaTypes.map((type) => [type, { schema: schemaFor(type) }])));
}

function bytesIn(mediaType: string): Bytes {
  return isJson(mediaType) || mediaType.startsWith('application/x-www-form-urlencoded') ? 'base64' : 'file';
}

/** The message of an upload is spelled out, because its component says that its bytes are Base64. */
function bodySchema({ type }: Body, mediaType: string, api: Api): Parts {
  const bytes = bytesIn(mediaType);
  const message = bytes === 'file' && type.kind === 'message' ? api.messages.get(type.name) : undefined;
  return message ? messageSchema(message, api, bytes) : typeSchema(type, api, bytes);
}

/** In place of `google.protobuf.Empty`, a server may send a word such as "Success". Only JSON has an envelope. */
function responseSchema({ type = { kind: 'string' }, envelope }: Response, mediaType: string, api: Api): Parts {
  return wrapIn[isJson(mediaType) ? envelope : 'none'](typeSchema(type, api, bytesIn(mediaType)));
}

function authorizationOf(authorization: Authorization): Parts {
  if ('mode' in authorization) return { lowLimitRiskyMode: authorization.mode };
  if ('expression' in authorization) return { expression: authorization.expression };
  const { roles, predefinedRoleChecker, authorities, combinator } = authorization.rbac;
  return {
    rbac: {
      roles: roles.length > 0 ? { roles } : undefined,
      predefinedRoleChecker,
      authorities: unlessEmpty(authorities),
      combinator,
    },
  };
}
