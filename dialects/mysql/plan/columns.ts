import type { Pair } from '../../../src/diff/transition/transition.js';
import { sameType } from '../../../src/model/column-type.js';
import type { Column } from '../../../src/model/schema.js';
import type { CatalogColumn } from '../../api/catalog.js';
import { fillsNulls, recodes } from '../../shared/sql/new-value.js';
import { convertsItself } from '../sql/cast.js';
import { isAutoIncrement } from '../sql/keys.js';
import { renameColumns } from '../sql/mentions.js';
import { typeIn, typeSql } from '../sql/types.js';
import type { Flavor } from '../variant.js';

export function nativeType({ type, definition }: Column): string {
  return definition === undefined ? typeSql(type) : typeIn(definition);
}

export function isRetyped({ before, after }: Pair<Column>): boolean {
  return nativeType(before) !== nativeType(after);
}

/** Whether values change in a way that MODIFY does not bring about. */
export function needsNewValues(pair: Pair<Column>): boolean {
  const { before, after } = pair;
  const converts = !sameType(before.type, after.type) && isRetyped(pair) && !convertsItself(before.type, after.type);
  return converts || recodes(pair) || fillsNulls(pair);
}

/** Whether the server would refuse the change, or make it wrongly, under a foreign key. */
export function disturbsKeys(pair: Pair<Column>, flavor: Flavor): boolean {
  const { before, after } = pair;
  return (
    isRetyped(pair) ||
    needsNewValues(pair) ||
    before.nullable !== after.nullable ||
    before.definition !== after.definition ||
    isAutoIncrement(before, flavor) !== isAutoIncrement(after, flavor)
  );
}

/** A column of the same type that asks nothing of its values, to hold them on their way. */
export function holder(column: Column, name: string): Column {
  const definition = column.definition && nativeType(column);
  return { name, type: column.type, nullable: true, ...(definition && { definition }) };
}

/** The expressions that MODIFY restates must use the new names. */
export function afterRenames(column: CatalogColumn, renamed: (column: string) => string): CatalogColumn {
  const options = Object.entries(column.options ?? {}).map(([name, sql]) => [name, renameColumns(sql, renamed)]);
  return { ...column, options: Object.fromEntries(options) };
}
