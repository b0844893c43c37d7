import type { MovedColumn, Pair } from '../../../src/diff/transition/transition.js';
import { sameType } from '../../../src/model/column-type.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { bareColumn } from '../../shared/plan/move-columns.js';
import { fillsNulls, recodes } from '../../shared/sql/new-value.js';
import { convertsItself } from '../sql/cast.js';
import { isAutoIncrement } from '../sql/keys.js';
import { renameColumns } from '../sql/mentions.js';
import { nativeType } from '../sql/types.js';
import type { MysqlVariant } from '../variant.js';

export function isRetyped({ before, after }: Pair<Column>): boolean {
  return nativeType(before) !== nativeType(after);
}

/** Whether values change in a way that MODIFY does not bring about. */
export function needsNewValues(pair: Pair<Column>): boolean {
  const { before, after } = pair;
  const converts = !sameType(before.type, after.type) && isRetyped(pair) && !convertsItself(before.type, after.type);
  return converts || recodes(pair) || fillsNulls(pair);
}

/** Whether the server would refuse the change, or make it wrongly, while a foreign key uses the column. */
export function needsForeignKeysDropped(pair: Pair<Column>, variant: MysqlVariant): boolean {
  const { before, after } = pair;
  return (
    isRetyped(pair) ||
    needsNewValues(pair) ||
    before.nullable !== after.nullable ||
    before.definition !== after.definition ||
    isAutoIncrement(before, variant) !== isAutoIncrement(after, variant)
  );
}

/** The column of an existing table that receives a moved column's values, and later its name and constraints. */
export function receivingColumn({ after }: MovedColumn, position: number): Column {
  return bareColumn(after, temporaryName('replacement', position), nativeType(after));
}

/** The expressions that MODIFY restates must use the new names. */
export function afterRenames(column: CatalogColumn, renamed: (column: string) => string): CatalogColumn {
  const options = Object.entries(column.options ?? {}).map(([name, sql]) => [name, renameColumns(sql, renamed)]);
  return { ...column, options: Object.fromEntries(options) };
}
