import { linkToPrimary, sameName } from '../../model/lookup.js';
import { ownPrefix } from '../../model/own-names.js';
import type { Column, ObjectName, Part, PartKind, Table } from '../../model/schema.js';
import type { SchemaChange } from '../change.js';
import { columnAttributes, patchBetween } from '../equality.js';
import { partKinds, partRules, partsOf } from '../table-parts.js';
import { type FillRequest, tablesOfRow } from './requests.js';

/** A column as it is while it is filled, and once it is required. */
interface Staged extends FillRequest {
  readonly open: Column;
  readonly filled: Column;
}

/**
 * Puts three stages ahead of `changes`: the new columns are added as nullable, filled, and required. So a fill sees the
 * tables as they were, and nothing is renamed or dropped until every row has its value.
 */
export function withFills(
  changes: readonly SchemaChange[],
  requests: readonly FillRequest[],
  before: readonly Table[],
): SchemaChange[] {
  const fills = requests.map((request, at) => staged(request, at, before));
  return [
    ...fills.flatMap(({ host, old, open }): SchemaChange[] =>
      old ? [] : [{ kind: 'addColumn', table: host.name, column: open }],
    ),
    ...fills.map(
      ({ host, open, sql }): SchemaChange => ({ kind: 'fillColumn', table: host.name, column: open.name, sql }),
    ),
    ...fills.flatMap(({ host, open, filled }) => modification(host.name, open, filled)),
    ...changes.flatMap((change) => remainderOf(change, fills)),
  ];
}

function staged(request: FillRequest, position: number, before: readonly Table[]): Staged {
  const { host, column, old } = request;
  if (old) return { ...request, open: old, filled: { ...old, nullable: false } };
  // The name may be that of a column which is dropped or renamed only later.
  const isTaken = tablesOfRow(host, before).some(({ columns }) =>
    columns.some(({ name }) => name.toLowerCase() === column.name.toLowerCase()),
  );
  const { default: given, onUpdateNow, generated, ...plain } = column;
  const open = { ...plain, name: isTaken ? `${ownPrefix}filling_${position + 1}` : column.name, nullable: true };
  return { ...request, open, filled: { ...open, nullable: column.nullable, ...(given && { default: given }) } };
}

/** What is left of a change once the fills are done. */
function remainderOf(change: SchemaChange, fills: readonly Staged[]): SchemaChange[] {
  const fillOf = (table: ObjectName, column: string): Staged | undefined =>
    fills.find((fill) => sameName(fill.table.name, table) && fill.column.name === column);
  if (change.kind === 'addColumn') {
    const fill = fillOf(change.table, change.column.name);
    return fill ? completion(fill, change.table) : [change];
  }
  if (change.kind === 'modifyColumn' && 'nullable' in change.to && fillOf(change.table, change.column)) {
    const [{ nullable: was, ...from }, { nullable: is, ...to }] = [change.from, change.to];
    return Object.keys({ ...from, ...to }).length > 0 ? [{ ...change, from, to }] : [];
  }
  if (change.kind !== 'createTable') return [change];
  const arriving = change.table.columns.flatMap(({ name }) => fillOf(change.table.name, name) ?? []);
  return arriving.length > 0 ? createAndMoveIn(change.table, arriving) : [change];
}

/** A new secondary table takes its filled columns from the primary table. */
function createAndMoveIn(table: Table, fills: readonly Staged[]): SchemaChange[] {
  const names = fills.map(({ column }) => column.name);
  const waits = ({ columns }: Part<PartKind>): boolean => columns.some((name) => names.includes(name));
  const added = <Kind extends PartKind>(kind: Kind): SchemaChange[] =>
    partsOf(table, kind)
      .filter(waits)
      .map((part) => partRules[kind].add(table.name, part));
  const bare: Table = {
    ...table,
    columns: table.columns.filter(({ name }) => !names.includes(name)),
    indexes: table.indexes.filter((part) => !waits(part)),
    foreignKeys: table.foreignKeys.filter((part) => !waits(part)),
    ...(table.checks && { checks: table.checks.filter((part) => !waits(part)) }),
  };
  return [
    { kind: 'createTable', table: bare },
    ...fills.flatMap((fill): SchemaChange[] => [
      {
        kind: 'moveColumn',
        column: fill.filled.name,
        from: linkToPrimary(table)?.target ?? fill.host.name,
        to: table.name,
      },
      ...completion(fill, table.name),
    ]),
    ...partKinds.flatMap(added),
  ];
}

function completion({ filled, column }: Staged, table: ObjectName): SchemaChange[] {
  const rename: SchemaChange[] =
    filled.name === column.name ? [] : [{ kind: 'renameColumn', table, from: filled.name, to: column.name }];
  return [...rename, ...modification(table, filled, column)];
}

function modification(table: ObjectName, from: Column, to: Column): SchemaChange[] {
  const patch = patchBetween(from, to, columnAttributes);
  return patch ? [{ kind: 'modifyColumn', table, column: to.name, ...patch }] : [];
}
