import type { Pair } from '../../../src/diff/transition/transition.js';
import { definitionOf, isComputed } from '../../../src/model/column.js';
import type { ForEach } from '../../../src/model/exhaustive.js';
import { findColumn } from '../../../src/model/lookup.js';
import type { Column, Index, Table } from '../../../src/model/schema.js';
import type { ClauseKind } from '../../../src/sql/clauses.js';
import type { Cost } from '../../api/plan.js';
import type { ServerVariant } from '../server.js';
import { characterSetOf } from '../sql/collations.js';
import { hasExpressions, hasLiveColumn, isAutoIncrement, sequenceOf, specialKind } from '../sql/keys.js';
import { lexicon } from '../sql/lexicon.js';
import { labelsOf } from '../sql/native-types.js';
import { valueBytes } from '../sql/row-size.js';
import { tokensOf } from '../sql/script.js';
import { defaultValue, hasVolatileDefault } from '../sql/syntax.js';
import { nativeType, normalizeType, storedType } from '../sql/types.js';
import type { MysqlVariant } from '../variant.js';
import { changesNullability, isRespelled, isRetyped } from './columns.js';

/**
 * What one clause of ALTER TABLE makes the server do. No statement asks for a light ALGORITHM or LOCK: left to itself,
 * the server takes the lightest that it has, and so never refuses one.
 */
export type AlterWork =
  | 'catalog'
  /** Adds or drops a column, instantly unless the same statement builds an index. */
  | 'layout'
  /** Instant alone, and a copy beside other work. The key of an expression is a hidden virtual column. */
  | 'addVirtual'
  | 'dropVirtual'
  | 'index'
  /** These two keep writers waiting, and the first is also a copy beside other work. */
  | 'expressionIndex'
  | 'lockedIndex'
  | 'rebuild'
  | 'copy';

export const instant: Cost = { work: 'instant', blocks: 'nothing' };
export const onlineScan: Cost = { work: 'scan', blocks: 'nothing' };

/** One statement over all rows holds their locks until it commits. */
export const writingRows: Cost = { work: 'scan', blocks: 'writes' };

export function costOf(works: readonly AlterWork[]): Cost {
  const has = (work: AlterWork): boolean => works.includes(work);
  const isMixed = new Set(works).size > 1 && (has('addVirtual') || has('dropVirtual') || has('expressionIndex'));
  // InnoDB builds one full-text index at a time.
  const locked = works.filter((work) => work === 'lockedIndex').length;
  const rebuilds = has('rebuild') || (has('layout') && (has('index') || locked > 0));
  if (has('copy') || isMixed || locked > (rebuilds ? 0 : 1)) return { work: 'rewrite', blocks: 'writes' };
  if (rebuilds) return { work: 'rewrite', blocks: 'nothing' };
  if (locked > 0 || has('expressionIndex')) return writingRows;
  return { work: has('index') ? 'scan' : 'instant', blocks: 'nothing' };
}

