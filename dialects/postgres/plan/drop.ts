import { keyOf } from '../../../src/model/lookup.js';
import type { Column } from '../../../src/model/schema.js';
import { isInvalidIndex } from '../../api/catalog.js';
import type { Step } from '../../api/plan.js';
import { dropConstraint } from '../sql/ddl.js';
import { inSchemaOf } from '../sql/names.js';
import { fold, qualify, qualifyStored, quote } from '../sql/syntax.js';
import { losesDefault } from './alter-columns.js';
import { type AlterPlan, storedForeignKeys } from './alter-plan.js';
import { definedCheckNames } from './checks/defined.js';
import type { Planning } from './context.js';
import { alterSteps, exclusive, stepsOn } from './cost.js';
import { blockingTargets, dropForeignKeys } from './foreign-keys.js';
import { swapsSerial } from './serials.js';

/** Drops what the transition removes, and what would block ALTER COLUMN TYPE. No statement has CASCADE. */
export function dropObjects(planning: Planning, gather: readonly Step[] = []): Step[] {
  return [
    ...planning.tables.flatMap((alter) => dropForeignKeys(alter, planning)),
    ...dropTables(planning),
    ...gather,
    ...planning.tables.flatMap((alter) => dropFromTable(alter, planning)),
  ];
}

function dropTables(planning: Planning): Step[] {
  const { dropped } = planning.transition;
  const positions = new Map(dropped.map((table, position) => [keyOf(table.name), position]));
  const cycleBreakers = dropped.flatMap((table, position) => {
    const backwards = table.foreignKeys.filter((key) => (positions.get(keyOf(key.target)) ?? position) < position);
    const names = backwards.flatMap((key) => storedForeignKeys(table, key, planning.catalog));
    return alterSteps(table.name, names.map(dropConstraint), exclusive());
  });
  return [
    ...cycleBreakers,
    ...dropped.flatMap(({ name, foreignKeys }) =>
      blockingTargets(stepsOn(name, [`DROP TABLE ${qualify(name)}`], exclusive()), foreignKeys, planning),
    ),
  ];
}

function dropFromTable(alter: AlterPlan, planning: Planning): Step[] {
  const { before, after, columns, changes, indexesToDrop } = alter;
  const keys = indexesToDrop.filter((index) => index.constraint).map(({ name }) => name);
  const actions = [...keys, ...alter.checksToDrop].map(dropConstraint);
  const indexes = [
    ...indexesToDrop.filter((index) => !index.constraint).map(({ name }) => name),
    ...invalidIndexesInTheWay(alter, planning),
  ];
  const sequences: string[] = [];

  if (alter.primaryKeyChanged && before.primaryKey.length > 0 && !alter.online) {
    actions.push(dropConstraint(planning.storedPrimaryKey(before)));
  }
  for (const change of changes) {
    const { from, to } = change;
    const column = `ALTER COLUMN ${quote(change.before.name)}`;
    if (from.identity && !to.identity && !swapsSerial(change)) {
      const { serial, sequence } = planning.storedIdentity(before, change.before.name);
      actions.push(`${column} DROP ${serial ? 'DEFAULT' : 'IDENTITY'}`);
      if (serial) sequences.push(sequence);
    }
    if (losesDefault(change)) actions.push(`${column} DROP DEFAULT`);
    if (from.checks.join() !== to.checks.join()) {
      actions.push(...definedCheckNames(before, change.before, planning.catalog).map(dropConstraint));
    }
  }
  // A generated column must go before those that it is computed from.
  const isGenerated = ({ name, computed }: Column): boolean =>
    computed !== undefined ||
    (alter.details.columnDependents ?? []).some((found) => found.kind === 'generated' && found.name === fold(name));
  const leaving = [...columns.dropped, ...columns.movedOut].sort(
    (a, b) => Number(isGenerated(b)) - Number(isGenerated(a)),
  );
  actions.push(...leaving.map(({ name }) => `DROP COLUMN ${quote(name)}`));

  const drop = (kind: string, names: readonly string[]): Step[] => {
    const statements = names.map((name) => `DROP ${kind} ${qualifyStored(inSchemaOf(before.name, name))}`);
    return stepsOn(after.name, statements, exclusive());
  };
  return [
    ...drop('INDEX', indexes),
    ...alterSteps(after.name, actions, exclusive(), before.name),
    ...drop('SEQUENCE', sequences),
  ];
}

/** Invalid indexes that a failed CREATE INDEX CONCURRENTLY left under a name that is now needed. */
function invalidIndexesInTheWay({ before, indexesToBuild }: AlterPlan, { catalog }: Planning): string[] {
  const wanted = new Set(indexesToBuild.map((index) => fold(index.name)));
  return (catalog?.table(before.name)?.extras ?? [])
    .filter((extra) => isInvalidIndex(extra) && wanted.has(extra.name))
    .map((extra) => extra.name);
}
