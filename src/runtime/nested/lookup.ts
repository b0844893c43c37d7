import type { Stored } from '../../../dialects/api/runtime.js';
import type { EntityContext } from '../context.js';
import { NotFoundError } from '../errors.js';
import type { MappedField, MappedRelation } from '../mapping.js';
import { columnList } from '../repository/options.js';
import { type Condition, select, withKeys } from '../repository/select.js';
import { isInexactKey, keyInScope, otherStoredKey } from '../repository/stored-key.js';
import { keyText, textOf, type Values } from '../wires/rows.js';
import { inheritedBy, isTenant, operands } from './inherit.js';
import type { GivenKey } from './request.js';

/** The row that a given key leads to. It has its key, its tenant and the fields that the relation joins on. */
export interface Found extends GivenKey {
  readonly row: Values;
}

export type Finder = (keys: readonly GivenKey[], parent: Values) => Found[];

/** Some fields of the rows in scope, as parameters. */
export async function selectValues(
  context: EntityContext,
  fields: readonly MappedField[],
  where: Condition,
  lock: boolean,
): Promise<Values[]> {
  const distinct = [...new Set(fields)];
  const { rows } = await select(context, columnList(distinct), { where, lock });
  return rows.map((raw) => {
    const row: Values = [];
    for (const [place, field] of distinct.entries()) row[field.index] = field.toParameter(raw[place]);
    return row;
  });
}

/**
 * Gives a function that has the rows of any of these keys, each row once. It throws for one that is absent, deleted or
 * not of the parent's tenant.
 */
export async function lookUp(
  context: EntityContext,
  relation: MappedRelation,
  keys: readonly GivenKey[],
  lock: boolean,
): Promise<Finder> {
  const { entity } = context;
  const tenant = inheritedBy(relation).filter(([field]) => isTenant(field));
  const fields = [...entity.key, ...relation.targetFields, ...entity.fields.filter(isTenant)];
  const read = (stored: readonly Values[]): Promise<Values[]> =>
    selectValues(context, fields, withKeys(entity, stored), lock);
  const exact = ({ stored }: GivenKey): Stored[] => keyInScope(context, stored);
  const distinct = new Map(keys.map((key) => [keyText(key.stored), exact(key)]));
  const rows = distinct.size > 0 ? await read([...distinct.values()]) : [];
  const byText = new Map(rows.map((row) => [textOf(entity.key, row), row]));

  const byKey = new Map<GivenKey, Values>();
  for (const key of keys) {
    let row = isInexactKey(context, key.given) ? undefined : byText.get(keyText(exact(key)));
    // The row may have its key in another form, or in another letter case under a collation.
    row ??= (await read([(await otherStoredKey(context, key.given)) ?? exact(key)]))[0];
    if (!row) throw notFound(context, key);
    byKey.set(key, row);
  }
  const tenantFields = tenant.map(([field]) => field);
  return (some, parent) => {
    const found = new Map<string, Found>();
    for (const key of some) {
      const row = byKey.get(key);
      if (!row || textOf(tenantFields, row) !== keyText(operands(tenant, parent))) throw notFound(context, key);
      found.set(textOf(entity.key, row), { ...key, row });
    }
    return [...found.values()];
  };
}

export function notFound({ entity }: EntityContext, { given, path }: GivenKey): NotFoundError {
  return new NotFoundError(entity.name, given).at(path.text);
}
