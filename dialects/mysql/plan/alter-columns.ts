import type { TableEdit } from '../../../src/diff/transition/transition.js';
import type { Column } from '../../../src/model/schema.js';
import { newValue } from '../../shared/sql/new-value.js';
import { type ColumnSetting, columnSql, words } from '../sql/ddl.js';
import { hasLiveColumn } from '../sql/keys.js';
import { quote } from '../sql/syntax.js';
import { hasCollation } from '../sql/types.js';
import type { KeptColumn, Reshape } from './alter-plan.js';
import { holder, nativeType } from './columns.js';
import type { Planning } from './context.js';
import { addCost, inTable, modifyCost, type Work } from './cost.js';
import { hasColumn } from './done-if.js';

/** One part of an ALTER TABLE. */
export interface Clause {
  readonly sql: string;
  readonly work: Work;
  /** A condition that is false before the statement and true after it. */
  readonly sign?: string;
}

interface Clauses {
  readonly main: Clause[];
  /** For a statement after the main one. */
  readonly last: Clause[];
}

export function columnClauses(edit: TableEdit, reshape: Reshape, planning: Planning): Clauses {
  const { before, after, columns } = edit;
  const { flavor } = planning;
  // The virtual column is there during the main statement if it is there on either side of it.
  const table = hasLiveColumn(after) ? after : before;
  const settingOf = (column: Column): ColumnSetting => ({
    flavor,
    table: after.name,
    collation: planning.collationOf(after, column),
    type: planning.borrowedType(after, column),
  });
  const clauses: Clauses = { main: [], last: [] };

  for (const name of reshape.droppedColumns) {
    const sign = `NOT ${hasColumn(after.name, name)}`;
    clauses.main.push({ sql: `DROP COLUMN ${quote(name)}`, work: inTable('layout', table, flavor), sign });
  }
  for (const [position, pair] of reshape.kept.entries()) {
    const setting = { ...settingOf(pair.after), replaces: { column: pair.before, live: pair.live } };
    const modify = `MODIFY COLUMN ${quote(pair.after.name)} ${columnSql(pair.after, setting)}`;
    if (pair.rewrite === 'replace') {
      const old = `hope_db_old_${position}`;
      const sign = hasColumn(after.name, old);
      clauses.main.push(
        ...replacement(pair, old, setting, planning).map((sql): Clause => ({ sql, work: 'copy', sign })),
      );
      clauses.last.push(
        { sql: modify, work: modifyCost({ before: interim(pair.after), after: pair.after }, after, flavor) },
        { sql: `DROP COLUMN ${quote(old)}`, work: inTable('layout', after, flavor), sign: `NOT ${sign}` },
      );
    } else if (
      columnSql(pair.before, { flavor, table: before.name }) !== columnSql(pair.after, { flavor, table: after.name })
    ) {
      clauses.main.push({ sql: modify, work: modifyCost(pair, table, flavor) });
    }
  }
  for (const column of columns.added) {
    clauses.main.push({
      sql: `ADD COLUMN ${quote(column.name)} ${columnSql(column, settingOf(column))}`,
      work: addCost(column, table, flavor),
      sign: hasColumn(after.name, column.name),
    });
  }
  return clauses;
}

/**
 * The old column steps aside, and a new one takes its name with a default that is computed from it. Values, type and
 * name thus change in one atomic statement, exactly once, and no write can fall between them.
 */
function replacement(pair: KeptColumn, old: string, setting: ColumnSetting, { dialect }: Planning): string[] {
  const { before, after, live } = pair;
  const oldCollation = live?.options?.collation;
  const collation = hasCollation(after.type) ? (oldCollation ?? setting.collation) : undefined;
  return [
    words(
      `CHANGE COLUMN ${quote(after.name)} ${quote(old)} ${live?.nativeType ?? nativeType(before)}`,
      oldCollation && `COLLATE ${oldCollation}`,
      'NULL',
    ),
    words(
      `ADD COLUMN ${quote(after.name)} ${nativeType(after)}`,
      collation && `COLLATE ${collation}`,
      after.nullable ? 'NULL' : 'NOT NULL',
      `DEFAULT (${newValue(pair, quote(old), dialect)}) AFTER ${quote(old)}`,
    ),
  ];
}

function interim(column: Column): Column {
  return { ...holder(column, column.name), nullable: column.nullable };
}
