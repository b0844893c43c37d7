import type { EventEmitter } from 'node:events';
import type { FieldDef, PoolClient, QueryArrayResult, Submittable, Connection as Wire } from 'pg';

export type Answer = QueryArrayResult | QueryArrayResult[];

export interface Query {
  readonly text: string;
  readonly values: unknown[];
  /** `String` for a type that is kept as text. */
  getTypeParser(oid: number): (text: string) => unknown;
}

/** The parts of `pg.Query` that its types leave out. */
interface DriverQuery extends Submittable {
  requiresPreparation(): boolean;
  prepare(wire: Wire): void;
  handleCommandComplete(message: unknown, wire: Wire): void;
}

/** pg-native has none. */
export function wireOf(client: PoolClient): EventEmitter | undefined {
  return Reflect.get(client, 'connection');
}

/** The app's pool may come from another copy of the driver. A wrapper around its connections may hide the class. */
function queryClassOf(client: PoolClient): new (...parameters: unknown[]) => DriverQuery {
  return Reflect.get(client.constructor, 'Query');
}

export function canSendStatement(client: PoolClient): boolean {
  return wireOf(client) !== undefined && typeof queryClassOf(client) === 'function';
}

/** Rows come as arrays. A text without parameters may be several statements. */
export function sendQuery(client: PoolClient, query: Query): Promise<Answer> {
  const { text, values, getTypeParser } = query;
  if (values.length > 0 && canSendStatement(client)) return sendStatement(client, query);
  return client.query({ text, rowMode: 'array', types: { getTypeParser } }, values);
}

/**
 * Sends one statement, and takes its rows as they come off the wire: pg would make a template of an object for each
 * result, and a copy of each row. `first` gives no rows, and goes ahead in the same round trip and implicit transaction.
 */
export async function sendStatement(client: PoolClient, query: Query, first?: string): Promise<Answer> {
  let fields: FieldDef[] = [];
  const rows: unknown[][] = [];
  try {
    const answer = await new Promise<QueryArrayResult>((resolve, reject) => {
      const done = (error: Error | null, result: QueryArrayResult): void => (error ? reject(error) : resolve(result));
      const sent = new (queryClassOf(client))(query.text, query.values, done);
      // V8 counts a function that is assigned to a property as long-lived, and would keep the rows as long.
      Object.assign(sent, {
        handleRowDescription: (message: { fields: FieldDef[] }) => (fields = message.fields),
        handleDataRow: (message: { fields: unknown[] }) => rows.push(message.fields),
      });
      if (first !== undefined) precede(sent, first);
      client.query(sent);
    });
    parseInPlace(rows, fields, query);
    return Object.assign(answer, { fields, rows });
  } catch (error) {
    // As pg does, so that the stack leads to the app's call and not to the socket.
    if (error instanceof Error) Error.captureStackTrace(error);
    throw error;
  }
}

function precede(query: DriverQuery, first: string): void {
  const { prepare, handleCommandComplete } = query;
  Object.assign(query, {
    requiresPreparation: () => true,
    prepare(wire: Wire) {
      wire.parse({ name: '', text: first, types: [] }, true);
      wire.bind({}, true);
      wire.execute({}, true);
      prepare.call(query, wire);
    },
    handleCommandComplete() {
      query.handleCommandComplete = handleCommandComplete;
    },
  });
}

function parseInPlace(rows: readonly unknown[][], fields: readonly FieldDef[], { getTypeParser }: Query): void {
  fields.forEach(({ dataTypeID }, at) => {
    const parse = getTypeParser(dataTypeID);
    if (parse === String) return;
    for (const row of rows) if (row[at] !== null) row[at] = parse(String(row[at]));
  });
}
