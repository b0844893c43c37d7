import { type ClientContext, type EntityContext, forEntity, includingDeleted } from '../context.js';
import { UniqueViolationError } from '../errors.js';
import type { MappedLink, MappedRelation } from '../mapping.js';
import { allOf, type Condition, withValues } from '../repository/select.js';
import { insertMany } from '../repository/write/insert.js';
import { deleteRows, updateRows } from '../repository/write/update.js';
import { keyText, textOf, type Values } from '../wires/rows.js';
import { operands, paired } from './inherit.js';
import { type InputPath, locateAmong } from './input-path.js';
import { isPairUnique, linkRows, type Pair } from './link-rows.js';
import { type Found, selectValues } from './lookup.js';

const attempts = 3;

/** Links pairs that have no link yet. */
export async function insertLinks(
  context: ClientContext,
  relation: MappedRelation,
  link: MappedLink,
  pairs: readonly Pair[],
): Promise<void> {
  if (pairs.length === 0) return;
  const rows = linkRows(context.scope, relation, link, pairs);
  try {
    await insertMany(forEntity(context, link.entity.name), rows);
  } catch (error) {
    throw locateAmong(pairs, error);
  }
}

/** The links of a row that existed before this write. That row is locked, so only other ways to them can race. */
export class Links {
  readonly #context: EntityContext;

  /** `targets` is the context for the relation's target. */
  constructor(
    private readonly targets: EntityContext,
    private readonly relation: MappedRelation,
    private readonly link: MappedLink,
    private readonly owner: Values,
  ) {
    this.#context = forEntity(targets, link.entity.name);
  }

  async add(found: readonly Found[], lock: boolean): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      const missing = await this.#unlinked(this.#context, found, lock || attempt > 1);
      const pairs = (await this.#restore(missing, lock || attempt > 1)).map(({ path, row }) => ({
        path,
        owner: this.owner,
        target: row,
      }));
      try {
        return await insertLinks(this.#context, this.relation, this.link, pairs);
      } catch (error) {
        // The link was made meanwhile, from its other end or by its own repository.
        if (!(error instanceof UniqueViolationError) || attempt === attempts) throw error;
      }
    }
  }

  remove(found: readonly Found[]): Promise<void> {
    return this.#delete(rowsOf(found), found);
  }

  /** A link to a row that this client cannot see is left alone. */
  async removeAllBut(kept: readonly Found[], path: InputPath, lock: boolean): Promise<void> {
    const texts = new Set(kept.map(({ row }) => this.#text(row)));
    const linked = await this.#linked(this.#context, this.#ofOwner, rowsOf(kept), lock);
    const others = linked.filter((row) => !texts.has(this.#text(row)));
    await this.#delete(others, [{ path }]);
  }

  /** A deleted link that still holds its pair's unique key is restored. Gives the rows that had none. */
  async #restore(missing: readonly Found[], lock: boolean): Promise<readonly Found[]> {
    const flag = this.link.entity.roles.deleted;
    if (!flag || !isPairUnique(this.link, 'all')) return missing;
    const withDeleted = includingDeleted(this.#context);
    const fresh = new Set(await this.#unlinked(withDeleted, missing, lock));
    const deleted = missing.filter((one) => !fresh.has(one));
    if (deleted.length > 0) {
      const where = allOf([this.#to(rowsOf(deleted)), () => `${flag.sql} is true`]);
      await updateRows(withDeleted, { action: 'restore', where, changes: [] }).catch((error) => {
        throw locateAmong(deleted, error);
      });
    }
    return [...fresh];
  }

  async #delete(rows: readonly Values[], places: readonly { readonly path: InputPath }[]): Promise<void> {
    if (rows.length === 0) return;
    await deleteRows(this.#context, this.#to(rows)).catch((error) => {
      throw locateAmong(places, error);
    });
  }

  async #unlinked(context: EntityContext, found: readonly Found[], lock: boolean): Promise<readonly Found[]> {
    if (found.length === 0) return found;
    const linked = await this.#linked(context, this.#to(rowsOf(found)), rowsOf(found), lock);
    const texts = new Set(linked.map((row) => this.#text(row)));
    return found.filter(({ row }) => !texts.has(this.#text(row)));
  }

  /** The visible rows that some links lead to. Those that are `known` need not be read again. */
  async #linked(context: EntityContext, where: Condition, known: readonly Values[], lock: boolean): Promise<Values[]> {
    const { targetFields } = this.relation;
    const back = paired(targetFields, this.link.toTarget);
    const links = await selectValues(context, this.link.toTarget, where, lock);
    const byText = new Map(known.map((row) => [this.#text(row), row]));
    const ends = links.map((link) => operands(back, link)).filter((end) => !end.includes(null));
    const unknown = ends.filter((end) => !byText.has(keyText(end)));
    const others =
      unknown.length > 0 ? await selectValues(this.targets, targetFields, withValues(targetFields, unknown), lock) : [];
    return [...ends.flatMap((end) => [byText.get(keyText(end))].filter((row) => row !== undefined)), ...others];
  }

  get #ofOwner(): Condition {
    const { toOwner } = this.link;
    return withValues(toOwner, [operands(paired(toOwner, this.relation.fields), this.owner)]);
  }

  #to(rows: readonly Values[]): Condition {
    const reference = paired(this.link.toTarget, this.relation.targetFields);
    const ends = rows.map((row) => operands(reference, row));
    return allOf([this.#ofOwner, withValues(this.link.toTarget, ends)]);
  }

  #text(row: Values): string {
    return textOf(this.relation.targetFields, row);
  }
}

function rowsOf(found: readonly Found[]): Values[] {
  return found.map(({ row }) => row);
}
