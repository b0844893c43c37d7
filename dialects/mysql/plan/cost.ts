import type { Pair } from '../../../src/diff/transition/transition.js';
import type { Column, Table } from '../../../src/model/schema.js';
import type { Cost } from '../../api/plan.js';
import { hasLiveColumn, isAutoIncrement, sequenceOf } from '../sql/keys.js';
import { valueBytes } from '../sql/row-size.js';
import { defaultValue } from '../sql/syntax.js';
import { storedType } from '../sql/types.js';
import type { Flavor } from '../variant.js';
import { isRetyped } from './columns.js';

/**
 * What one clause of ALTER TABLE makes the server do. No statement names an ALGORITHM or a LOCK: left to itself, the
 * server takes the lightest that it has, and so never refuses one.
 */
export type Work =
  | 'catalog'
  /** Adds or drops a column, at once unless the same statement builds an index. */
  | 'layout'
  | 'index'
  | 'rebuild'
  | 'copy';

export const instant: Cost = { work: 'instant', blocks: 'nothing' };

/** One statement over all rows holds their locks until it commits. */
export const writingRows: Cost = { work: 'scan', blocks: 'writes' };

export function costOf(works: readonly Work[]): Cost {
  const has = (work: Work): boolean => works.includes(work);
  if (has('copy')) return { work: 'rewrite', blocks: 'writes' };
  if (has('rebuild') || (has('layout') && has('index'))) return { work: 'rewrite', blocks: 'nothing' };
  return { work: has('index') ? 'scan' : 'instant', blocks: 'nothing' };
}

export function addCost(column: Column, table: Table, flavor: Flavor): Work {
  const isComputed = flavor.name === 'mysql' ? defaultValue(column)?.startsWith('(') : column.default?.kind === 'now';
  const counts = isAutoIncrement(column, flavor) || sequenceOf(column, flavor) !== undefined;
  // Of a definition only the plainest is known to be cheap.
  const isElaborate = /\b(AS|CHECK|UNIQUE|KEY|REFERENCES|AUTO_INCREMENT|SERIAL)\b|DEFAULT\s*\(/i.test(
    column.definition ?? '',
  );
  return isComputed || counts || isElaborate ? 'copy' : inTable('layout', table, flavor);
}

export function modifyCost(pair: Pair<Column>, table: Table, flavor: Flavor): Work {
  const { before, after } = pair;
  if (before.definition !== after.definition) return 'copy';
  if (isAutoIncrement(after, flavor) && !isAutoIncrement(before, flavor)) return 'copy';
  if (flavor.name === 'mysql' && isAutoIncrement(before, flavor) !== isAutoIncrement(after, flavor)) return 'copy';
  if (isRetyped(pair) && !widensInPlace(pair, flavor)) return 'copy';
  return before.nullable === after.nullable ? 'catalog' : inTable('rebuild', table, flavor);
}

/** MariaDB can neither change the layout nor rebuild a table with an indexed virtual column while others write. */
export function inTable(work: 'layout' | 'rebuild', table: Table, flavor: Flavor): Work {
  return flavor.name === 'mariadb' && hasLiveColumn(table) ? 'copy' : work;
}

/** The bytes that hold a value's length must stay as they are. */
function widensInPlace({ before, after }: Pair<Column>, flavor: Flavor): boolean {
  const [from, to] = [storedType(before.type), storedType(after.type)];
  if (from.name !== to.name || !from.name.startsWith('VAR')) return false;
  const [old, wanted] = [valueBytes(from), valueBytes(to)];
  return old <= wanted && (old > 255 || wanted <= 255 || (flavor.name === 'mariadb' && old < 128));
}
