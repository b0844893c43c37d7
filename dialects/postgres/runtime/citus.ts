import { HopeDbError } from '../../../src/errors.js';

/** Policies are applied on the workers, which must therefore hear of the tenant. Without Citus, it does nothing. */
export const passSettingsOn = "set local citus.propagate_set_commands = 'local'";

/** A shard, and each of its constraints, has its number after its name. A long name is first cut and given a hash. */
const shardSuffix = /_\d{6,}$/;
const hashSuffix = /_[\da-f]{8}$/;

/** The constraint that an error is about, and its table. Citus passes on only the text of a worker's error. */
export function namesInError(error: Error): { readonly name?: string; readonly table?: string } {
  const [name, table] = [textIn(error, 'constraint'), textIn(error, 'table')];
  if (name !== undefined) {
    const shard = shardSuffix.exec(name)?.[0];
    return shard && table?.endsWith(shard) ? { name: unsharded(name), table: unsharded(table) } : { name, table };
  }
  const quoted = Array.from(error.message.matchAll(/["«»] ?([^"«»]+_\d{6,}) ?["«»]/g), ([, one = '']) =>
    unsharded(one),
  );
  // The table that was written comes before the constraint, and one that refers to it comes after.
  const [first, second, third] = quoted;
  return second === undefined ? { name: first, table } : { name: second, table: third ?? first };
}

function unsharded(name: string): string {
  const whole = name.replace(shardSuffix, '');
  return Buffer.byteLength(name) > 59 ? whole.replace(hashSuffix, '…') : whole;
}

/** The source files of Citus that plan and run queries. The server gives the file with each error, in any language. */
const citusFiles =
  /^(multi_\w+|distributed_planner|query_pushdown_planning|recursive_planning|insert_select_\w+|relation_access_tracking|citus_\w+|adaptive_executor|local_distributed_join_planner)\.c$/;

/** Says what to do about a statement that Citus cannot run. Any other error is given back as it is. */
export function explainRefusal(error: unknown): unknown {
  if (!(error instanceof Error) || !citusFiles.test(textIn(error, 'file') ?? '')) return error;
  const code = textIn(error, 'code');
  if (code !== '0A000' && !/repartition|foreign key to reference table/.test(error.message)) return error;
  const refusal = new HopeDbError(`Citus cannot run this statement: ${error.message}`, {
    details: [textIn(error, 'detail') ?? []].flat(),
    hint: 'a query on one tenant goes to one shard and has few such limits: use db.as({ tenant }), or filter each table by its tenant',
  });
  return Object.assign(refusal, { code, cause: error });
}

function textIn(error: Error, property: string): string | undefined {
  const value: unknown = Reflect.get(error, property);
  return typeof value === 'string' ? value : undefined;
}
