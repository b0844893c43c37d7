import { type EntityContext, includingDeleted, inTenant } from '../context.js';
import type { Row } from '../decode.js';
import type { MappedEntity, MappedField } from '../mapping.js';
import { columnList, type Options, Projection, revealedIn } from '../repository/options.js';
import { select, withKeys } from '../repository/select.js';
import { otherStoredKey } from '../repository/stored-key.js';
import { Layout } from './layout.js';
import { complete } from './load.js';
import { hasRelations, readShape } from './shape.js';

/** Turns the whole row that a write gave into what the app asked for by `reveal`, `with` and `count`. */
export class WrittenRow {
  /** Whether `of` runs statements. */
  readonly hasRelations: boolean;
  readonly #revealed: readonly MappedField[];

  /** Refuses bad options, so it is made before the write. */
  constructor(
    context: EntityContext,
    private readonly options: Options,
  ) {
    this.hasRelations = hasRelations(readShape(context, options));
    this.#revealed = revealedIn(context.entity, options);
  }

  /** `context` may be that of a transaction that was opened for the write. */
  async of(context: EntityContext, whole: Row): Promise<Row> {
    const row = withoutHidden(context.entity, whole, this.#revealed);
    if (!this.hasRelations) return row;
    const layout = new Layout({ ...readShape(context, this.options), projection: new Projection([]) }, 'own');
    // With no fields and no joins, the layout's columns are the keys that its relations need.
    const fields = [...new Set(layout.pending.flatMap(({ parents }) => parents.fields))];
    const [relations] = await complete(layout, [await storedValues(context, whole, fields)]);
    return { ...row, ...relations };
  }
}

export function withoutHidden(entity: MappedEntity, whole: Row, revealed: readonly MappedField[] = []): Row {
  const hidden = entity.fields.filter((field) => field.definition.hidden && !revealed.includes(field));
  if (hidden.length === 0) return whole;
  return Object.fromEntries(Object.entries(whole).filter(([key]) => !hidden.some(({ name }) => name === key)));
}

/** A row that was updated may hold a value in another form than hope-db would store it in. */
async function storedValues(context: EntityContext, row: Row, fields: MappedField[]): Promise<readonly unknown[]> {
  const { entity } = context;
  const own = (field: MappedField) => field.operand(row[field.name]);
  if (entity.key.length === 0 || fields.every((field) => field.comparesAsStored)) return fields.map(own);
  const tenant = entity.distributedBy;
  const anyRow = includingDeleted(tenant ? inTenant(context, tenant, own(tenant)) : context);
  const [only, second] = entity.declaredKey;
  const key = (await otherStoredKey(anyRow, only && !second ? row[only.name] : row)) ?? entity.key.map(own);
  const { rows } = await select(anyRow, columnList(fields), { where: withKeys(entity, [key]) });
  return rows[0] ?? fields.map(own);
}
