import { type Kysely, type TransactionSettings, validateTransactionSettings } from 'kysely';
import { type DatabaseTarget, openPool } from '../../dialects/registry.js';
import { HopeDbError } from '../errors.js';
import { translateCommitError } from './broken-references.js';
import { type Channel, runAndCommit } from './channel/channel.js';
import { PoolChannel } from './channel/pool-channel.js';
import { Sender } from './channel/sender.js';
import { type ConnectOptions, readConnectOptions } from './connecting/options.js';
import { readStoredNames, warnIfExemptFromPolicies } from './connecting/server.js';
import { findStale, isDistributedSince } from './connecting/stale.js';
import { type ClientContext, forEntity, includingDeleted } from './context.js';
import { checkFormat, type Definition } from './definition.js';
import { ScopeError } from './errors.js';
import { createKysely } from './kysely/dialect.js';
import { loadPatternEngine } from './patterns/matcher.js';
import { EntityRepository } from './repository/repository.js';
import { SchemaMapping } from './schema-mapping.js';
import type { Database, DatabaseTypes } from './types.js';
import { isRecord } from './values/guards.js';
import type { ClientScope, Identifier } from './wires/scope.js';

/**
 * Opens a client. Apps call the generated `connect`, which calls this with its definition and types.
 *
 * @example
 * ```ts
 * import { connect } from './generated/index.js';
 *
 * const db = await connect('postgres://localhost/shop');
 * console.log(await db.as({ tenant: 1 }).product.count());
 * await db.close();
 * ```
 */
export function connect<Types extends DatabaseTypes>(
  definition: Definition,
  target: DatabaseTarget,
  options?: ConnectOptions,
): Promise<Database<Types>>;
export async function connect(
  definition: Definition,
  target: DatabaseTarget,
  options: ConnectOptions = {},
): Promise<object> {
  checkFormat(definition);
  if (typeof target !== 'string' && typeof target?.pool !== 'object') {
    throw new HopeDbError('connect needs a database URL, or { dialect, pool }');
  }
  return databaseOf(await openDatabase(definition, target, { ...readConnectOptions(options), isForApp: true }));
}

/** A database as the repositories see it. */
interface OpenDatabase {
  readonly definition: Definition;
  contextFor(scope: ClientScope): ClientContext;
  senderFor(scope: ClientScope): Sender;
  close(): Promise<void>;
}

/** `seed` is not `isForApp`: it has the protos at hand, and reaches every tenant on purpose. */
export async function openDatabase(
  definition: Definition,
  target: DatabaseTarget,
  { onQuery, clock, isForApp }: ConnectOptions & { readonly isForApp?: true } = {},
): Promise<OpenDatabase> {
  await loadPatternEngine(Object.values(definition.entities));
  const pool = await openPool(target);
  try {
    const dialect = definition.int64 ? { ...pool.dialect, int64: definition.int64 } : pool.dialect;
    // These run in turn: the pool has one connection so far, and opening another takes longer than they do.
    const isExempt = definition.rowLevelSecurity && isForApp && (await warnIfExemptFromPolicies(pool));
    const storedNames = await readStoredNames(pool);
    const stale = isForApp && (await findStale(pool, definition, storedNames));
    const distribute = definition.distribute ?? (isForApp && (await isDistributedSince(pool, definition, storedNames)));
    const mapping = new SchemaMapping(
      distribute ? { ...definition, distribute: true } : definition,
      dialect,
      storedNames,
      clock,
      stale,
      isExempt,
    );
    const explainCommit = (error: unknown, channel: Channel): unknown =>
      translateCommitError(error, { mapping, channel });
    const senderFor = ({ tenant, unscoped }: ClientScope): Sender => {
      const setTenantSql =
        definition.rowLevelSecurity && dialect.confine?.(String(tenant ?? ''), unscoped ?? false, distribute);
      return new Sender(onQuery, tenant, setTenantSql);
    };
    const contextFor = (scope: ClientScope): ClientContext => {
      return { mapping, dialect, scope, channel: new PoolChannel(pool, senderFor(scope), explainCommit) };
    };
    return { definition, contextFor, senderFor, close: () => pool.close() };
  } catch (error) {
    await pool.close();
    throw error;
  }
}

