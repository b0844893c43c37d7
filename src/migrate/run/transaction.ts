import type { Connection } from '../../../dialects/api/connection.js';
import { TableQuota } from '../../plan/transactions.js';

/**
 * A transaction that is begun and ended by calls. A migration learns where one must end only as it plans,
 * partway through a changeset, which the callback of `Connection.transaction` cannot express.
 */
export class RunTransaction {
  readonly quota: TableQuota;
  readonly #connection: Connection;
  #open?: { readonly end: (commit: boolean) => void; readonly ended: Promise<void> };
  #afterCommit: (() => void)[] = [];

  constructor(connection: Connection) {
    this.#connection = connection;
    this.quota = new TableQuota(connection.dialect);
  }

  get isOpen(): boolean {
    return this.#open !== undefined;
  }

  /** Does nothing if it is open already. */
  async begin(): Promise<void> {
    if (this.#open) return;
    await new Promise<void>((begun, failed) => {
      const ended = this.#connection.transaction(async () => {
        const commit = await new Promise<boolean>((end) => {
          // `ended` is not assigned yet if the connection calls back at once.
          queueMicrotask(() => {
            this.#open = { end, ended };
            begun();
          });
        });
        if (!commit) throw new Error('rolled back');
      });
      ended.catch(failed);
    });
  }

  afterCommit(action: () => void): void {
    this.#afterCommit.push(action);
  }

  /** Does nothing if it is not open. */
  async commit(): Promise<void> {
    const actions = this.#afterCommit;
    await this.#end(true);
    for (const action of actions) action();
  }

  /** Never throws, since it is called with a more telling error in hand. */
  async rollBack(): Promise<void> {
    await this.#end(false).catch(() => {});
  }

  async #end(commit: boolean): Promise<void> {
    const open = this.#open;
    this.#open = undefined;
    this.#afterCommit = [];
    this.quota.reset();
    open?.end(commit);
    await open?.ended;
  }
}
