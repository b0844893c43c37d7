import { partKinds, partsOf } from '../../../src/diff/table-parts.js';
import { transitionOn } from '../../../src/diff/transition/on-engine.js';
import type { Transition } from '../../../src/diff/transition/transition.js';
import { HopeDbError } from '../../../src/errors.js';
import { displayName } from '../../../src/model/lookup.js';
import { isMadeOn } from '../../../src/model/parts.js';
import type { Column, Dbms, ForeignKey, Table } from '../../../src/model/schema.js';
import { newTables } from '../../shared/plan/context.js';
import { thenRewrite } from '../../shared/plan/rewrite-hint.js';
import { isOnColumns } from '../change-types.js';
import type { DbmsGroup } from '../dbms-groups.js';

const wayOut = `; ${thenRewrite('list the engines that it is for in its "dbms"')}`;

/** The transition without the parts for other engines. A group has one plan, so a part is for all of it or none. */
export function transitionFor({ dbms }: DbmsGroup, transition: Transition): Transition {
  for (const table of newTables(transition)) {
    for (const part of partKinds.flatMap((kind) => partsOf(table, kind))) {
      const some = dbms.filter((engine) => isMadeOn(part, engine));
      if (some.length > 0 && some.length < dbms.length) refuse(table, `make ${part.name} for ${some.join(', ')} alone`);
    }
  }
  return transitionOn(transition, dbms[0]);
}

/** Throws for the first thing that Liquibase cannot say on a group's engines, and might pass over in silence. */
export function refuseUnsupported(transition: Transition, group: DbmsGroup): void {
  for (const table of newTables(transition)) {
    const { collation, columns, indexes, foreignKeys } = table;
    if (collation !== undefined) refuse(table, 'set a collation');
    for (const column of columns) {
      const option = unsupportedOption(column);
      if (option) refuse(table, `give column ${column.name} its "${option}"`);
    }
    for (const index of indexes) {
      if (index.amongLive) refuse(table, 'make a key that leaves out deleted rows');
      if (!isOnColumns(index)) refuse(table, `make index ${index.name}`, wayOut);
    }
    for (const { name, onUpdate, deferred } of foreignKeys) {
      if (deferred && !group.defersKeys) refuse(table, `defer foreign key ${name}`, wayOut);
      if (onUpdate && onUpdate !== 'RESTRICT' && !group.actsOnUpdate) {
        refuse(table, `give foreign key ${name} ON UPDATE ${onUpdate}`, wayOut);
      }
    }
  }
  for (const { before, after } of transition.altered) {
    if (before.name.schema !== after.name.schema) refuse(after, 'move a table to another schema');
    if (before.primaryKeyName !== after.primaryKeyName) refuse(after, 'rename a primary key');
  }
}

/**
 * What one engine of a group cannot do although the others can. Liquibase drops every action but ON DELETE CASCADE
 * from a foreign key on Informix, which also words a check otherwise.
 */
export function unsupportedOn(dbms: Dbms, { created, altered }: Transition): string | undefined {
  if (dbms !== 'informix') return undefined;
  const acts = ({ onDelete, onUpdate }: ForeignKey): boolean =>
    [onDelete, onUpdate].some((action) => action !== undefined && action !== 'RESTRICT');
  const [part] = [
    ...created.flatMap(({ table }) => [...(table.checks ?? []), ...table.foreignKeys.filter(acts)]),
    ...altered.flatMap(({ checks, foreignKeys }) => [...checks.added, ...foreignKeys.added.filter(acts)]),
  ];
  return part && `Liquibase cannot make the constraint ${part.name} on Informix${wayOut}`;
}

function unsupportedOption({ type, collation, computed, onUpdateNow }: Column): string | undefined {
  const options = {
    computed,
    collation,
    on_update_now: onUpdateNow,
    native_type: type.native,
    fixed: type.fixed,
    time_precision: type.timePrecision,
  };
  return Object.entries(options).find(([, value]) => value !== undefined)?.[0];
}

function refuse({ name }: Table, what: string, advice = ''): never {
  throw new HopeDbError(`Liquibase cannot ${what} there, as table ${displayName(name)} needs${advice}`);
}
