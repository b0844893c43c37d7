import {
  type CompiledQuery,
  type DatabaseConnection,
  type QueryResult,
  RawNode,
  SelectQueryNode,
  type TransactionSettings,
} from 'kysely';
import { HopeDbError } from '../../errors.js';
import type { TransactionChannel } from '../channel/channel.js';
import { atomically, type ClientContext } from '../context.js';
import { type Decoding, type Row, rowDecoder } from '../decode.js';
import type { ScopingCompiler } from './compiler.js';
import { shapeReader } from './json/read.js';
import type { StagedWrite } from './staged-write.js';
import { runStatement, type ScopedStatement, type StatementResult } from './statement.js';
import { engineType } from './values.js';

/** A connection that Kysely has acquired, with the transaction and savepoints that it has open. */
export class KyselyConnection implements DatabaseConnection {
  readonly #open: { readonly savepoint: string | undefined; readonly channel: TransactionChannel }[] = [];

  constructor(
    private readonly base: ClientContext,
    private readonly compiler: ScopingCompiler,
    readonly release: () => void,
  ) {}

  executeQuery<Value>(compiled: CompiledQuery): Promise<QueryResult<Value>>;
  async executeQuery(compiled: CompiledQuery): Promise<QueryResult<Row>> {
    const { result, outputs } = await this.#run(this.compiler.take(compiled));
    const rows = this.#rows({ result, outputs });
    if (SelectQueryNode.is(compiled.query) || (RawNode.is(compiled.query) && /^\s*select/i.test(compiled.sql)))
      return { rows };
    return { rows, numAffectedRows: BigInt(result.affected), insertId: result.insertId };
  }

  streamQuery<Value>(compiled: CompiledQuery, chunkSize?: number): AsyncIterableIterator<QueryResult<Value>>;
  async *streamQuery(compiled: CompiledQuery, chunkSize = 100): AsyncIterableIterator<QueryResult<Row>> {
    if (!Number.isSafeInteger(chunkSize) || chunkSize < 1)
      throw new HopeDbError('a chunk size must be a whole number, 1 or more');
    const scoped = this.compiler.take(compiled);
    if (!('compiled' in scoped) || scoped.preparation.written)
      return yield { rows: this.#rows(await this.#run(scoped)) };
    for await (const result of this.#context.channel.stream(scoped.compiled, chunkSize))
      yield { rows: this.#rows({ result, outputs: scoped.outputs }) };
  }

  async begin(settings: TransactionSettings, savepoint?: string): Promise<void> {
    this.#open.push({ savepoint, channel: await this.#context.channel.begin(settings, true) });
  }

  /** Ends a savepoint, or the transaction, and all that was opened after it. */
  async end(how: 'commit' | 'rollback', savepoint?: string): Promise<void> {
    const index = this.#open.findLastIndex((open) => open.savepoint === savepoint);
    if (index < 0 && savepoint !== undefined) throw new HopeDbError(`there is no savepoint ${savepoint}`);
    while (this.#open.length > Math.max(index, 0)) {
      await this.#open.at(-1)?.channel[how]();
      this.#open.pop();
    }
  }

  get #context(): ClientContext {
    return { ...this.base, channel: this.#open.at(-1)?.channel ?? this.base.channel };
  }

  #run(scoped: ScopedStatement | StagedWrite): Promise<StatementResult> {
    return 'compiled' in scoped ? runStatement(this.#context, scoped) : atomically(this.#context, scoped);
  }

  /** Decodes each column by the type inferred from the query, or else by the type that the driver reports. */
  #rows({ result, outputs }: StatementResult): Row[] {
    if (result.rows.length === 0) return [];
    const columns = result.columns();
    const decodings = columns.map(({ name, type }, index): Decoding => {
      const output =
        columns.length === outputs.length ? outputs[index] : outputs.findLast((other) => other.name === name);
      const known = output?.type ?? (type && engineType(type, this.base.dialect));
      return {
        name: output?.name ?? name,
        label: output?.origin?.label,
        decode:
          (output?.shape && shapeReader(output.shape, this.base.dialect)) ??
          known?.decode ??
          ((raw) => untyped(raw, this.base.dialect)),
      };
    });
    return result.rows.map(rowDecoder(decodings));
  }
}

/** SQLite gives every integer as a bigint. */
function untyped(raw: unknown, { int64 }: ClientContext['dialect']): unknown {
  if (raw instanceof Uint8Array) return new Uint8Array(raw);
  if (typeof raw !== 'bigint') return raw;
  if (Number.isSafeInteger(Number(raw))) return Number(raw);
  return int64 ? String(raw) : raw;
}
