import type { EventEmitter } from 'node:events';
import { HopeDbError } from '../../../src/errors.js';

/** Policies are applied on the workers, which must therefore hear of the tenant. Without Citus, it does nothing. */
export const passSettingsOn = "set local citus.propagate_set_commands = 'local'";

export const visitShardsInTurn = "set local citus.multi_shard_modify_mode = 'sequential'";

/** A shard, and each of its constraints, has its number after its name. A long name is first cut and given a hash. */
const shardSuffix = /_\d{6,}$/;
const hashSuffix = /_[\da-f]{8}$/;

/** The constraint that an error is about, and its table. Citus passes on only the text of a worker's error. */
export function namesInError(
  error: Error,
  isOwnTable: (name: string) => boolean,
): { readonly name?: string; readonly table?: string } {
  const [name, table] = [textIn(error, 'constraint'), textIn(error, 'table')];
  if (name !== undefined && table !== undefined && !isOwnTable(table)) {
    // The coordinator has its own copy of a reference table, and may have shards.
    const number = shardSuffix.exec(table)?.[0];
    if (number && name.endsWith(number)) return { name: unsharded(name), table: unsharded(table) };
  }
  if (name !== undefined || !isOfCitus(error)) return { name, table };
  const names = Array.from(error.message.matchAll(/["«»] ?([^"«»]+?) ?["«»]/g), ([, one = '']) => one);
  // A check that was made with its table has no number.
  const quoted = names.some(isOfShard) ? names.map(unsharded) : [];
  // The table that was written comes before the constraint, and one that refers to it comes after.
  const [first, second, third] = quoted;
  return second === undefined ? { name: first, table } : { name: second, table: third ?? first };
}

function isOfShard(name: string): boolean {
  return shardSuffix.test(name);
}

function unsharded(name: string): string {
  if (!isOfShard(name)) return name;
  const whole = name.replace(shardSuffix, '');
  return Buffer.byteLength(name) > 59 ? whole.replace(hashSuffix, '…') : whole;
}

/** The source files of Citus that plan and run queries. The server gives the file with each error, in any language. */
const citusFiles =
  /^(multi_\w+|distributed_planner|query_pushdown_planning|recursive_planning|insert_select_\w+|relation_access_tracking|citus_\w+|adaptive_executor|local_distributed_join_planner)\.c$/;

function isOfCitus(error: Error): boolean {
  return (
    citusFiles.test(textIn(error, 'file') ?? '') || /^while executing command on /m.test(textIn(error, 'where') ?? '')
  );
}

const toOneShard = 'keep it to one tenant: use db.as({ tenant }), or filter each table by its tenant';

/** What to do instead, by the words of an error that has nothing to do with the number of shards. */
const hints: readonly (readonly [RegExp, string])[] = [
  [/STABLE|VOLATILE|IMMUTABLE/, 'read the values first, and write the results'],
  [/^COPY FROM not supported with row-level/, 'read the rows first, and write them with createMany or upsertMany'],
  [
    /because there was a parallel/,
    `write to the shared table first, or begin the transaction with: ${visitShardsInTurn}`,
  ],
];

/** Says what to do about a statement that Citus cannot run. Any other error is given back as it is. */
export function explainRefusal(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  const { message } = error;
  const code = textIn(error, 'code');
  const isRefusal = code === '0A000' || /repartition|because there was a parallel/.test(message);
  if (!isRefusal || !isOfCitus(error)) return error;
  const refusal = new HopeDbError(`Citus cannot run this statement: ${message}`, {
    details: [textIn(error, 'detail') ?? []].flat(),
    hint: hints.find(([words]) => words.test(message))?.[1] ?? toOneShard,
  });
  return Object.assign(refusal, { code, cause: error });
}

interface Notice {
  readonly message?: string;
  readonly code?: string;
  readonly where?: string;
}

/** When a worker's commit breaks a deferred constraint, Citus says which in a warning, and not in its error. */
export async function withCauseOfFailedCommit<Value>(
  client: EventEmitter,
  commit: () => Promise<Value>,
): Promise<Value> {
  let broken: Notice | undefined;
  const listen = (notice: Notice): void => {
    if (notice.code?.startsWith('23')) broken ??= notice;
  };
  client.on('notice', listen);
  try {
    return await commit();
  } catch (error) {
    if (!broken || !String(error).includes('could not commit transaction')) throw error;
    throw Object.assign(new Error(broken.message, { cause: error }), { code: broken.code, where: broken.where });
  } finally {
    client.off('notice', listen);
  }
}

function textIn(error: Error, property: string): string | undefined {
  const value: unknown = Reflect.get(error, property);
  return typeof value === 'string' ? value : undefined;
}
