import type { MovedColumn } from '../../../../src/diff/transition/transition.js';
import type { ObjectName } from '../../../../src/model/schema.js';
import { type ColumnSettings, detailsOf, type TableDetails } from '../../introspect/details.js';
import { isCollatable, nativeType } from '../../sql/column-shape.js';
import { alterTable, grantSql } from '../../sql/ddl.js';
import { inSchemaOf } from '../../sql/names.js';
import { block, fold, qualify, qualifyStored, quote, text } from '../../sql/syntax.js';
import type { AlterPlan } from '../alter-plan.js';
import { retypedColumns } from '../columns.js';
import type { Planning } from '../context.js';

/** ALTER COLUMN TYPE resets a column's storage and compression, and the statistics targets of what it builds again. */
export function restoreRetyped(alter: AlterPlan): string[] {
  const { after, changes, details } = alter;
  const retyped = retypedColumns(alter);
  const leaving = [...alter.columns.dropped, ...alter.columns.movedOut].map(({ name }) => fold(name));
  const isRebuilt = ({ columns }: { columns: readonly string[] }): boolean =>
    columns.some((name) => retyped.includes(name)) && !columns.some((name) => leaving.includes(name));
  const staying = (details.indexSettings ?? []).filter(
    ({ name }) => !alter.indexesToDrop.some((it) => it.name === name),
  );
  return [
    ...changes.flatMap((change) => {
      const settings = change.retyped && settingsOf(details, change.before.name);
      return settings ? storageSql(after.name, change.after.name, settings) : [];
    }),
    ...(details.columnDependents ?? []).filter(isRebuilt).flatMap(({ restore }) => restore ?? []),
    ...staying.filter(isRebuilt).flatMap(({ name, statisticsTargets = [] }) => {
      const index = qualifyStored(inSchemaOf(after.name, name));
      return statisticsTargets.map(
        ({ position, target }) => `ALTER INDEX ${index} ALTER COLUMN ${position} SET STATISTICS ${target}`,
      );
    }),
  ];
}

/** Gives the column that is about to receive moved values what users had set on the one that they come from. */
export function restoreMoved(table: ObjectName, column: string, moved: MovedColumn, { catalog }: Planning): string[] {
  const { source, before, after } = moved;
  const type = nativeType(after);
  const isDeclared =
    (before.collation ?? after.collation) || /\bcollate\b/i.test(`${before.definition} ${after.definition}`);
  const givenByHand = !isDeclared && isCollatable(after);
  const collation = givenByHand ? catalog?.column(source.name, before.name)?.options?.collation : undefined;
  const settings = settingsOf(detailsOf(catalog?.table(source.name)), before.name);
  return [
    ...(collation ? [alterTable(table, [`ALTER COLUMN ${quote(column)} TYPE ${type} COLLATE ${collation}`])] : []),
    ...columnSettingsSql(table, column, settings),
    ...(settings?.grants ?? []).map((grant) => grantSql(qualify(table), { ...grant, column: fold(column) })),
  ];
}

export function settingsOf({ columnSettings }: TableDetails, column: string): ColumnSettings | undefined {
  return columnSettings?.find(({ name }) => name === fold(column));
}

/** Gives a new column the storage and the statistics settings of another. */
export function columnSettingsSql(table: ObjectName, column: string, settings: ColumnSettings | undefined): string[] {
  if (!settings) return [];
  const { statisticsTarget, options } = settings;
  const set = (action: string): string => alterTable(table, [`ALTER COLUMN ${quote(column)} ${action}`]);
  return [
    ...storageSql(table, column, settings),
    ...(statisticsTarget === undefined ? [] : [set(`SET STATISTICS ${statisticsTarget}`)]),
    ...(options ? [set(`SET (${options})`)] : []),
  ];
}

/** Only a type of variable length has a choice of storage, and the server knows which types those are. */
function storageSql(table: ObjectName, column: string, { storage, compression }: ColumnSettings): string[] {
  const actions = [...(storage ? [`STORAGE ${storage}`] : []), ...(compression ? [`COMPRESSION ${compression}`] : [])];
  if (actions.length === 0) return [];
  const statement = alterTable(
    table,
    actions.map((action) => `ALTER COLUMN ${quote(column)} SET ${action}`),
  );
  const varies =
    `SELECT typstorage <> 'p' FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid ` +
    `WHERE attrelid = ${text(qualify(table))}::regclass AND attname = ${text(fold(column))}`;
  return [block(`IF (${varies}) THEN ${statement}; END IF`)];
}
