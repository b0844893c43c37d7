import { storedValues } from '../../diff/enums.js';
import type { ColumnPair, TableEdit, Transition } from '../../diff/transition/transition.js';
import { isComputed } from '../../model/column.js';
import { familyOf, formatType, holdsAll } from '../../model/column-type.js';
import { displayName, keyOf, sameName } from '../../model/lookup.js';
import type { Column, ObjectName, Table } from '../../model/schema.js';
import type { Finding } from '../report.js';
import { finding, writeAgain } from '../rules.js';
import { mayBeNullable, suitsDefault } from './required.js';

/** What fails for code that was written for the schema as it was. */
export function runningCodeHazards(transition: Transition): Finding[] {
  const { dropped, altered, created } = transition;
  return [
    ...dropped.map(({ name }) => breaks(name, `table ${displayName(name)} is dropped`)),
    ...altered.flatMap(inTable),
    ...created.flatMap(({ table: { name, columns, primaryKey }, filledFrom }) => {
      if (!filledFrom || columns.every((column) => primaryKey.includes(column.name) || column.nullable)) return [];
      const message = `each new row of ${displayName(filledFrom.name)} needs one in ${displayName(name)}`;
      return {
        ...breaks(name, message),
        advice: rewriteOrStop('Let the columns of the new table be nullable at first'),
      };
    }),
    ...inViews(transition),
  ];
}

function breaks(table: ObjectName, message: string, column?: string): Finding {
  return finding('breaks-running-code', message, { table, column });
}

/** The rule's own advice is to deploy the code first. No code can do that for a name that is not there yet. */
function rewriteOrStop(saferWay: string): string {
  return `${saferWay}, then ${writeAgain}. Otherwise stop the app for the deploy.`;
}

function adviceOnNewColumn(table: Table, column: Column): string {
  if (suitsDefault(table, column)) return rewriteOrStop('Give the column a default, or let it be nullable at first');
  return mayBeNullable(table, column)
    ? rewriteOrStop('Let the column be nullable at first')
    : 'Stop the app for the deploy.';
}

function keepName(kind: 'table' | 'column', name: string): string {
  const renamed = kind === 'table' ? 'message' : 'field';
  return rewriteOrStop(
    `Renaming only the ${renamed} needs no DDL: set name: ${JSON.stringify(name)} in its ${kind} option`,
  );
}

function inTable({ before, after, columns }: TableEdit): Finding[] {
  const table = after.name;
  const about = ({ name }: Column, what: string, now = name): Finding =>
    breaks(table, `${displayName(table)}.${name} ${what}`, now);
  const hidesRows = `${displayName(table)} gains row-level security, which hides its rows from code that names no tenant`;
  return [
    ...(sameName(before.name, table) ? [] : [renamedTable(before.name, table)]),
    ...(after.rowLevelSecurity && !before.rowLevelSecurity ? [breaks(table, hidesRows)] : []),
    ...inDistribution(before, after),
    ...columns.dropped.map((column) => about(column, 'is dropped')),
    ...columns.movedOut
      .filter(({ role }) => role !== 'tenant_id')
      .map((column) => ({
        ...about(column, 'moves to another table'),
        advice: rewriteOrStop('Leave the column in its table'),
      })),
    ...columns.added.filter(mustBeGiven).map((column) => ({
      ...about(column, 'is new, required and has no default'),
      advice: adviceOnNewColumn(after, column),
    })),
    ...columns.kept.flatMap((pair) => {
      const edit = (what: string): Finding => about(pair.before, what, pair.after.name);
      const edits = breakingEdits(pair).map(edit);
      if (pair.before.name === pair.after.name) return edits;
      return [{ ...edit(`is renamed to ${pair.after.name}`), advice: keepName('column', pair.before.name) }, ...edits];
    }),
  ];
}

/** A generated client names the columns of a key in its upserts, and writes those of a secondary table. */
function inDistribution(before: Table, after: Table): Finding[] {
  const isSharded = after.distribution === 'tenant';
  if (isSharded === (before.distribution === 'tenant')) return [];
  const message = `the keys of ${displayName(after.name)} ${isSharded ? 'gain' : 'lose'} the tenant`;
  const advice = 'Stop the app for the deploy, and start it with a client that was generated with the new setting.';
  return [{ ...breaks(after.name, message), advice }];
}

function renamedTable(before: ObjectName, after: ObjectName): Finding {
  const isMoved = !sameName(before, { ...after, name: before.name });
  return {
    ...breaks(after, `table ${displayName(before)} is renamed to ${displayName(after)}`),
    advice: isMoved ? rewriteOrStop('Leave the table in its schema') : keepName('table', before.name),
  };
}

function mustBeGiven(column: Column): boolean {
  const isNumbered = column.generated?.strategy === 'identity' || column.generated?.strategy === 'sequence';
  return !column.nullable && !column.default && !column.computed && !isNumbered;
}

function breakingEdits({ before, after }: ColumnPair): string[] {
  const narrows = !holdsAll(after.type, before.type) || familyOf(after.type) !== familyOf(before.type);
  const allowed = new Set(after.enum && storedValues(after.enum));
  const lost = before.enum && after.enum ? storedValues(before.enum).filter((value) => !allowed.has(value)) : [];
  return [
    narrows && `changes from ${formatType(before.type)} to ${formatType(after.type)}`,
    before.nullable && !after.nullable && 'becomes required',
    !before.nullable && !mustBeGiven(before) && mustBeGiven(after) && 'is no longer filled in by the database',
    after.computed !== undefined && !isComputed(before) && 'is computed, and can no longer be written',
    before.computed !== undefined && !isComputed(after) && 'is no longer computed, so new rows get no value for it',
    before.onUpdateNow === true && !after.onUpdateNow && !after.definition && 'is no longer set when its row changes',
    before.collation !== after.collation &&
      !before.definition &&
      !after.definition &&
      `compares by ${after.collation ?? 'the default collation'}`,
    lost.length > 0 && `no longer has ${lost.join(', ')}`,
  ].filter((what) => what !== false);
}

function inViews({ droppedViews, createdViews }: Transition): Finding[] {
  const successors = new Map(createdViews.map(({ view }) => [keyOf(view.name), view]));
  return droppedViews.flatMap(({ name, query: { columns } }) => {
    const successor = successors.get(keyOf(name));
    if (!successor) return [breaks(name, `view ${displayName(name)} is dropped or renamed`)];
    const kept = new Set(successor.query.columns.map((column) => column.name));
    const lost = columns.map((column) => column.name).filter((column) => !kept.has(column));
    return lost.length > 0 ? [breaks(name, `view ${displayName(name)} loses ${lost.join(', ')}`)] : [];
  });
}
