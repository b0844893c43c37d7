import { temporaryName } from '../../../src/model/own-names.js';
import { bareColumn } from '../../shared/plan/move-columns.js';
import { newValue } from '../../shared/sql/new-value.js';
import { type ColumnContext, columnSql, renderColumn } from '../sql/ddl.js';
import { hasLiveColumn } from '../sql/keys.js';
import { quote } from '../sql/syntax.js';
import { hasCollation, nativeType } from '../sql/types.js';
import type { AlterPlan, KeptColumn } from './alter-plan.js';
import type { Planning } from './context.js';
import { type AlterWork, addCost, dropCost, modifyCost } from './cost.js';
import { hasColumn } from './steps.js';

/** One part of an ALTER TABLE. */
export interface AlterClause {
  readonly sql: string;
  readonly work: AlterWork;
  /** A condition that is false before the statement and true after it. */
  readonly doneIf?: string;
}

/** `last` is for a statement after the main one. */
export function columnClauses(alterPlan: AlterPlan, planning: Planning): Record<'main' | 'last', AlterClause[]> {
  const { before, after, columns } = alterPlan.edit;
  const { variant } = planning;
  // hope_db_live is added before the main statement and dropped after it, so it is there if either side has it.
  const table = hasLiveColumn(after) ? after : before;
  const [main, last]: [AlterClause[], AlterClause[]] = [[], []];
  const unmanagedIndexed = new Set(
    alterPlan.unmanagedIndexes.flatMap((index) => index.columns.map((name) => alterPlan.renamed(name).toLowerCase())),
  );

  for (const name of alterPlan.droppedColumns) {
    const doneIf = `NOT ${hasColumn(after.name, name)}`;
    main.push({
      sql: `DROP COLUMN ${quote(name)}`,
      work: dropCost(table, variant, unmanagedIndexed.has(name.toLowerCase())),
      doneIf,
    });
  }
  for (const [position, pair] of alterPlan.kept.entries()) {
    const replaces = { column: pair.before, actual: pair.actual };
    const context = { ...planning.columnContext(after, pair.after), replaces };
    const modify = `MODIFY COLUMN ${quote(pair.after.name)} ${columnSql(pair.after, context)}`;
    if (pair.rewrite === 'replace') {
      const old = temporaryName('replaced', position);
      const bare = bareColumn(pair.after, pair.after.name, nativeType(pair.after));
      const interim = { ...bare, nullable: pair.after.nullable };
      const doneIf = hasColumn(after.name, old);
      for (const sql of replacement(pair, old, context, planning)) main.push({ sql, work: 'copy', doneIf });
      last.push(
        { sql: modify, work: modifyCost({ before: interim, after: pair.after }, after, variant) },
        { sql: `DROP COLUMN ${quote(old)}`, work: dropCost(after, variant), doneIf: `NOT ${doneIf}` },
      );
    } else if (
      columnSql(pair.before, { variant, table: before.name }) !== columnSql(pair.after, { variant, table: after.name })
    ) {
      main.push({ sql: modify, work: modifyCost(pair, table, variant) });
    }
  }
  for (const column of columns.added) {
    main.push({
      sql: `ADD COLUMN ${quote(column.name)} ${columnSql(column, planning.columnContext(after, column))}`,
      work: addCost(column, table, variant),
      doneIf: hasColumn(after.name, column.name),
    });
  }
  return { main, last };
}

/**
 * The old column is renamed, and a new one takes its name with a default that is computed from it. Values, type and
 * name thus change in one atomic statement, exactly once, and no write can fall between them.
 */
function replacement(pair: KeptColumn, old: string, context: ColumnContext, { dialect }: Planning): string[] {
  const { before, after, actual } = pair;
  const collation = actual?.options?.collation;
  const oldSql = renderColumn({ type: actual?.nativeType ?? nativeType(before), collation, nullable: true });
  const newSql = renderColumn({
    type: nativeType(after),
    collation: hasCollation(after.type) ? (collation ?? context.collation) : undefined,
    nullable: after.nullable,
    default: `(${newValue(pair, quote(old), dialect)})`,
  });
  return [
    `CHANGE COLUMN ${quote(after.name)} ${quote(old)} ${oldSql}`,
    `ADD COLUMN ${quote(after.name)} ${newSql} AFTER ${quote(old)}`,
  ];
}
