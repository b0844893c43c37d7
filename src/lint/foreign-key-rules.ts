import type { Model } from '../model/entity.js';
import { columnWithRole, displayName, keyOf, linkToPrimary } from '../model/lookup.js';
import type { ForeignKey, Table } from '../model/schema.js';
import { orderings } from './index-rules.js';
import type { LintViolation } from './rules.js';

type KeyViolation = Omit<LintViolation, 'place' | 'table'>;

export function foreignKeyViolations(model: Model): LintViolation[] {
  const softDeleted = new Set(
    model.entities
      .filter(({ table }) => columnWithRole(table, 'deleted'))
      .flatMap(({ table, secondaryTables }) => [table, ...secondaryTables].map(({ name }) => keyOf(name))),
  );
  return model.entities.flatMap((entity) =>
    [entity.table, ...entity.secondaryTables].flatMap((table) =>
      table.foreignKeys
        .filter((key) => key !== linkToPrimary(table))
        .flatMap((key) => {
          const place = model.placeOf(table.name, { foreignKey: key.name }) ?? entity.place;
          return [unindexed(key, table), besideSoftDelete(key, table, softDeleted)].flatMap((violation) =>
            violation ? { ...violation, place, table: table.name } : [],
          );
        }),
    ),
  );
}

/** A reference always has an index, so this finds only keys of `foreign_keys`. */
function unindexed({ name, columns, target, dbms }: ForeignKey, table: Table): KeyViolation | undefined {
  // These two make an index for a key that has none.
  if (dbms?.every((engine) => engine === 'mysql' || engine === 'mariadb')) return undefined;
  const leads = (ordering: readonly string[]): boolean =>
    columns.every((column) => ordering.slice(0, columns.length).includes(column));
  if (orderings(table).some(leads)) return undefined;
  return {
    rule: 'unindexed-foreign-key',
    message: `no index leads with the columns of ${name}, so each delete from ${displayName(target)} scans ${displayName(table.name)}`,
    hint: `add indexes: { keys: ${JSON.stringify(columns)} }`,
  };
}

function besideSoftDelete(key: ForeignKey, table: Table, softDeleted: ReadonlySet<string>): KeyViolation | undefined {
  if (!key.cascade) return undefined;
  const rule = 'cascade-with-soft-delete';
  const [own, target] = [displayName(table.name), displayName(key.target)];
  if (softDeleted.has(keyOf(key.target))) {
    const message = `${key.name} does not cascade when a row of ${target} is soft-deleted, so its rows in ${own} stay`;
    return { rule, message, hint: 'delete them in the same transaction: CASCADE acts only on a real delete' };
  }
  if (!softDeleted.has(keyOf(table.name))) return undefined;
  const message = `${key.name} removes rows of ${own} for good when a row of ${target} is deleted, though ${own} is DELETABLE`;
  return { rule, message, hint: 'use RESTRICT or SET_NULL to keep them' };
}
