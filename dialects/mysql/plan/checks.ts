import type { TableEdit } from '../../../src/diff/transition/transition.js';
import { sameName } from '../../../src/model/lookup.js';
import type { Check, Table } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { newTables, recreating } from '../../shared/plan/context.js';
import { checkSql } from '../sql/ddl.js';
import { quote } from '../sql/syntax.js';
import type { MysqlVariant } from '../variant.js';
import type { ColumnFates } from './columns.js';
import type { Planning } from './context.js';
import { isRenamedOut } from './emptied-tables.js';
import { type AlterClause, alterStep, hasCheck } from './steps.js';

/** Names are as the database has them. */
export interface CheckPlan {
  /** Dropped before any other step, because they are in the way of one that comes before the main ALTER. */
  readonly released: readonly string[];
  readonly dropped: readonly string[];
  readonly added: readonly Check[];
}

export function planChecks(edit: TableEdit, fates: ColumnFates, planning: Planning): CheckPlan {
  const { before, after } = edit;
  const { renamesInExpressions, namesChecksPerDatabase } = planning.variant;
  const namesOf = (check: Check): string[] => actualNames(before, check, planning);
  // MySQL renames a check such as `item_chk_1` along with its table.
  const followsTable = (check: Check): boolean =>
    namesChecksPerDatabase &&
    before.name.name !== after.name.name &&
    namesOf(check).some((name) => name.toLowerCase().startsWith(`${before.name.name.toLowerCase()}_chk_`));

  const { added, dropped } = recreating(
    edit.checks,
    ({ before: old, after: { name } }) =>
      old.name !== name ||
      followsTable(old) ||
      old.columns.some((column) => fates.isMadeAnew(column) || (fates.isRenamed(column) && !renamesInExpressions)),
  );
  const isInTheWay = (check: Check): boolean =>
    followsTable(check) ||
    check.columns.some((column) => fates.isRenamed(column) || fates.isUpdated(column)) ||
    namesOf(check).some((name) => isWantedElsewhere(name, after, planning));
  return {
    released: dropped.filter(isInTheWay).flatMap(namesOf),
    dropped: dropped.filter((check) => !isInTheWay(check)).flatMap(namesOf),
    added,
  };
}

/** Before a table is dropped, a column may have to move out of it, or a new table take the name of its check. */
export function releaseChecksOfDroppedTables(planning: Planning): Step[] {
  return planning.transition.dropped.flatMap((table) => {
    const names = (table.checks ?? []).flatMap((check) => {
      const holdsColumn = check.columns.some((column) => isRenamedOut(table, column, planning));
      return actualNames(table, check, planning).filter(
        (name) => holdsColumn || isWantedElsewhere(name, undefined, planning),
      );
    });
    return releaseChecks(table, names, planning);
  });
}

export function releaseChecks({ name: table }: Table, names: readonly string[], planning: Planning): Step[] {
  if (names[0] === undefined) return [];
  const clauses = names.map((name) => dropSql(name, planning.variant));
  return [{ ...alterStep(table, clauses, `NOT ${hasCheck(table, names[0])}`), subject: planning.nameAfter(table) }];
}

/** Both servers copy the table to verify a new check. */
export function checkClauses({ dropped, added }: CheckPlan, table: Table, variant: MysqlVariant): AlterClause[] {
  const [going, coming] = [dropped, added.map(({ name }) => name)];
  const isAmong = (names: readonly string[], name: string): boolean =>
    names.some((it) => it.toLowerCase() === name.toLowerCase());
  return [
    ...dropped.map((name): AlterClause => {
      const doneIf = isAmong(coming, name) ? undefined : `NOT ${hasCheck(table.name, name)}`;
      return { sql: dropSql(name, variant), work: 'catalog', doneIf };
    }),
    ...added.map((check): AlterClause => {
      const doneIf = isAmong(going, check.name) ? undefined : hasCheck(table.name, check.name);
      return { sql: `ADD ${checkSql(check, variant)}`, work: 'copy', doneIf };
    }),
  ];
}

/** MariaDB has no DROP CHECK, and MySQL's DROP CONSTRAINT fails if a key has the same name. */
function dropSql(name: string, { hasColumnChecks }: MysqlVariant): string {
  return `DROP ${hasColumnChecks ? 'CONSTRAINT' : 'CHECK'} ${quote(name)}`;
}

function actualNames(table: Table, check: Check, { catalog }: Planning): string[] {
  return (catalog?.checks(table, check) ?? [check]).map(({ name }) => name);
}

function isWantedElsewhere(name: string, owner: Table | undefined, { transition, variant }: Planning): boolean {
  const wants = (table: Table): boolean =>
    table.checks?.some((check) => check.name.toLowerCase() === name.toLowerCase()) ?? false;
  return (
    variant.namesChecksPerDatabase &&
    newTables(transition).some((table) => wants(table) && !(owner && sameName(table.name, owner.name)))
  );
}
