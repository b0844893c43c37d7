import type { IncomingMessage } from 'node:http';
import * as hope from 'hope-db/runtime';

const maxBodyBytes = 100_000;

export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export async function readJson(request: IncomingMessage): Promise<Record<string, unknown>> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) {
    size += chunk.length;
    if (size <= maxBodyBytes) chunks.push(chunk);
  }
  if (size > maxBodyBytes) throw new HttpError(413, 'the body is too large');
  try {
    const body: unknown = JSON.parse(Buffer.concat(chunks).toString());
    if (typeof body === 'object' && body !== null && !Array.isArray(body)) return { ...body };
  } catch {
    // Refused below, like any other body that is no object.
  }
  throw new HttpError(400, 'the body must be a JSON object');
}

export async function parse<Value>(schema: hope.InputSchema<Value>, input: unknown): Promise<Value> {
  const result = await schema['~standard'].validate(input);
  if (result.issues) throw new HttpError(400, result.issues.map(({ message }) => message).join('; '));
  return result.value;
}

const statuses = [
  [hope.ValidationError, 400],
  [hope.NotFoundError, 404],
  [hope.StaleVersionError, 409],
  [hope.UniqueViolationError, 409],
  [hope.ForeignKeyViolationError, 422],
] as const;

/** The status and body for an error. What is not the request's fault is logged, and not shown. */
export function answerTo(error: unknown): [status: number, body: object] {
  const status = error instanceof HttpError ? error.status : statuses.find(([kind]) => error instanceof kind)?.[1];
  if (status && error instanceof Error) return [status, { error: error.message }];
  console.error(error);
  return [500, { error: 'something went wrong' }];
}