export function addCost(column: Column, table: Table, variant: MysqlVariant): AlterWork {
  if (column.computed) return column.computed.virtual ? 'addVirtual' : 'copy';
  const given = defaultValue(column) ?? '';
  const isWorkedOut = variant.copiesToAddExpressionDefault
    ? given.startsWith('(')
    : /^\((CONCAT\()?UTC_/i.test(given) || hasVolatileDefault(column);
  const isNumbered = isAutoIncrement(column, variant) || sequenceOf(column, variant) !== undefined;
  return isWorkedOut || isNumbered || hasCostlyDefinition(column) ? 'copy' : unlessBlocking('layout', table, variant);
}

/** `table` is as it was before. */
export function addIndexCost(index: Index, table: Table): AlterWork {
  // The first full-text index gives the table a hidden column, and so does each hash.
  const isFirstFulltext = index.using === 'fulltext' && !table.indexes.some(({ using }) => using === 'fulltext');
  if (isFirstFulltext || index.using === 'hash') return 'copy';
  return specialKind(index) ? 'lockedIndex' : hasExpressions(index) ? 'expressionIndex' : 'index';
}

/** `takesIndex` says that the server drops a user's index along with the column. */
export function dropCost(table: Table, variant: ServerVariant, takesIndex = false): AlterWork {
  const isInstant = variant.dropsColumnsInstantly && (variant.mixesInstantClauses || !takesIndex);
  return unlessBlocking(isInstant ? 'layout' : 'rebuild', table, variant);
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

/** `collations` is set if they differ. */
type Modified = Pair<Column> & { readonly collations?: Pair<string> };

/** What MODIFY COLUMN makes the server do for each attribute. `undefined` where a change touches metadata at most. */
const modifyWork: ForEach<Column, ((pair: Modified, variant: MysqlVariant, table: Table) => AlterWork) | undefined> = {
  type: (pair, variant) =>
    isRetyped(pair) && !widensInPlace(pair, variant) && !appendsLabels(pair) ? 'copy' : 'catalog',
  nullable: (pair) => (changesNullability(pair) ? 'rebuild' : 'catalog'),
  definition: (pair) => (pair.before.definition === pair.after.definition || isRespelled(pair) ? 'catalog' : 'copy'),
  generated({ before, after }, variant) {
    const numbers = (column: Column): boolean =>
      isAutoIncrement(column, variant) ||
      (definitionOf(column, lexicon)?.clauses.some(({ kind }) => kind === 'identity') ?? false);
    const [had, has] = [numbers(before), numbers(after)];
    return had !== has && (has || variant.copiesToDropAutoIncrement) ? 'copy' : 'catalog';
  },
  computed({ before, after }, { copiesWithStoredColumn }) {
    const isStored = after.computed && !after.computed.virtual;
    return isComputed(before, lexicon) !== isComputed(after, lexicon) || (isStored && copiesWithStoredColumn)
      ? 'copy'
      : 'catalog';
  },
  collation({ before, collations }, { recollatesIndexesInPlace }, table) {
    if (!collations) return 'catalog';
    if (characterSetOf(collations.before) !== characterSetOf(collations.after)) return 'copy';
    const isIndexed = [...table.indexes, ...table.foreignKeys].some(({ columns }) => columns.includes(before.name));
    if (table.primaryKey.includes(before.name)) return 'copy';
    if (!recollatesIndexesInPlace) return isIndexed ? 'copy' : 'catalog';
    return labelsOf(nativeType(before)) ? 'copy' : isIndexed ? 'index' : 'catalog';
  },
  name: undefined,
  default: undefined,
  onUpdateNow: undefined,
  comment: undefined,
  // A native enum is a type.
  enum: undefined,
  role: undefined,
  field: undefined,
};

export function modifyCost(pair: Modified, table: Table, variant: MysqlVariant): AlterWork {
  const works = Object.values(modifyWork).map((workFor) => workFor?.(pair, variant, table));
  if (works.includes('copy')) return 'copy';
  if (works.includes('rebuild')) return unlessBlocking('rebuild', table, variant);
  return works.includes('index') ? 'index' : 'catalog';
}

/** `work`, or a copy for a table that has something with which the server cannot do it online. */
export function unlessBlocking(work: 'layout' | 'rebuild', table: Table, variant: MysqlVariant): AlterWork {
  const uses = (method: string): boolean => table.indexes.some(({ using }) => using === method);
  const indexesVirtual = table.indexes.some(({ columns }) =>
    columns.some((name) => findColumn(table, name)?.computed?.virtual),
  );
  const hasStored = table.columns.some(({ computed }) => computed && !computed.virtual);
  const blocks =
    uses('fulltext') ||
    (variant.copiesWithIndexedVirtualColumn && (hasLiveColumn(table) || indexesVirtual || uses('hash'))) ||
    (work === 'rebuild' && (uses('spatial') || (variant.copiesWithStoredColumn && hasStored)));
  return blocks ? 'copy' : work;
}

/** A VARCHAR or VARBINARY grows in place only if its length prefix, of one byte or two, keeps its size. */
function widensInPlace({ before, after }: Pair<Column>, variant: MysqlVariant): boolean {
  const [from, to] = [normalizeType(storedType(before)), normalizeType(storedType(after))];
  if (from.name !== to.name || !from.name.startsWith('VAR') || (from.native ?? to.native) !== undefined) return false;
  // A definition may have another type than the one that is declared beside it.
  if ((before.definition ?? after.definition) !== undefined) return false;
  const [old, wanted] = [valueBytes(from, before.collation), valueBytes(to, after.collation)];
  return old <= wanted && (old > 255 || wanted <= 255 || (variant.widensShortColumnsInPlace && old < 128));
}

/** An ENUM or SET stores positions, so new labels at its end change no row while the positions keep their size. */
function appendsLabels({ before, after }: Pair<Column>): boolean {
  const [from, to] = [normalizeType(storedType(before)), normalizeType(storedType(after))];
  const [old, wanted] = [labelsOf(from.native ?? ''), labelsOf(to.native ?? '')];
  if (!old || !wanted || from.native?.[0] !== to.native?.[0] || valueBytes(from) !== valueBytes(to)) return false;
  return old.every((label, position) => label === wanted[position]);
}
