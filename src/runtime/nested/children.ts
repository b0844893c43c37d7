import type { EntityContext } from '../context.js';
import { ValidationError } from '../errors.js';
import type { MappedRelation } from '../mapping.js';
import { allOf, type Condition, withKeys, withValues } from '../repository/select.js';
import { updateRows } from '../repository/write/update.js';
import { changedValues, keyText, textOf, type Values, valuesOf } from '../wires/rows.js';
import { type Inheritance, isTenant, keepForms, operands, paired, referred } from './inherit.js';
import { type InputPath, locateAmong } from './input-path.js';
import { type Found, notFound, selectValues } from './lookup.js';

/** The rows of a to-many relation that refer to one parent. They join and leave it by an ordinary update. */
export class Children {
  readonly #reference: readonly Inheritance[];
  /** A row never changes its tenant, even where that is a part of the reference. */
  readonly #written: readonly Inheritance[];

  /** `context` is for the relation's target. */
  constructor(
    private readonly context: EntityContext,
    private readonly relation: MappedRelation,
    private readonly parent: Values,
  ) {
    this.#reference = paired(relation.targetFields, relation.fields);
    this.#written = this.#reference.filter(([field]) => !isTenant(field));
  }

  async add(found: readonly Found[]): Promise<void> {
    const { entity } = this.context;
    const moving = new Map(found.flatMap((one) => (this.#has(one) ? [] : [[textOf(entity.key, one.row), one]])));
    const [first] = moving.values();
    if (!first) return;
    const values = this.#written.map((one) => [one[0].name, referred(one, this.parent, first.path)] as const);
    const changes = this.#changes(values, first.path, 'cannot be added');
    keepForms(changes, this.#written, this.parent);
    const where = this.#among([...moving.values()]);
    if ((await this.#update(where, changes, [...moving.values()])) === moving.size) return;

    // One was deleted since it was looked up.
    for (const row of await selectValues(this.context, entity.key, where, true)) moving.delete(textOf(entity.key, row));
    throw notFound(this.context, [...moving.values()][0] ?? first);
  }

  async remove(found: readonly Found[]): Promise<void> {
    const [first] = found;
    if (!first) return;
    const changes = this.#emptying(first.path, 'cannot be removed');
    await this.#update(allOf([this.#among(found), this.#referring]), changes, found);
  }

  async removeAllBut(kept: readonly Found[], path: InputPath, lock: boolean): Promise<void> {
    const { key } = this.context.entity;
    const keys = new Set(kept.map(({ row }) => textOf(key, row)));
    const rows = await selectValues(this.context, [...key, ...this.relation.targetFields], this.#referring, lock);
    const others = rows.filter((row) => !keys.has(textOf(key, row))).map((row) => ({ row }));
    if (others.length === 0) return;
    const changes = this.#emptying(path, 'leaves out a row that cannot be removed');
    const where = key.length > 0 ? allOf([this.#among(others), this.#referring]) : this.#referring;
    await this.#update(where, changes, [{ path }]);
  }

  get #referring(): Condition {
    return withValues(this.relation.targetFields, [operands(this.#reference, this.parent)]);
  }

  #has({ row }: Found): boolean {
    const fields = this.#written.map(([field]) => field);
    const values = operands(this.#written, this.parent);
    return !values.includes(null) && textOf(fields, row) === keyText(values);
  }

  #among(rows: readonly { readonly row: Values }[]): Condition {
    const { entity } = this.context;
    const keys = rows.map(({ row }) => valuesOf(entity.key, row));
    return withKeys(entity, keys);
  }

  #emptying(path: InputPath, refusal: string): Values {
    const emptied = this.#written.length > 0 ? this.#written : this.#reference;
    const values = emptied.map(([field]) => [field.name, null] as const);
    return this.#changes(values, path, refusal);
  }

  #changes(values: readonly (readonly [string, unknown])[], path: InputPath, refusal: string): Values {
    const { entity } = this.context;
    try {
      return changedValues(entity, Object.fromEntries(values));
    } catch (error) {
      const [issue] = error instanceof ValidationError ? error.issues : [];
      throw issue ? path.invalid(`${refusal}, since ${entity.name}.${issue.field} ${issue.reason}`) : error;
    }
  }

  async #update(where: Condition, changes: Values, places: readonly { readonly path: InputPath }[]): Promise<number> {
    try {
      return await updateRows(this.context, { action: 'update', where, changes });
    } catch (error) {
      throw locateAmong(places, error);
    }
  }
}
