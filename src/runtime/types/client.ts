import type { Kysely, TransactionSettings } from 'kysely';
import type { Identifier } from '../wires/scope.js';

interface Operations<Repositories, Tables, Own, InTransaction> {
  /**
   * A query builder with the same names, value types, and tenant and soft-delete conditions as the repositories.
   *
   * @example
   * ```ts
   * await app.$kysely.selectFrom('product').select('title').where('stock', '=', 0).execute();
   * ```
   */
  readonly $kysely: Kysely<Tables>;
  /**
   * Commits when `work` resolves and rolls back when it throws. Inside another transaction it is a savepoint.
   *
   * @example
   * ```ts
   * await app.$transaction(async (tx) => {
   *   const { id } = await tx.category.create({ name: 'Lighting' });
   *   await tx.product.create({ title: 'Lamp', categoryId: id });
   * });
   * ```
   */
  $transaction<Value>(
    work: (tx: Client<Repositories, Tables, InTransaction, InTransaction>) => Promise<Value>,
    settings?: TransactionSettings,
  ): Promise<Value>;
  /** The same client, including soft-deleted rows. */
  withDeleted(): Client<Repositories, Tables, Own, InTransaction>;
}

/** `Own` is what the client has besides, and `InTransaction` what its transactions have. */
export type Client<Repositories, Tables, Own = unknown, InTransaction = unknown> = Repositories &
  Operations<Repositories, Tables, Own, InTransaction> &
  Own;

/** The types that a generated client declares for the whole database. */
export interface DatabaseTypes {
  /** The repositories that need no tenant. */
  shared: object;
  scoped: object;
  unscoped: object;
  tables: object;
  tenant: Identifier;
  actor: Identifier;
}

interface TenantScope<Types extends DatabaseTypes> {
  readonly tenant: Types['tenant'];
  readonly actor?: Types['actor'] | undefined;
}

interface Narrowing<Types extends DatabaseTypes> {
  /**
   * A client for one tenant, in the same transaction.
   *
   * @example
   * ```ts
   * await db.unscoped().$transaction(async (tx) => {
   *   for (const tenant of [1, 2]) await tx.as({ tenant }).product.create({ title: 'Lamp' });
   * });
   * ```
   */
  as(scope: TenantScope<Types>): Client<Types['scoped'], Types['tables']>;
}

interface Scopes<Types extends DatabaseTypes> {
  /**
   * A client that sees only this tenant's rows, and records `actor` in the audit columns.
   *
   * @example
   * ```ts
   * const products = await db.as({ tenant: 1, actor: 42 }).product.find();
   * ```
   */
  as(scope: TenantScope<Types>): Client<Types['scoped'], Types['tables']>;
  as(scope: { readonly actor: Types['actor'] }): Client<Types['shared'], Types['tables']>;
  /**
   * The only client that reads and writes across tenants.
   *
   * @example
   * ```ts
   * const total = await db.unscoped().product.count();
   * ```
   */
  unscoped(scope?: {
    readonly actor?: Types['actor'] | undefined;
  }): Client<Types['unscoped'], Types['tables'], unknown, Narrowing<Types>>;
  /** Leaves the app's own pool open. */
  close(): Promise<void>;
}

export type Database<Types extends DatabaseTypes> = Client<Types['shared'], Types['tables']> & Scopes<Types>;
