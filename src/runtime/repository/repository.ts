import type { Stored } from '../../../dialects/api/runtime.js';
import { type Context, includingDeleted } from '../context.js';
import type { Row } from '../decode.js';
import { invalid, NotFoundError, StaleVersionError } from '../errors.js';
import { Parameters } from '../parameters.js';
import type { Relation } from '../relation.js';
import type { Slice } from '../types.js';
import { isList } from '../values/guards.js';
import { changedValues, newRows } from '../wires/rows.js';
import { isLive } from '../wires/scope.js';
import { afterCursor, writeCursor } from './cursor.js';
import { all, always } from './filter.js';
import { insertMany, insertOne } from './insert.js';
import { columnList, readKey, readOptions, readSelection, requireKey } from './options.js';
import { readOrderBy, totalOrder } from './order.js';
import { pageSize, ReadRepository } from './reader.js';
import { type Condition, matching, select, selectOne, withKeys } from './select.js';
import { removeRows, updateRow, updateRows } from './update.js';
import { upsertRow } from './upsert.js';

/** The one row that a write is meant for. */
interface TargetRow {
  readonly key: Stored[];
  readonly where: Condition;
  /** Why the write matched nothing. */
  failure(): Promise<Error>;
}

/** Implements `Repository` of types.ts. Its arguments are `unknown` and validated, as JavaScript may pass anything. */
export class EntityRepository extends ReadRepository {
  readonly #entity: Relation;
  readonly #context: Context;

  constructor(entity: Relation, context: Context) {
    super(entity, context);
    this.#entity = entity;
    this.#context = context;
  }

  get views(): Record<string, ReadRepository> {
    const views = Object.entries(this.#entity.definition.views ?? {});
    return Object.fromEntries(
      views.map(([name, view]) => [name, new ReadRepository(this.#context.mapping.entity(view.as), this.#context)]),
    );
  }

  withDeleted(): EntityRepository {
    return new EntityRepository(this.#entity, includingDeleted(this.#context));
  }

  async get(key: unknown, options: unknown = {}): Promise<Row | undefined> {
    const entity = this.#entity;
    const projection = readSelection(entity, readOptions(entity, options, ['select']).select);
    return selectOne(this.#context, entity, withKeys(entity, [readKey(entity, key)]), projection);
  }

  async scroll(options: unknown = {}): Promise<Slice<Row>> {
    const entity = this.#entity;
    requireKey(entity);
    const read = readOptions(entity, options, ['where', 'select', 'orderBy', 'size', 'after']);
    const size = pageSize(entity, read.size);
    const orders = totalOrder(entity, readOrderBy(entity, read.orderBy));
    const conditions = [
      matching(entity, read),
      ...((read.after ?? '') === '' ? [] : [afterCursor(entity, orders, read.after)]),
    ];
    const { fields, decode } = readSelection(entity, read.select);
    const columns = columnList([...fields, ...orders.map(({ field }) => field)]);
    const selection = { columns, where: allOf(conditions), orders, limit: size + 1 };
    const { rows } = await select(this.#context, entity, selection);
    const last = rows.length > size ? rows[size - 1] : undefined;
    return { rows: rows.slice(0, size).map(decode), next: last && writeCursor(orders, last.slice(fields.length)) };
  }

  async create(values: unknown): Promise<Row> {
    const [row = []] = newRows(this.#entity, this.#context.scope, [values]);
    return insertOne(this.#context, this.#entity, row);
  }

  async createMany(rows: unknown): Promise<number> {
    if (!isList(rows)) throw invalid(this.#entity, 'rows', 'must be an array');
    await insertMany(this.#context, this.#entity, newRows(this.#entity, this.#context.scope, Array.from(rows)));
    return rows.length;
  }

  async upsert(values: unknown, options: unknown = {}): Promise<Row> {
    return upsertRow(this.#context, this.#entity, values, readOptions(this.#entity, options, ['on']).on);
  }

  async update(key: unknown, values: unknown, options: unknown = {}): Promise<Row> {
    const { key: stored, where, failure } = this.#target(key, options);
    const changes = changedValues(this.#entity, values);
    const row = await updateRow(this.#context, this.#entity, stored, { action: 'update', where, changes });
    if (!row) throw await failure();
    return row;
  }

  async updateMany(targets: unknown, values: unknown): Promise<number> {
    const where = this.#targets(targets);
    const changes = changedValues(this.#entity, values);
    return updateRows(this.#context, this.#entity, { action: 'update', where, changes });
  }

  async delete(key: unknown, options: unknown = {}): Promise<void> {
    const flag = this.#entity.roles.deleted;
    const target = this.#target(key, options, flag && isLive(flag.sql));
    if ((await this.#delete(target.where)) === 0) throw await target.failure();
  }

  async deleteMany(targets: unknown): Promise<number> {
    const flag = this.#entity.roles.deleted;
    return this.#delete(allOf([this.#targets(targets), () => (flag ? isLive(flag.sql) : always)]));
  }

  async restore(key: unknown, options: unknown = {}): Promise<Row> {
    const flag = this.#entity.roles.deleted;
    if (!flag) throw invalid(this.#entity, 'restore', 'needs the DELETABLE wire');
    const withDeleted = this.withDeleted();
    const { key: stored, where, failure } = withDeleted.#target(key, options, `${flag.sql} is true`);
    const row = await updateRow(withDeleted.#context, this.#entity, stored, { action: 'restore', where, changes: [] });
    if (!row) throw await failure();
    return row;
  }

  async purge(key: unknown, options: unknown = {}): Promise<void> {
    const withDeleted = this.withDeleted();
    const target = withDeleted.#target(key, options);
    if ((await removeRows(withDeleted.#context, this.#entity, target.where)) === 0) throw await target.failure();
  }

  #delete(where: Condition): Promise<number> {
    if (!this.#entity.roles.deleted) return removeRows(this.#context, this.#entity, where);
    return updateRows(this.#context, this.#entity, { action: 'delete', where, changes: [] });
  }

  #target(givenKey: unknown, options: unknown, state = always): TargetRow {
    const entity = this.#entity;
    const key = readKey(entity, givenKey);
    const row = allOf([withKeys(entity, [key]), () => state]);
    const read = readOptions(entity, options, ['version']);
    if (!('version' in read)) return { key, where: row, failure: async () => new NotFoundError(entity.name, givenKey) };

    const field = entity.roles.version;
    if (!field) throw invalid(entity, 'version', 'needs the VERSIONABLE wire');
    const version = field.operand(read.version);
    const isCurrent: Condition = (parameters) =>
      version === null ? `${field.sql} is null` : `${field.sql} = ${parameters.add(version)}`;
    const failure = async (): Promise<Error> =>
      new ((await selectOne(this.#context, entity, row)) ? StaleVersionError : NotFoundError)(entity.name, givenKey);
    return { key, where: allOf([row, isCurrent]), failure };
  }

  #targets(targets: unknown): Condition {
    const read = readOptions(this.#entity, targets, ['where', 'all']);
    const where = matching(this.#entity, read);
    if (read.all !== true && where(new Parameters(this.#context.dialect)) === always) {
      throw invalid(this.#entity, 'where', 'must have a condition; to reach every row, pass { all: true }');
    }
    return where;
  }
}

function allOf(conditions: readonly Condition[]): Condition {
  return (parameters) => all(conditions.map((condition) => condition(parameters)));
}
