import { groupBy } from '../../group-by.js';
import type { Api, Authorization, Body, Operation, Parameter, Response } from '../api.js';
import { isJson } from '../read/media-types.js';
import { wrapIn } from './envelopes.js';
import { type Parts, unlessEmpty } from './json.js';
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
    requestBody: body && { content: contentOf(body.mediaTypes, (bytes) => bodySchema(body, api, bytes)) },
    responses: {
      200: {
        description: description ?? summary ?? 'OK',
        content: contentOf(response.mediaTypes, (bytes) => responseSchema(response, api, bytes)),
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

function contentOf(mediaTypes: readonly string[], schemaFor: (bytes: Bytes) => Parts): Parts | undefined {
  const isText = (type: string): boolean => isJson(type) || type.startsWith('application/x-www-form-urlencoded');
  return unlessEmpty(
    Object.fromEntries(mediaTypes.map((type) => [type, { schema: schemaFor(isText(type) ? 'base64' : 'file') }])),
  );
}

/** The message of an upload is spelled out, because its component says that its bytes are Base64. */
function bodySchema({ type }: Body, api: Api, bytes: Bytes): Parts {
  const message = bytes === 'file' && type.kind === 'message' ? api.messages.get(type.name) : undefined;
  return message ? messageSchema(message, api, bytes) : typeSchema(type, api, bytes);
}

/** In place of `google.protobuf.Empty`, a server may send a word such as "Success". */
function responseSchema({ type = { kind: 'string' }, envelope }: Response, api: Api, bytes: Bytes): Parts {
  return wrapIn[envelope](typeSchema(type, api, bytes));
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
