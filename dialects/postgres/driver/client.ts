import type { Client, CustomTypesConfig, Submittable, Connection as Wire } from 'pg';
import { messageOf } from '../../../src/errors.js';
import { type Row, StatementError } from '../../api/connection.js';

/** By type OID. Every other type stays text, whatever parsers the app has given the driver. */
const parsers = new Map<number, (value: string) => unknown>([
  [16, (value) => value === 't'],
  [17, (value) => Buffer.from(value.slice('\\x'.length), 'hex')],
  ...[21, 23, 26, 700, 701].map((oid) => [oid, Number] as const),
  [114, JSON.parse],
]);
const types: CustomTypesConfig = { getTypeParser: (oid: number) => parsers.get(oid) ?? String };

/** One client of the driver, whose every failure is a `StatementError`. */
export class MigrationSession {
  private loss: Error | undefined;
  private readonly onError = (error: Error): void => {
    this.loss ??= error;
  };

  constructor(
    private readonly client: Client,
    private readonly release: (discard: boolean) => Promise<void> | void,
  ) {
    // Without a listener, a server that goes away between statements would end the process.
    client.on('error', this.onError);
  }

  get lost(): boolean {
    return this.loss !== undefined;
  }

  /** The backend process ID that was announced at connection. A pooler makes one up. */
  get announcedProcess(): unknown {
    return 'processID' in this.client ? this.client.processID : undefined;
  }

  async query<Result = Row>(sql: string, parameters: readonly unknown[] = []): Promise<Result[]> {
    try {
      return (await this.client.query({ text: sql, values: [...parameters], types })).rows ?? [];
    } catch (error) {
      throw this.failure(error, sql);
    }
  }

  /** Sends all statements at once. They share a transaction, so one must be open. */
  async pipeline(statements: readonly string[]): Promise<void> {
    if (statements.length < 2 || this.client.pipeline) {
      for (const statement of statements) await this.query(statement);
      return;
    }
    const batch = new StatementBatch(statements);
    this.client.query(batch);
    try {
      await batch.finished;
    } catch (error) {
      throw this.failure(error, batch.current);
    }
  }

  /** Ignores failure: the connection is then gone, and the server has rolled back and unlocked. */
  async cleanUp(sql: string): Promise<void> {
    await this.query(sql).catch(() => {});
  }

  async end(discard = false): Promise<void> {
    const unusable = discard || this.lost;
    await this.release(unusable);
    if (!unusable) this.client.off('error', this.onError);
  }

  private failure(error: unknown, sql: string): StatementError {
    const cause = this.loss ?? error;
    const field = (name: string): string | undefined => {
      const value: unknown = cause instanceof Error ? Reflect.get(cause, name) : undefined;
      return typeof value === 'string' ? value : undefined;
    };
    const message = [messageOf(cause), field('detail')].filter((part) => part !== undefined).join(': ');
    return new StatementError(message, sql, reasonFor(field('severity'), field('code')), { cause });
  }
}

function reasonFor(severity: string | undefined, code = ''): StatementError['reason'] {
  // The severity is translated on some servers, so the classes for shutdowns and broken connections count too.
  if (severity === undefined || severity === 'FATAL' || /^(57P|08)/.test(code)) return 'disconnected';
  // The loser of a deadlock was also only waiting for a lock, and may try again.
  return code === '55P03' || code === '40P01' ? 'lockTimeout' : 'refused';
}

/**
 * Statements in one round trip. Each is a message of its own, so that an unclosed quote cannot run on into the next
 * and counting the answers tells which one failed. The driver calls the handlers.
 */
class StatementBatch implements Submittable {
  readonly finished: Promise<void>;
  private completed = 0;
  handleReadyForQuery = (): void => {};
  handleError = (_error: unknown): void => {};

  constructor(private readonly statements: readonly string[]) {
    this.finished = new Promise((resolve, reject) => {
      this.handleReadyForQuery = () => resolve();
      this.handleError = reject;
    });
  }

  get current(): string {
    return this.statements[Math.min(this.completed, this.statements.length - 1)] ?? '';
  }

  submit(wire: Wire): void {
    wire.stream.cork();
    for (const text of this.statements) {
      wire.parse({ name: '', text, types: [] }, true);
      wire.bind({}, true);
      wire.execute({}, true);
    }
    wire.sync();
    wire.stream.uncork();
  }

  handleCommandComplete(): void {
    this.completed++;
  }

  handleEmptyQuery(): void {
    this.completed++;
  }

  handleCopyInResponse(wire: Wire): void {
    // The server would wait for data for ever. Any other message makes it give up.
    wire.query('');
  }

  handleDataRow(): void {}

  handleCopyData(): void {}
}
