import { translateComputation } from '../../../src/diff/table-parts.js';
import { isComputed, refusesNull } from '../../../src/model/column.js';
import { findColumn } from '../../../src/model/lookup.js';
import { temporaryName } from '../../../src/model/own-names.js';
import type { Column, Table } from '../../../src/model/schema.js';
import { fillsNulls } from '../../shared/sql/new-value.js';
import { inComputingOrder, inputsOf } from '../sql/column-order.js';
import { type ColumnContext, collationSql, columnSql, renderColumn } from '../sql/ddl.js';
import { hasLiveColumn } from '../sql/keys.js';
import { defaultValue, hasVolatileDefault, quote } from '../sql/syntax.js';
import { hasCollation, nativeType, storedType } from '../sql/types.js';
import type { AlterPlan, KeptColumn } from './alter-plan.js';
import { bareLike, isRespelled, isRetyped, valueAfter } from './columns.js';
import type { Planning } from './context.js';
import { addCost, dropCost, modifyCost } from './cost.js';
import { type AlterClause, hasColumn, hasOrdinaryColumn } from './steps.js';

/** What the columns of one table need, in the order in which it runs. */
export interface ColumnWork {
  /** Each is a statement of its own. */
  readonly first: AlterClause[];
  /** New columns whose rows get the default by an UPDATE. */
  readonly filledFirst: Column[];
  readonly main: AlterClause[];
  readonly filledLast: Column[];
  readonly last: AlterClause[];
}

export function columnWork(alterPlan: AlterPlan, planning: Planning): ColumnWork {
  const { before, after, columns } = alterPlan.edit;
  const { variant } = planning;
  // hope_db_live is added before the main statement and dropped after it, so it is there if either side has it.
  const table = hasLiveColumn(after) ? after : before;
  const work: ColumnWork = {
    first: [],
    filledFirst: [],
    main: dropClauses(alterPlan, table, planning),
    filledLast: [],
    last: [],
  };
  const appended = new Map<Column, AlterClause>();

  for (const [position, pair] of alterPlan.kept.entries()) {
    const context = {
      ...planning.columnContext(after, pair.after),
      replaces: { column: pair.before, actual: pair.actual },
    };
    const sql = `${quote(pair.after.name)} ${columnSql(pair.after, context)}`;
    if (pair.rewrite === 'replace') {
      replace(work, pair, temporaryName('replaced', position), { context, table: after, planning });
    } else if (pair.rewrite === 'recompute') {
      work.main.push({ sql: `DROP COLUMN ${quote(pair.after.name)}`, work: 'copy' });
      appended.set(pair.after, { sql: `ADD COLUMN ${sql}`, work: 'copy' });
    } else if (isModified(pair, alterPlan, planning)) {
      work.main.push({ sql: `MODIFY COLUMN ${sql}`, work: modifyCost(pair, table, variant) });
    }
  }
  for (const column of columns.added) {
    const [name, context, doneIf] = [
      quote(column.name),
      planning.columnContext(after, column),
      hasColumn(after.name, column.name),
    ];
    const sql = `${name} ${columnSql(column, context)}`;
    if (variant.refusesToAddVolatileDefault && hasVolatileDefault(column)) {
      const bare = bareLike(column, column.name);
      work.first.push(
        { sql: `ADD COLUMN ${name} ${columnSql(bare, context)}`, work: addCost(bare, table, variant), doneIf },
        { sql: `ALTER COLUMN ${name} SET DEFAULT ${defaultValue(column)}`, work: 'catalog' },
      );
      work.filledFirst.push(column);
      work.main.push({
        sql: `MODIFY COLUMN ${sql}`,
        work: modifyCost({ before: bare, after: column }, table, variant),
      });
    } else {
      appended.set(column, { sql: `ADD COLUMN ${sql}`, work: addCost(column, table, variant), doneIf });
    }
  }
  work.main.push(...inComputingOrder([...appended.keys()]).flatMap((column) => appended.get(column) ?? []));
  return work;
}

