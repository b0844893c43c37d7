import type { Pair } from '../../../src/diff/transition/transition.js';
import { definitionOf } from '../../../src/model/column.js';
import type { ForEach } from '../../../src/model/exhaustive.js';
import type { Column, Table } from '../../../src/model/schema.js';
import type { ClauseKind } from '../../../src/sql/clauses.js';
import type { Cost } from '../../api/plan.js';
import type { ServerVariant } from '../server.js';
import { hasLiveColumn, isAutoIncrement, sequenceOf } from '../sql/keys.js';
import { lexicon } from '../sql/lexicon.js';
import { valueBytes } from '../sql/row-size.js';
import { tokensOf } from '../sql/script.js';
import { defaultValue } from '../sql/syntax.js';
import { normalizeType } from '../sql/types.js';
import type { MysqlVariant } from '../variant.js';
import { isRetyped } from './columns.js';

/**
 * What one clause of ALTER TABLE makes the server do. No statement names an ALGORITHM or a LOCK: left to itself, the
 * server takes the lightest that it has, and so never refuses one.
 */
export type AlterWork =
  | 'catalog'
  /** Adds or drops a column, instantly unless the same statement builds an index. */
  | 'layout'
  | 'index'
  | 'rebuild'
  | 'copy';

export const instant: Cost = { work: 'instant', blocks: 'nothing' };
export const onlineScan: Cost = { work: 'scan', blocks: 'nothing' };

/** One statement over all rows holds their locks until it commits. */
export const writingRows: Cost = { work: 'scan', blocks: 'writes' };

export function costOf(works: readonly AlterWork[]): Cost {
  const has = (work: AlterWork): boolean => works.includes(work);
  if (has('copy')) return { work: 'rewrite', blocks: 'writes' };
  if (has('rebuild') || (has('layout') && has('index'))) return { work: 'rewrite', blocks: 'nothing' };
  return { work: has('index') ? 'scan' : 'instant', blocks: 'nothing' };
}

export function addCost(column: Column, table: Table, variant: MysqlVariant): AlterWork {
  const isComputed = variant.copiesToAddExpressionDefault
    ? defaultValue(column)?.startsWith('(')
    : column.default?.kind === 'now';
  const isNumbered = isAutoIncrement(column, variant) || sequenceOf(column, variant) !== undefined;
  return isComputed || isNumbered || hasCostlyDefinition(column) ? 'copy' : unlessLiveColumn('layout', table, variant);
}

/** `takesIndex` says that the server drops a user's index along with the column. */
export function dropCost(table: Table, variant: ServerVariant, takesIndex = false): AlterWork {
  const isInstant = variant.dropsColumnsInstantly && (variant.mixesInstantClauses || !takesIndex);
  return unlessLiveColumn(isInstant ? 'layout' : 'rebuild', table, variant);
}

const costlyClauses: readonly ClauseKind[] = ['computed', 'check', 'unique', 'references', 'identity'];

/** Only a `column_definition` without a constraint, a key or a computed value is known to be cheap to add. */
function hasCostlyDefinition(column: Column): boolean {
  const definition = definitionOf(column, lexicon);
  if (!definition) return false;
  // KEY by itself, which is short for PRIMARY KEY or INDEX, starts no clause that the parser knows.
  if (definition.serial || tokensOf(column.definition ?? '').some(({ key }) => key === 'KEY')) return true;
  return [...definition.clauses, ...definition.tableConstraints].some(
    ({ kind, argument }) => costlyClauses.includes(kind) || (kind === 'default' && argument.startsWith('(')),
  );
}

/** What MODIFY COLUMN makes the server do for each attribute. `undefined` where a change touches metadata at most. */
const modifyWork: ForEach<Column, ((pair: Pair<Column>, variant: MysqlVariant) => AlterWork) | undefined> = {
  type: (pair, variant) => (isRetyped(pair) && !widensInPlace(pair, variant) ? 'copy' : 'catalog'),
  nullable: ({ before, after }) => (before.nullable === after.nullable ? 'catalog' : 'rebuild'),
  definition: ({ before, after }) => (before.definition === after.definition ? 'catalog' : 'copy'),
  generated({ before, after }, variant) {
    const [had, has] = [isAutoIncrement(before, variant), isAutoIncrement(after, variant)];
    return had !== has && (has || variant.copiesToDropAutoIncrement) ? 'copy' : 'catalog';
  },
  name: undefined,
  default: undefined,
  comment: undefined,
  enum: undefined,
  role: undefined,
  field: undefined,
};

export function modifyCost(pair: Pair<Column>, table: Table, variant: MysqlVariant): AlterWork {
  const works = Object.values(modifyWork).map((workFor) => workFor?.(pair, variant));
  if (works.includes('copy')) return 'copy';
  return works.includes('rebuild') ? unlessLiveColumn('rebuild', table, variant) : 'catalog';
}

/** `work`, or a copy on a server that cannot do it online for a table with hope_db_live, an indexed virtual column. */
export function unlessLiveColumn(work: 'layout' | 'rebuild', table: Table, variant: MysqlVariant): AlterWork {
  return variant.copiesWithIndexedVirtualColumn && hasLiveColumn(table) ? 'copy' : work;
}

/** A VARCHAR or VARBINARY grows in place only if its length prefix, of one byte or two, keeps its size. */
function widensInPlace({ before, after }: Pair<Column>, variant: MysqlVariant): boolean {
  const [from, to] = [normalizeType(before.type), normalizeType(after.type)];
  if (from.name !== to.name || !from.name.startsWith('VAR')) return false;
  const [old, wanted] = [valueBytes(from), valueBytes(to)];
  return old <= wanted && (old > 255 || wanted <= 255 || (variant.widensShortColumnsInPlace && old < 128));
}
