import type { Stored } from '../../../../dialects/api/runtime.js';
import { HopeDbError } from '../../../errors.js';
import { atomically, type EntityContext, onlyLive, outlastingDeadlocks } from '../../context.js';
import { ForeignKeyViolationError, UniqueViolationError } from '../../errors.js';
import { chunksOf } from '../../parameters.js';
import { referenceChecks, verifyReferences } from '../../wires/references.js';
import { addStamps, givenRows, isOverwritten, keyText, type Values } from '../../wires/rows.js';
import { nextVersion } from '../../wires/stamps.js';
import { allOf, type Condition, selectKeys, withKeys } from '../select.js';
import { insertAndFind, insertWithin } from '../write/insert.js';
import { rowsPerCase, updateEach, withKey } from '../write/update-each.js';
import { RowMatch } from './match.js';
import { upsertNatively } from './native.js';

const rowsPerBatch = 2000;
const attempts = 5;

type Keys = ReadonlyMap<Values, Stored[]>;

/** Upserts the rows, all or none. */
export async function upsertRows(
  given: EntityContext,
  inputs: readonly unknown[],
  on: unknown,
  keepStamps: boolean,
): Promise<void> {
  const context = onlyLive(given);
  const match = new RowMatch(context.entity, on);
  const rows = givenRows(context.entity, context.scope, inputs, keepStamps);
  match.requireDistinct(rows);
  if (rows.length === 0) return;
  await outlastingDeadlocks(context, async () => {
    if (await upsertNatively(context, match, rows)) return;
    await atomically(context, (inner) => new BulkUpsert(match, rows).run(inner));
  });
}

/** A row that was found has been deleted or changed since. */
class LostRow extends HopeDbError {}

/** Finds the rows that exist, inserts the others and updates those, a batch at a time. */
class BulkUpsert {
  #hasRetried = false;

  constructor(
    private readonly match: RowMatch,
    private readonly rows: readonly Values[],
  ) {}

  async run(context: EntityContext): Promise<void> {
    // Without locks, which on MySQL would cover the gaps where others insert.
    const keys = await this.#findAll(context, false);
    for (const batch of chunksOf(this.rows, rowsPerBatch)) await this.#settle(context, batch, keys);
    // What looked like another writer's row may have been an earlier one of these, equal under the collation.
    if (this.#hasRetried) await this.#findAll(context, true);
  }

  async #findAll(context: EntityContext, lock: boolean): Promise<Keys> {
    const keys = await this.match.keysOf(context, this.rows, lock);
    const places = new Map<string, number>();
    for (const [place, row] of this.rows.entries()) {
      const key = keys.get(row);
      if (!key) continue;
      const earlier = places.get(keyText(key));
      if (earlier !== undefined) throw this.match.repeated(earlier, place);
      places.set(keyText(key), place);
    }
    return keys;
  }

  /**
   * A batch may fail where its rows, one by one, would not: another writer came first, or a row takes a unique value
   * that an earlier one gives up. So it is matched again and written in halves, until the fault is one row's own.
   */
  async #settle(context: EntityContext, batch: readonly Values[], keys: Keys, attempt = 1): Promise<void> {
    try {
      await atomically(context, (inner) => this.#write(inner, batch, keys));
    } catch (error) {
      const isOfOrder = error instanceof UniqueViolationError || error instanceof ForeignKeyViolationError;
      if (!isOfOrder && !(error instanceof LostRow)) throw error;
      this.#hasRetried = true;
      const current = await this.match.keysOf(context, batch, true);
      const hasMoved = batch.some((row) => keyText(current.get(row) ?? []) !== keyText(keys.get(row) ?? []));
      if ((hasMoved || !isOfOrder) && attempt < attempts) return this.#settle(context, batch, current, attempt + 1);
      if (batch.length === 1) throw error;
      for (const half of chunksOf(batch, Math.ceil(batch.length / 2))) await this.#settle(context, half, current);
    }
  }

  async #write(context: EntityContext, batch: readonly Values[], keys: Keys): Promise<void> {
    const { entity, scope } = context;
    const created = batch.filter((row) => !keys.has(row)).map((row) => row.slice());
    addStamps('create', entity, scope, created);
    const found = batch.filter((row) => keys.has(row));
    for (const chunk of chunksOf(found, rowsPerCase)) {
      const locked = await selectKeys(context, this.#stillMatching(context, chunk, keys), 'toUpdate');
      if (locked.length < new Set(chunk.map((row) => keyText(keys.get(row) ?? []))).size)
        throw new LostRow(`another writer keeps changing the ${entity.name} rows to upsert`);
    }
    await this.#insert(context, created);

    const isSet = entity.fields.map((field) => isOverwritten(field, entity));
    const changes = found.map((row) => row.map((value, index) => (isSet[index] ? value : undefined)));
    addStamps('update', entity, scope, changes);
    const { tenant_id: tenant, version } = entity.roles;
    // An unscoped client's references are held to the tenant of their own row.
    const checked =
      tenant && scope.unscoped ? changes.map((one, at) => one.with(tenant.index, found[at]?.[tenant.index])) : changes;
    await verifyReferences(context, referenceChecks(entity, scope, 'update', checked));
    const keyed = found.map((row, at) => withKey(context, changes[at] ?? [], keys.get(row) ?? []));
    await updateEach(context, keyed, new Map(version ? [[version, nextVersion]] : []));
  }

  #insert(context: EntityContext, rows: readonly Values[]): Promise<void> {
    const { entity, dialect } = context;
    const { match } = this;
    const lacksKeys = entity.secondaryTables.length > 0 && !dialect.returning.includes('insert');
    const isFindable = (row: Values): boolean =>
      !match.isNew(row) && !(entity.roles.deleted && row[entity.roles.deleted.index]);
    if (!lacksKeys || match.fields.some((field) => field.definition.table) || !rows.every(isFindable))
      return insertWithin(context, rows);
    // With a lock, since the snapshot may have an older row with the same values.
    return insertAndFind(context, rows, () => match.keysOf(context, rows, true));
  }

  #stillMatching({ entity }: EntityContext, rows: readonly Values[], keys: Keys): Condition {
    const keyOf = (row: Values): Stored[] => keys.get(row) ?? [];
    const changeable = this.match.fields.filter(
      (field) => !entity.key.includes(field) && field !== entity.roles.tenant_id,
    );
    // As a CASE, so that the planner goes by the keys alone.
    const holds: Condition = (parameters) => {
      const branch = (row: Values): string =>
        `when ${withKeys(entity, [keyOf(row)])(parameters)} then ${this.match.condition(row, changeable)(parameters)}`;
      return `case ${rows.map(branch).join(' ')} end`;
    };
    return allOf([withKeys(entity, rows.map(keyOf)), ...(changeable.length > 0 ? [holds] : [])]);
  }
}
