import type { EntityContext } from '../context.js';
import type { Row } from '../decode.js';
import { invalid } from '../errors.js';
import type { MappedEntity } from '../mapping.js';
import { selectShaped } from '../relations/load.js';
import { readShape, shapeOptions } from '../relations/shape.js';
import type { Page } from '../types.js';
import { readLock, selectLocking } from './lock.js';
import { readCount, readOptions, readProjection } from './options.js';
import { readSort, totalOrder } from './order.js';
import { readSearch } from './search.js';
import { type Condition, matching, select, selectStatement } from './select.js';

const defaultPageSize = 20;
const maxPageSize = 1000;
const streamChunkSize = 500;
const findOneOptions = ['where', 'orderBy', ...shapeOptions, 'lock'];
const findOptions = [...findOneOptions, 'limit', 'offset'];
const pageOptions = ['where', 'page', 'size', 'sort', ...shapeOptions];
const streamOptions = ['where', 'orderBy', 'select', 'reveal', 'limit', 'offset'];
const filterOptions = ['where', 'reveal'];

/** The reads that entities and views have in common. */
export class ReadRepository {
  readonly #context: EntityContext;

  constructor(context: EntityContext) {
    this.#context = context;
  }

  async find(options: unknown = {}): Promise<Row[]> {
    const context = this.#context;
    const read = readOptions(context.entity, options, findOptions);
    return selectLocking(readShape(context, read), readSearch(context, read), readLock(context, read.lock));
  }

  async findOne(options: unknown = {}): Promise<Row | undefined> {
    const context = this.#context;
    const read = readOptions(context.entity, options, findOneOptions);
    const [shape, search] = [readShape(context, read), readSearch(context, read)];
    // With no order asked for, ORDER BY the key could make the planner scan the primary key and not a better index.
    const orders = read.orderBy === undefined ? [] : search.orders;
    const [row] = await selectLocking(shape, { ...search, orders, limit: 1 }, readLock(context, read.lock));
    return row;
  }

  async count(options: unknown = {}): Promise<number> {
    return this.#count(matching(this.#context, readOptions(this.#context.entity, options, filterOptions)));
  }

  async exists(options: unknown = {}): Promise<boolean> {
    const where = matching(this.#context, readOptions(this.#context.entity, options, filterOptions));
    return (await select(this.#context, '1', { where, limit: 1 })).rows.length > 0;
  }

  async page(options: unknown = {}): Promise<Page<Row>> {
    const entity = this.#context.entity;
    const read = readOptions(entity, options, pageOptions);
    const [page, size] = [requested(entity, 'page', read.page) ?? 0, pageSize(entity, read.size)];
    const offset = readCount(entity, 'page', page * size) ?? 0;
    const where = matching(this.#context, read, true);
    const orders = totalOrder(this.#context, readSort(entity, read.sort));
    const rows = await selectShaped(readShape(this.#context, read), { where, orders, limit: size, offset });
    const isLast = rows.length < size && (rows.length > 0 || page === 0);
    const total = isLast ? offset + rows.length : await this.#count(where);
    return { rows, total, pageCount: Math.ceil(total / size), page, size };
  }

  async *stream(options: unknown = {}): AsyncIterable<Row> {
    const read = readOptions(this.#context.entity, options, streamOptions);
    const { sql, decode } = readProjection(this.#context.entity, read);
    const statement = selectStatement(this.#context, sql, readSearch(this.#context, read));
    for await (const { rows } of this.#context.channel.stream(statement, streamChunkSize)) yield* rows.map(decode);
  }

  async #count(where: Condition): Promise<number> {
    return Number((await select(this.#context, 'count(*)', { where })).rows[0]?.[0]);
  }
}

export function pageSize(entity: MappedEntity, size: unknown): number {
  const asked = requested(entity, 'size', size) ?? defaultPageSize;
  if (asked === 0) throw invalid(entity, 'size', 'must be at least 1');
  return Math.min(asked, maxPageSize);
}

/** A number from an HTTP request, which may be text, empty or null. */
function requested(entity: MappedEntity, name: string, value: unknown): number | undefined {
  if (value === null || value === '') return undefined;
  return readCount(entity, name, typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value);
}
