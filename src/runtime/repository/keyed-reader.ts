import type { EntityContext } from '../context.js';
import type { Row } from '../decode.js';
import { invalid } from '../errors.js';
import { Layout } from '../relations/layout.js';
import { complete } from '../relations/load.js';
import { givesFewRows } from '../relations/packed.js';
import { readShape, shapeOptions } from '../relations/shape.js';
import type { Slice } from '../types.js';
import { selectByKey } from './by-key.js';
import { afterCursor, isMisplaced, writeCursor } from './cursor.js';
import { readLock } from './lock.js';
import { readKey, readOptions, requireKey, revealedIn } from './options.js';
import { readOrderBy, totalOrder } from './order.js';
import { pageSize, ReadRepository } from './reader.js';
import { allOf, matching, select } from './select.js';
import { isInexactKey, keyInScope, otherStoredKey } from './stored-key.js';

const getOptions = [...shapeOptions, 'lock'];
const scrollOptions = ['where', 'orderBy', 'size', 'after', ...shapeOptions];

/** Adds the reads that need a primary key, which a view lacks. */
export class KeyedReadRepository extends ReadRepository {
  readonly #context: EntityContext;

  constructor(context: EntityContext) {
    super(context);
    this.#context = context;
  }

  async get(key: unknown, options: unknown = {}): Promise<Row | undefined> {
    const context = this.#context;
    const { entity } = context;
    const given = readOptions(entity, options, getOptions);
    const shape = readShape(context, given);
    const lock = readLock(context, given.lock);
    const exact = keyInScope(context, readKey(entity, key));
    const row = isInexactKey(context, key) ? undefined : await selectByKey(shape, exact, lock);
    if (row) return row;
    const other = await otherStoredKey(context, key);
    return other && selectByKey(shape, other, lock);
  }

  async scroll(options: unknown = {}): Promise<Slice<Row>> {
    const context = this.#context;
    const { entity } = context;
    requireKey(entity);
    const read = readOptions(entity, options, scrollOptions);
    const size = pageSize(entity, read.size);
    const orders = totalOrder(context, readOrderBy(entity, read.orderBy, revealedIn(entity, read)));
    const hidden = orders.find(({ field }) => field.definition.hidden);
    if (hidden) throw invalid(entity, hidden.field.name, 'is hidden, and a cursor would show its value');
    const after = (read.after ?? '') === '' ? [] : [afterCursor(entity, orders, read.after)];
    const layout = new Layout(readShape(context, read), givesFewRows({ limit: size }) ? 'packed' : 'joined');
    const sortedBy = layout.pick(orders.map(({ field }) => field.sql));
    const clauses = { where: allOf([matching(context, read), ...after]), joins: layout.joins, orders, limit: size + 1 };
    let { rows } = await select(context, layout.columns, clauses);
    if (rows.some((raw) => isMisplaced(orders, sortedBy(raw)))) {
      context.dialect.columnForms?.forget();
      ({ rows } = await select(context, layout.columns, clauses));
    }
    const last = rows.length > size ? rows[size - 1] : undefined;
    return { rows: await complete(layout, rows.slice(0, size)), next: last && writeCursor(orders, sortedBy(last)) };
  }
}