function dropClauses(alterPlan: AlterPlan, table: Table, { variant }: Planning): AlterClause[] {
  const { edit, unmanagedIndexes, droppedColumns, renamed } = alterPlan;
  const unmanagedIndexed = new Set(
    unmanagedIndexes.flatMap(({ columns }) => columns.map((name) => renamed(name).toLowerCase())),
  );
  const leaving = [...edit.columns.dropped, ...edit.columns.movedOut];
  const inputsOfStored = leaving.flatMap((column) => (column.computed?.virtual ? [] : inputsOf(column)));
  return droppedColumns.map((name, position) => {
    const column = leaving[position];
    // Virtual columns are dropped ahead of the others, which a stored column that is computed from one would prevent.
    const goesAhead =
      column?.computed?.virtual && !inputsOfStored.some((input) => findColumn(edit.before, input)?.computed?.virtual);
    return {
      sql: `DROP COLUMN ${quote(name)}`,
      work: goesAhead ? 'dropVirtual' : dropCost(table, variant, unmanagedIndexed.has(name.toLowerCase())),
      doneIf: `NOT ${hasColumn(edit.after.name, name)}`,
    };
  });
}

function isModified(pair: KeptColumn, { edit, renamed }: AlterPlan, { variant }: Planning): boolean {
  const { before, after } = pair;
  // MariaDB would copy the table for the same computation in other words.
  if (isRespelled(pair) && (before.computed ?? after.computed) && !pair.collations && !isRetyped(pair)) {
    const isStillComputed = isComputed(before) && isComputed(after);
    if (isStillComputed && before.comment === after.comment && refusesNull(before) === refusesNull(after)) return false;
  }
  const old = translateComputation(before, { own: (names) => names.map(renamed) });
  return columnSql(old, { variant, table: edit.before.name }) !== columnSql(after, { variant, table: edit.after.name });
}

interface Replacing {
  readonly context: ColumnContext;
  readonly table: Table;
  readonly planning: Planning;
}

/**
 * The old column is renamed, and a new one takes its name with a default that is computed from it. Values, type and
 * name thus change in one atomic statement, exactly once, and no write can fall between them.
 */
function replace(work: ColumnWork, pair: KeptColumn, old: string, { context, table, planning }: Replacing): void {
  const { before, after, actual } = pair;
  const { variant, dialect } = planning;
  const [name, hasOld] = [quote(after.name), hasColumn(table.name, old)];
  const isFilledLast = variant.refusesToAddVolatileDefault && fillsNulls(pair) && hasVolatileDefault(after);
  const interim = { ...bareLike(after, after.name), nullable: after.nullable || isFilledLast };

  // Without a collation of its own, the old column would take the table's.
  const own = before.collation ?? (table.collation === undefined ? undefined : variant.collation);
  const collation = actual?.options?.collation ?? (hasCollation(storedType(before)) ? own : undefined);
  const oldColumn = { type: actual?.nativeType ?? nativeType(before), collation, nullable: true };
  const newSql = renderColumn({
    type: nativeType(after),
    collation: collationSql(after, context),
    nullable: interim.nullable,
    default: `(${valueAfter({ before, after: { ...after, nullable: interim.nullable } }, quote(old), dialect)})`,
  });
  const add = `ADD COLUMN ${name} ${newSql} AFTER ${quote(old)}`;

  if (before.computed?.virtual) {
    // A stored column follows the virtual one until the main statement makes it the old column.
    const stored = renderColumn({ ...oldColumn, generated: `GENERATED ALWAYS AS (${name}) STORED` });
    work.first.push({ sql: `ADD COLUMN ${quote(old)} ${stored}`, work: 'copy', doneIf: hasOld });
    const doneIf = hasOrdinaryColumn(table.name, after.name);
    const clauses = [`MODIFY COLUMN ${quote(old)} ${renderColumn(oldColumn)}`, `DROP COLUMN ${name}`, add];
    for (const sql of clauses) work.main.push({ sql, work: 'copy', doneIf });
  } else {
    const clauses = [`CHANGE COLUMN ${name} ${quote(old)} ${renderColumn(oldColumn)}`, add];
    for (const sql of clauses) work.main.push({ sql, work: 'copy', doneIf: hasOld });
  }
  if (isFilledLast) work.filledLast.push(after);
  work.last.push(
    {
      sql: `MODIFY COLUMN ${name} ${columnSql(after, context)}`,
      work: modifyCost({ before: interim, after }, table, variant),
    },
    { sql: `DROP COLUMN ${quote(old)}`, work: dropCost(table, variant), doneIf: `NOT ${hasOld}` },
  );
}
