import type { Stored } from '../../../dialects/api/runtime.js';
import { atomically, type EntityContext, forEntity, includingDeleted } from '../context.js';
import type { Row } from '../decode.js';
import { invalid, NotFoundError, StaleVersionError } from '../errors.js';
import type { MappedEntity } from '../mapping.js';
import { createNested, hasNestedWrites, updateNested } from '../nested/nested-write.js';
import { WrittenRow, withoutHidden } from '../relations/written.js';
import { isList } from '../values/guards.js';
import { newRows } from '../wires/rows.js';
import { isLive } from '../wires/scope.js';
import { Filter } from './filter.js';
import { KeyedReadRepository } from './keyed-reader.js';
import { always } from './logic.js';
import { type Options, readKey, readOptions, readSelection } from './options.js';
import { ReadRepository } from './reader.js';
import { allOf, type Condition, matching, selectRows, withKeys, withValues } from './select.js';
import { isInexactKey, keyInScope, otherStoredKey } from './stored-key.js';
import { upsertRows } from './upsert/many.js';
import { upsertRow } from './upsert/one.js';
import { readChanges } from './write/increments.js';
import { insertMany, insertOne } from './write/insert.js';
import { deleteRows, removeRows, updateRow, updateRows } from './write/update.js';

const resultOptions = ['with', 'count', 'reveal'];

/** Implements `Repository` of types/repository.ts. Its arguments are `unknown` and validated, as JavaScript may pass anything. */
export class EntityRepository extends KeyedReadRepository {
  readonly #entity: MappedEntity;
  readonly #context: EntityContext;

  constructor(context: EntityContext) {
    super(context);
    this.#entity = context.entity;
    this.#context = context;
  }