function databaseOf({ definition, contextFor, senderFor, close }: OpenDatabase): object {
  const Client = clientClass(Object.keys(definition.entities), senderFor);
  const clientFor = (scope: ClientScope): object => new Client(contextFor(scope));
  let closing: Promise<void> | undefined;
  return Object.assign(clientFor({}), {
    as: (scope: unknown) => clientFor(identifiersIn(scope, ['tenant', 'actor'])),
    unscoped: (scope: unknown = {}) => clientFor({ ...identifiersIn(scope, ['actor']), unscoped: true }),
    close(): Promise<void> {
      closing ??= close();
      return closing;
    },
  });
}

/** Repositories are getters on a prototype, so that a client costs the same however many tables there are. */
function clientClass(
  entities: readonly string[],
  senderFor: OpenDatabase['senderFor'],
): new (
  context: ClientContext,
) => object {
  class Client {
    readonly #context: ClientContext;
    readonly #repositories = new Map<string, EntityRepository>();
    #kysely: Kysely<unknown> | undefined;

    constructor(context: ClientContext) {
      this.#context = context;
      const { channel, scope } = context;
      const share = scope.unscoped && channel.sharedWith?.bind(channel);
      if (!share) return;
      const as = (given: unknown): Client => {
        const narrowed = narrow(scope, given);
        return new Client({ ...context, scope: narrowed, channel: share(senderFor(narrowed)) });
      };
      Object.assign(this, { as });
    }

    get $kysely(): Kysely<unknown> {
      this.#kysely ??= createKysely(this.#context);
      return this.#kysely;
    }

    async $transaction<Value>(
      work: (tx: Client) => Promise<Value>,
      settings: TransactionSettings = {},
    ): Promise<Value> {
      if (typeof work !== 'function') {
        throw new HopeDbError('$transaction takes a function', {
          hint: 'write async (tx) => { … }, since a query that is made outside it runs at once, on its own',
        });
      }
      validateTransactionSettings(settings);
      const context = this.#context;
      return runAndCommit(await context.channel.begin(settings, true), (channel) =>
        work(new Client({ ...context, channel })),
      );
    }

    withDeleted(): Client {
      const { scope } = this.#context;
      return new Client(includingDeleted({ ...this.#context, scope: { ...scope, withDeletedRelations: true } }));
    }

    static {
      for (const name of entities) {
        Object.defineProperty(Client.prototype, name, {
          get(this: Client): EntityRepository {
            const repository = this.#repositories.get(name) ?? new EntityRepository(forEntity(this.#context, name));
            this.#repositories.set(name, repository);
            return repository;
          },
        });
      }
    }
  }
  return Client;
}

/** The scope of `tx.as`. The actor stays unless another is given. */
function narrow({ unscoped: _, ...scope }: ClientScope, given: unknown): ClientScope {
  const identifiers = identifiersIn(given, ['tenant', 'actor']);
  if (identifiers.tenant === undefined) throw new ScopeError('in a transaction, as needs a tenant');
  return { ...scope, ...identifiers };
}

function identifiersIn(scope: unknown, allowed: readonly ('tenant' | 'actor')[]): ClientScope {
  if (!isRecord(scope)) throw new ScopeError(`a scope is an object with ${allowed.join(' and ')}`);
  const identifiers: { tenant?: Identifier; actor?: Identifier } = {};
  for (const [key, value] of Object.entries(scope)) {
    const name = allowed.find((candidate) => candidate === key);
    if (!name) throw new ScopeError(`this scope takes ${allowed.join(' and ')}, and not ${key}`);
    if (name === 'actor' && value === undefined) continue;
    if (!isIdentifier(value))
      throw new ScopeError(`the ${name} must be a bigint, a safe integer or a string that is not empty`);
    identifiers[name] = value;
  }
  return identifiers;
}

function isIdentifier(value: unknown): value is Identifier {
  return typeof value === 'bigint' || Number.isSafeInteger(value) || (typeof value === 'string' && value !== '');
}
