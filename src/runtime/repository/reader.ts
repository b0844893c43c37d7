import type { EntityContext } from '../context.js';
import type { Row } from '../decode.js';
import { invalid } from '../errors.js';
import type { MappedEntity } from '../mapping.js';
import type { Page } from '../types.js';
import { type Options, type Projection, readCount, readOptions, readSelection } from './options.js';
import { readOrderBy, readSort, totalOrder } from './order.js';
import { type Condition, matching, type SelectClauses, select, selectRows, selectStatement } from './select.js';

const defaultPageSize = 20;
const maxPageSize = 1000;
const streamChunkSize = 500;
const findOptions = ['where', 'select', 'orderBy', 'limit', 'offset'];

/** The reads that entities and views have in common. */
export class ReadRepository {
  readonly #context: EntityContext;

  constructor(context: EntityContext) {
    this.#context = context;
  }

  async find(options: unknown = {}): Promise<Row[]> {
    return selectRows(this.#context, ...this.#search(readOptions(this.#context.entity, options, findOptions)));
  }

  async findOne(options: unknown = {}): Promise<Row | undefined> {
    const read = readOptions(this.#context.entity, options, ['where', 'select', 'orderBy']);
    const [projection, selection] = this.#search(read);
    // With no order asked for, ORDER BY the key could make the planner scan the primary key and not a better index.
    const orders = read.orderBy === undefined ? [] : selection.orders;
    const [row] = await selectRows(this.#context, projection, { ...selection, orders, limit: 1 });
    return row;
  }

  async count(options: unknown = {}): Promise<number> {
    return this.#count(matching(this.#context, readOptions(this.#context.entity, options, ['where'])));
  }

  async exists(options: unknown = {}): Promise<boolean> {
    const where = matching(this.#context, readOptions(this.#context.entity, options, ['where']));
    return (await select(this.#context, '1', { where, limit: 1 })).rows.length > 0;
  }

  async page(options: unknown = {}): Promise<Page<Row>> {
    const entity = this.#context.entity;
    const read = readOptions(entity, options, ['where', 'select', 'page', 'size', 'sort']);
    const [page, size] = [requested(entity, 'page', read.page) ?? 0, pageSize(entity, read.size)];
    const offset = readCount(entity, 'page', page * size) ?? 0;
    const where = matching(this.#context, read, true);
    const orders = totalOrder(entity, readSort(entity, read.sort));
    const projection = readSelection(entity, read.select);
    const rows = await selectRows(this.#context, projection, { where, orders, limit: size, offset });
    const isLast = rows.length < size && (rows.length > 0 || page === 0);
    const total = isLast ? offset + rows.length : await this.#count(where);
    return { rows, total, pageCount: Math.ceil(total / size), page, size };
  }

  async *stream(options: unknown = {}): AsyncIterable<Row> {
    const [{ sql, decode }, selection] = this.#search(readOptions(this.#context.entity, options, findOptions));
    const statement = selectStatement(this.#context, sql, selection);
    for await (const { rows } of this.#context.channel.stream(statement, streamChunkSize)) yield* rows.map(decode);
  }

  #search(options: Options): [Projection, SelectClauses] {
    const entity = this.#context.entity;
    const projection = readSelection(entity, options.select);
    const limit = readCount(entity, 'limit', options.limit);
    const offset = readCount(entity, 'offset', options.offset);
    const asked = readOrderBy(entity, options.orderBy);
    const orders = entity.key.length > 0 || (limit ?? offset) !== undefined ? totalOrder(entity, asked) : asked;
    return [projection, { where: matching(this.#context, options), orders, limit, offset }];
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
