import type { CreatedTable } from '../../../src/diff/transition/transition.js';
import { keyOf } from '../../../src/model/lookup.js';
import { withDigest } from '../../../src/model/naming.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { ObjectName, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import {
  copyColumnsSql,
  fillRowsSql,
  type Move,
  movesInto,
  sourceColumn,
  sourcesOf,
} from '../../shared/plan/move-columns.js';
import { FutureRows } from '../../shared/row-checks/future-rows.js';
import { typeIn } from '../sql/column-shape.js';
import { columnSql, createTable } from '../sql/ddl.js';
import { keyNameOf, primaryKeyName } from '../sql/names.js';
import { block, columnList, fold, qualify, quote } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import { receivingColumn } from './columns.js';
import type { Planning } from './context.js';
import { convertedValue } from './converted-values.js';
import { alterSteps, exclusive, stepsOn } from './cost.js';
import { restoreMoved } from './preserve/columns.js';
import { lockTables } from './row-checks.js';
import { verifyWrite } from './update-rows.js';

/** Copies values to their new tables first of all, while rows still match by their old key and every source is there. */
export function moveValues(planning: Planning): Step[] {
  return [
    ...planning.transition.created.flatMap((created) => fillNewTable(created, planning)),
    ...planning.tables.flatMap((alter) => moveIn(alter, planning)),
  ];
}

/** What a new table that starts with rows is called until the renames, since its name may still be taken. */
export function nameWhileFilled({ table, filledFrom }: CreatedTable, { oldNames }: Planning): ObjectName | undefined {
  if (!filledFrom) return undefined;
  const taken = oldNames.has(fold(table.name.name)) || oldNames.has(keyNameOf(table));
  return taken ? { ...table.name, name: withDigest(temporaryName('replacement'), keyOf(table.name)) } : table.name;
}

export function keyNameWhileFilled({ table }: CreatedTable, name: ObjectName): string {
  return name === table.name ? keyNameOf(table) : primaryKeyName(name);
}

/** A write to a source after the copy would be lost. In a DO block, LOCK TABLE needs no open transaction. */
function lockSource(source: Table, planning: Planning): Step[] {
  return stepsOn(planning.nameAfter(source.name), [block(lockTables([source.name]))], exclusive());
}

function fillNewTable(created: CreatedTable, planning: Planning): Step[] {
  const { table, filledFrom, movedIn } = created;
  const name = nameWhileFilled(created, planning);
  if (!name || !filledFrom) return [];
  const rows = new FutureRows(table, filledFrom, movedIn, planning.dialect);
  const values = movedIn.map((moved) => convertedValue(moved, rows.oldValue(moved, 't'), name, planning.dialect));
  const insert =
    `INSERT INTO ${qualify(name)} ${columnList(movedIn.map(({ after }) => after.name))}\n` +
    `SELECT ${values.join(', ')} FROM ${rows.from('t')}`;
  return [
    ...stepsOn(table.name, [
      createTable(name === table.name ? table : { ...table, name, primaryKeyName: undefined }, []),
      ...movedIn.flatMap((moved) => restoreMoved(name, moved.after.name, moved, planning)),
    ]),
    ...sourcesOf(movedIn).flatMap((source) => lockSource(source, planning)),
    ...stepsOn(planning.nameAfter(filledFrom.name), [insert], exclusive('scan')),
  ];
}

function moveIn(alter: AlterPlan, planning: Planning): Step[] {
  const { before, after, columns } = alter;
  const { dialect } = planning;
  const additions = columns.movedIn.map(
    (moved) => `ADD COLUMN ${columnSql(after.name, receivingColumn(alter, moved))}`,
  );

  const moves = movesInto(alter, dialect.sql, (moved) => ({
    column: receivingColumn(alter, moved).name,
    value: convertedValue(moved, sourceColumn(moved.before.name, dialect.sql), after.name, dialect),
  }));
  const copies = moves.flatMap((move) => {
    // Rows written by hand may have no partner in a secondary table, and their values would have nowhere to go.
    const fill = before.secondary ? [fillRowsSql({ ...move, columns: [] }, dialect.sql)] : [];
    const statements = [...fill, copyColumnsSql(move, dialect.sql), ...verifyCopy(alter, move)];
    return [...lockSource(move.from, planning), ...stepsOn(after.name, statements, exclusive('rewrite'))];
  });
  const settings = columns.movedIn.flatMap((moved) =>
    restoreMoved(before.name, receivingColumn(alter, moved).name, moved, planning),
  );
  return [...alterSteps(after.name, additions, exclusive(), before.name), ...stepsOn(after.name, settings), ...copies];
}

/** The source is about to be dropped, so a value that a trigger or rule kept from arriving would be lost. */
function verifyCopy(alter: AlterPlan, { source, target, key, columns }: Move): string[] {
  const hooks = alter.details.writeHooks;
  if (!hooks) return [];
  const receiving = alter.columns.movedIn.map((moved) => receivingColumn(alter, moved));
  const inTarget = (column: string): string => `${qualify(target)}.${quote(column)}`;
  const arrived = [
    ...key.map(({ column, value }) => `${inTarget(column)} = ${value}`),
    // As text, since not every type has an equality.
    ...columns.flatMap(({ column, value }) =>
      receiving
        .filter(({ name }) => name === column)
        .map(
          (found) =>
            `${inTarget(column)}::text IS NOT DISTINCT FROM (${value})::${typeIn(alter.after.name, found)}::text`,
        ),
    ),
  ];
  const missing = `NOT EXISTS (SELECT FROM ${qualify(target)} WHERE ${arrived.join(' AND ')})`;
  return [
    block(verifyWrite(alter, hooks, `EXISTS (SELECT FROM ${qualify(source)} AS hope_db_source WHERE ${missing})`)),
  ];
}
