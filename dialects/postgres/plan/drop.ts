import { keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { beside } from '../sql/names.js';
import { fold, qualify, qualifyStored, quote, quoteStored } from '../sql/syntax.js';
import type { ColumnChange } from './alter-plan.js';
import type { Planning, TableWork } from './context.js';
import { alterSteps, exclusive, lockingTargets, stepsOn } from './cost.js';

export function dropConstraint(storedName: string): string {
  return `DROP CONSTRAINT ${quoteStored(storedName)}`;
}

/** Frees every name that goes, and takes away what would hinder a change of type. Nothing cascades. */
export function dropWhatLeaves(planning: Planning): Step[] {
  return [
    ...planning.tables.flatMap((work) => dropForeignKeys(work, planning)),
    ...dropTables(planning),
    ...planning.tables.flatMap((work) => dropFromTable(work, planning)),
  ];
}

function dropForeignKeys({ before, after, foreignKeysToDrop }: TableWork, planning: Planning): Step[] {
  const names = new Set(foreignKeysToDrop.flatMap((key) => planning.storedForeignKeys(before, key)));
  const steps = alterSteps(after.name, [...names].map(dropConstraint), exclusive(), before.name);
  return closingTargets(steps, foreignKeysToDrop, planning);
}

function closingTargets(steps: readonly Step[], keys: readonly ForeignKey[], planning: Planning): Step[] {
  const targets = keys.map(({ target }) => planning.alterationOf(target)?.after.name ?? target);
  return lockingTargets(steps, targets, 'readsAndWrites');
}

function dropTables(planning: Planning): Step[] {
  const { dropped } = planning.transition;
  const turns = new Map(dropped.map((table, turn) => [keyOf(table.name), turn]));
  const cycleBreakers = dropped.flatMap((table, turn) => {
    const backwards = table.foreignKeys.filter((key) => (turns.get(keyOf(key.target)) ?? turn) < turn);
    const names = backwards.flatMap((key) => planning.storedForeignKeys(table, key));
    return alterSteps(table.name, names.map(dropConstraint), exclusive());
  });
  return [
    ...cycleBreakers,
    ...dropped.flatMap(({ name, foreignKeys }) =>
      closingTargets(stepsOn(name, [`DROP TABLE ${qualify(name)}`], exclusive()), foreignKeys, planning),
    ),
  ];
}

function dropFromTable(work: TableWork, planning: Planning): Step[] {
  const { before, after, columns, changes, indexesToDrop } = work;
  const actions = indexesToDrop.filter((index) => index.constraint).map(({ name }) => dropConstraint(name));
  const indexes = [
    ...indexesToDrop.filter((index) => !index.constraint).map(({ name }) => name),
    ...invalidIndexesInTheWay(work, planning),
  ];
  const sequences: string[] = [];

  if (work.primaryKeyChanged && before.primaryKey.length > 0 && !work.online) {
    actions.push(dropConstraint(planning.storedPrimaryKey(before)));
  }
  for (const change of changes) {
    const { from, to } = change;
    const column = `ALTER COLUMN ${quote(change.before.name)}`;
    if (from.identity && !to.identity) {
      const { serial, sequence } = planning.storedIdentity(before, change.before.name);
      actions.push(`${column} DROP ${serial ? 'DEFAULT' : 'IDENTITY'}`);
      if (serial) sequences.push(sequence);
    }
    if (losesDefault(change)) actions.push(`${column} DROP DEFAULT`);
    if (from.checks.join() !== to.checks.join()) {
      actions.push(...definedChecks(work, change.before.name, from.checks.length, planning).map(dropConstraint));
    }
  }
  actions.push(...[...columns.dropped, ...columns.movedOut].map(({ name }) => `DROP COLUMN ${quote(name)}`));

  const drop = (kind: string, names: readonly string[]): Step[] =>
    stepsOn(
      after.name,
      names.map((name) => `DROP ${kind} ${qualifyStored(beside(before.name, name))}`),
      exclusive(),
    );
  return [
    ...drop('INDEX', indexes),
    ...alterSteps(after.name, actions, exclusive(), before.name),
    ...drop('SEQUENCE', sequences),
  ];
}

/** An old default would be cast along with its column, and would keep its sequence from being dropped. */
export function losesDefault({ before, from, to, retyped }: ColumnChange): boolean {
  if (from.default === undefined) return false;
  if (to.default === undefined || retyped) return true;
  return before.generated?.strategy === 'sequence' && from.default !== to.default;
}

/** What a concurrent build of an index that is now wanted left behind when it failed. */
function invalidIndexesInTheWay({ before, indexesToBuild }: TableWork, { live }: Planning): string[] {
  const wanted = new Set(indexesToBuild.map((index) => fold(index.name)));
  return (live?.table(before.name)?.extras ?? [])
    .filter((extra) => extra.kind === 'index' && extra.create.length === 0 && wanted.has(extra.name))
    .map((extra) => extra.name);
}

/** The server names the CHECK clauses of a `column_definition` after the table and column of their day. */
function definedChecks({ before }: TableWork, column: string, count: number, { live }: Planning): string[] {
  const found = live
    ?.table(before.name)
    ?.extras.filter(
      ({ kind, name, columns }) => kind === 'check' && /_check\d*$/.test(name) && `${columns}` === fold(column),
    );
  const expected = Array.from(
    { length: count },
    (_, at) => `${fold(before.name.name)}_${fold(column)}_check${at || ''}`,
  );
  return found?.length === count ? found.map(({ name }) => name) : expected;
}
