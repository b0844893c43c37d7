import type { Result, Session, Statement } from '../../../dialects/api/runtime.js';
import type { QueryEvent } from '../connecting/options.js';
import type { Identifier } from '../wires/scope.js';

/** Sends statements on behalf of one client, and reports each one when it has ended. */
export class Sender {
  constructor(
    private readonly report?: (event: QueryEvent) => void,
    private readonly tenant?: Identifier,
    /** Sets the tenant for row-level security, until the transaction ends. */
    readonly setTenantSql?: string,
  ) {}

  run(session: Session, statement: Statement): Promise<Result> {
    return this.report ? this.#runReported(session, statement) : session.run(statement);
  }

  /** A stream is one statement. The time that its reader spends between two chunks does not count. */
  stream(chunks: AsyncIterable<Result>, statement: Statement): AsyncIterable<Result> {
    return this.report ? this.#streamReported(chunks, statement) : chunks;
  }

  async #runReported(session: Session, statement: Statement): Promise<Result> {
    const start = performance.now();
    let failure: unknown;
    try {
      return await session.run(statement);
    } catch (error) {
      failure = error;
      throw error;
    } finally {
      this.#ended(statement, performance.now() - start, failure);
    }
  }

  async *#streamReported(chunks: AsyncIterable<Result>, statement: Statement): AsyncIterable<Result> {
    let [start, ms] = [performance.now(), 0];
    let failure: unknown;
    try {
      for await (const chunk of chunks) {
        ms += performance.now() - start;
        try {
          yield chunk;
        } finally {
          start = performance.now();
        }
      }
    } catch (error) {
      failure = error;
      throw error;
    } finally {
      this.#ended(statement, ms + performance.now() - start, failure);
    }
  }

  #ended({ sql, parameters = [] }: Statement, ms: number, failure: unknown): void {
    const error = failure === undefined || failure instanceof Error ? failure : new Error(String(failure));
    // A compiled query may run again with the same array.
    this.report?.({ sql, parameters: [...parameters], ms, tenant: this.tenant, error });
  }
}
