import type { CreatedTable, MovedColumn } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import { withDigest } from '../../../src/model/naming.js';
import type { ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { copyColumnsSql, fillRowsSql, type Move, sourceColumn } from '../../shared/plan/move-columns.js';
import { FutureRows } from '../../shared/row-checks/future-rows.js';
import { columnSql, createTable } from '../sql/ddl.js';
import { primaryKeyName } from '../sql/names.js';
import { block, columnList, fold, qualify } from '../sql/syntax.js';
import { landingColumn } from './alter-plan.js';
import { convertedValue } from './columns.js';
import type { Planning, TableWork } from './context.js';
import { alterSteps, exclusive, stepsOn } from './cost.js';
import { lockTables } from './row-checks.js';

/** Copies values to their new tables first of all, while rows still match by their old key and every source is there. */
export function moveValues(planning: Planning): Step[] {
  return [
    ...planning.transition.created.flatMap((created) => fillNewTable(created, planning)),
    ...planning.tables.flatMap((work) => moveIn(work, planning)),
  ];
}

/** What a new table that starts with rows is called until the renames, since its name may still be taken. */
export function stagedName({ table, filledFrom }: CreatedTable, { oldNames }: Planning): ObjectName | undefined {
  if (!filledFrom) return undefined;
  const taken = oldNames.has(fold(table.name.name)) || oldNames.has(primaryKeyName(table.name));
  return taken ? { ...table.name, name: withDigest('hope_db_new', keyOf(table.name)) } : table.name;
}

/** A write to a source after the copy would be lost. The block lets the lock be asked for outside a transaction too. */
function lockSource(source: Table, planning: Planning): Step[] {
  const subject = planning.alterationOf(source.name)?.after.name ?? source.name;
  return stepsOn(subject, [block(lockTables([source.name]))], exclusive());
}

function sourcesOf(columns: readonly MovedColumn[]): Table[] {
  return [...new Map(columns.map(({ source }) => [keyOf(source.name), source])).values()];
}

function fillNewTable(created: CreatedTable, planning: Planning): Step[] {
  const { table, filledFrom, movedIn } = created;
  const name = stagedName(created, planning);
  if (!name || !filledFrom) return [];
  const rows = new FutureRows(table, filledFrom, movedIn, planning.dialect);
  const values = movedIn.map((moved) => convertedValue(moved, rows.oldValue(moved, 't'), planning.dialect));
  const insert =
    `INSERT INTO ${qualify(name)} ${columnList(movedIn.map(({ after }) => after.name))}\n` +
    `SELECT ${values.join(', ')} FROM ${rows.from('t')}`;
  const primary = planning.alterationOf(filledFrom.name)?.after.name ?? filledFrom.name;
  return [
    ...stepsOn(table.name, [createTable({ ...table, name }, [])]),
    ...sourcesOf(movedIn).flatMap((source) => lockSource(source, planning)),
    ...stepsOn(primary, [insert], exclusive('scan')),
  ];
}

function moveIn(work: TableWork, planning: Planning): Step[] {
  const { before, after, columns } = work;
  const { dialect } = planning;
  const additions = columns.movedIn.map((moved) => `ADD COLUMN ${columnSql(before.name, landingColumn(work, moved))}`);

  const copies = sourcesOf(columns.movedIn).flatMap((source) => {
    const move: Move = {
      source: source.name,
      target: before.name,
      key: before.primaryKey.map((column, position) => ({
        column,
        value: sourceColumn(source.primaryKey[position] ?? column, dialect.sql),
      })),
      columns: columns.movedIn
        .filter((moved) => keyOf(moved.source.name) === keyOf(source.name))
        .map((moved) => ({
          column: landingColumn(work, moved).name,
          value: convertedValue(moved, sourceColumn(moved.before.name, dialect.sql), dialect),
        })),
    };
    // Rows written by hand may have no partner in a secondary table, and their values would have nowhere to go.
    const fill = before.secondary ? [fillRowsSql({ ...move, columns: [] }, dialect.sql)] : [];
    const statements = [...fill, copyColumnsSql(move, dialect.sql)];
    return [...lockSource(source, planning), ...stepsOn(after.name, statements, exclusive('rewrite'))];
  });
  return [...alterSteps(after.name, additions, exclusive(), before.name), ...copies];
}