  get views(): Record<string, ReadRepository> {
    const views = Object.entries(this.#entity.definition.views ?? {});
    return Object.fromEntries(
      views.map(([name, view]) => [name, new ReadRepository(forEntity(this.#context, view.as))]),
    );
  }

  withDeleted(): EntityRepository {
    return new EntityRepository(includingDeleted(this.#context));
  }

  async create(values: unknown, options: unknown = {}): Promise<Row> {
    const context = this.#context;
    const read = readOptions(this.#entity, options, ['keepStamps', ...resultOptions]);
    const [keepStamps, result] = [keepsStamps(this.#entity, read), new WrittenRow(context, read)];
    if (hasNestedWrites(this.#entity, values)) return createNested(context, values, keepStamps, result);
    const [row = []] = newRows(this.#entity, context.scope, [values], { keepStamps });
    const create = async (inner: EntityContext): Promise<Row> => result.of(inner, await insertOne(inner, row));
    return result.hasRelations ? atomically(context, create) : create(context);
  }

  async createMany(rows: unknown, options: unknown = {}): Promise<number> {
    const inputs = readRows(this.#entity, rows);
    const keepStamps = keepsStamps(this.#entity, readOptions(this.#entity, options, ['keepStamps']));
    await insertMany(this.#context, newRows(this.#entity, this.#context.scope, inputs, { keepStamps }));
    return inputs.length;
  }

  async upsert(values: unknown, options: unknown = {}): Promise<Row> {
    const { on } = readOptions(this.#entity, options, ['on']);
    return withoutHidden(this.#entity, await upsertRow(this.#context, values, on));
  }

  async upsertMany(rows: unknown, options: unknown = {}): Promise<number> {
    const inputs = readRows(this.#entity, rows);
    const read = readOptions(this.#entity, options, ['on', 'keepStamps']);
    await upsertRows(this.#context, inputs, read.on, keepsStamps(this.#entity, read));
    return inputs.length;
  }

  async update(key: unknown, values: unknown, options: unknown = {}): Promise<Row> {
    const context = this.#context;
    const read = readOptions(this.#entity, options, ['version', ...resultOptions]);
    const result = new WrittenRow(context, read);
    const demanded = 'version' in read ? { version: read.version } : {};
    return this.#writeOne(key, demanded, always, async (where, stored) => {
      if (result.hasRelations || hasNestedWrites(this.#entity, values))
        return updateNested(context, { key: stored, where, values }, result);
      const row = await updateRow(context, stored, { action: 'update', where, ...readChanges(this.#entity, values) });
      return row && result.of(context, row);
    });
  }

  async updateMany(targets: unknown, values: unknown): Promise<number> {
    const where = this.#targets(targets);
    return updateRows(this.#context, { action: 'update', where, ...readChanges(this.#entity, values) });
  }

  async delete(key: unknown, options: unknown = {}): Promise<void> {
    await this.#writeOne(key, options, this.#isLive, (where) => deleteRows(this.#context, where));
  }

  async deleteMany(targets: unknown): Promise<number> {
    return deleteRows(this.#context, allOf([this.#targets(targets), () => this.#isLive]));
  }

  async restore(key: unknown, options: unknown = {}): Promise<Row> {
    const flag = this.#entity.roles.deleted;
    if (!flag) throw invalid(this.#entity, 'restore', 'needs the DELETABLE wire');
    const withDeleted = this.withDeleted();
    const row = await withDeleted.#writeOne(key, options, `${flag.sql} is true`, (where, stored) =>
      updateRow(withDeleted.#context, stored, { action: 'restore', where, changes: [] }),
    );
    return withoutHidden(this.#entity, row);
  }

  async purge(key: unknown, options: unknown = {}): Promise<void> {
    const withDeleted = this.withDeleted();
    await withDeleted.#writeOne(key, options, always, (where) => removeRows(withDeleted.#context, where));
  }

  async purgeMany(targets: unknown): Promise<number> {
    return removeRows(includingDeleted(this.#context), this.#targets(targets));
  }

  get #isLive(): string {
    const flag = this.#entity.roles.deleted;
    return flag ? isLive(flag.sql) : always;
  }

  /** Writes to the row that has this key and meets the condition `state`. `write` gives 0 or nothing if none does. */
  async #writeOne<Outcome>(
    givenKey: unknown,
    options: unknown,
    state: string,
    write: (where: Condition, key: Stored[]) => Promise<Outcome | undefined>,
  ): Promise<Outcome> {
    const entity = this.#entity;
    const key = keyInScope(this.#context, readKey(entity, givenKey));
    const read = readOptions(entity, options, ['version']);
    const version = 'version' in read ? [hasVersion(entity, read.version)] : [];
    const rowWith = (stored: Stored[]): Condition => allOf([withKeys(entity, [stored]), () => state]);
    const attempt = (stored: Stored[]): Promise<Outcome | undefined> =>
      write(allOf([rowWith(stored), ...version]), stored);
    const found = isInexactKey(this.#context, givenKey) ? await otherStoredKey(this.#context, givenKey) : undefined;
    const outcome = await attempt(found ?? key);
    if (outcome) return outcome;
    const other = found ?? (await otherStoredKey(this.#context, givenKey));
    const otherOutcome = other && !found && (await attempt(other));
    if (otherOutcome) return otherOutcome;
    const row = rowWith(other ?? key);
    const isStale = 'version' in read && (await selectRows(this.#context, readSelection(entity), { where: row }))[0];
    throw new (isStale ? StaleVersionError : NotFoundError)(entity.name, givenKey);
  }

  #targets(targets: unknown): Condition {
    const read = readOptions(this.#entity, targets, ['where', 'all', 'reveal']);
    if (read.all !== true && !Filter.hasCondition(this.#context, read)) {
      throw invalid(this.#entity, 'where', 'must have a condition; to reach every row, pass { all: true }');
    }
    return matching(this.#context, read);
  }
}

function readRows(entity: MappedEntity, rows: unknown): unknown[] {
  if (!isList(rows)) throw invalid(entity, 'rows', 'must be an array');
  return Array.from(rows);
}

function keepsStamps(entity: MappedEntity, { keepStamps = false }: Options): boolean {
  if (typeof keepStamps !== 'boolean') throw invalid(entity, 'keepStamps', 'must be true or false');
  return keepStamps;
}

function hasVersion(entity: MappedEntity, given: unknown): Condition {
  const field = entity.roles.version;
  if (!field) throw invalid(entity, 'version', 'needs the VERSIONABLE wire');
  const version = field.operand(given);
  return version === null ? () => `${field.sql} is null` : withValues([field], [[version]]);
}
