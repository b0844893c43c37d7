// What is built online comes after the commit, when a failure can no longer undo the rest of the changeset.
import { columnOf } from '../../../src/model/lookup.js';
import { ownPrefix } from '../../../src/model/own-names.js';
import { keysOf } from '../../../src/model/parts.js';
import type { Index, ObjectName } from '../../../src/model/schema.js';
import type { RowCheck, Step } from '../../api/plan.js';
import { futureRowsOf } from '../../shared/row-checks/future-rows.js';
import { selectFuture } from '../../shared/row-checks/selection.js';
import { checkSql, createIndex } from '../sql/ddl.js';
import { block, qualify, quote } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import { checksAdded } from './checks/steps.js';
import type { Planning } from './context.js';

/**
 * Makes those parts on an empty copy of the table, at the end of the transaction. By then their columns, types and
 * functions are all there, and the server's refusal rolls everything back.
 */
export function tryOnlineParts(alter: AlterPlan): Step[] {
  if (!alter.online) return [];
  const { after } = alter;
  const hasOwnType = (name: string): boolean => {
    const { type, definition } = columnOf(after, name);
    return (type.native ?? definition) !== undefined;
  };
  const indexes = alter.indexesToBuild.filter(({ keys, columns }) => keys || columns.some(hasOwnType));
  return [
    ...checksAdded(alter, 'last').map((check) =>
      trial(
        after.name,
        `the check ${quote(check.name)}`,
        (copy) => `ALTER TABLE ${qualify(copy)} ADD ${checkSql(check)}`,
      ),
    ),
    ...indexes.map((index) =>
      trial(after.name, `the index ${quote(index.name)}`, (copy) =>
        createIndex({ ...after, name: copy }, { ...index, name: `${ownPrefix}trial_index` }),
      ),
    ),
  ];
}

/** Runs a statement on an empty copy of a table. */
export function trial(table: ObjectName, part: string, sqlOn: (copy: ObjectName) => string): Step {
  const copy = { ...table, name: `${ownPrefix}trial` };
  const statements = [
    `CREATE TABLE ${qualify(copy)} (LIKE ${qualify(table)})`,
    sqlOn(copy),
    `DROP TABLE ${qualify(copy)}`,
  ];
  return { sql: `-- Tries ${part.replace(/\p{Cc}/gu, ' ')} on an empty table\n${block(statements.join(';\n'))}` };
}

/**
 * An expression may be an error for some rows only, as a cast or a division is. These checks count nothing, and fail
 * with that error. The check of a unique index for duplicates does the same.
 */
export function indexExpressionChecks({ tables, transition, dialect }: Planning): RowCheck[] {
  const rowsOf = futureRowsOf(transition, dialect);
  return tables.flatMap(({ online, after, indexesToBuild }) => {
    const rows = online && rowsOf(after.name);
    if (!rows) return [];
    const check = (index: Index): RowCheck[] => {
      const keys = keysOf(index).flatMap(({ column, expression }) => (column === undefined ? expression : []));
      const expressions = keys.concat(index.where ?? []);
      const selection = expressions.length > 0 && selectFuture(rows, 't', [], expressions);
      if (!selection) return [];
      const counts = ['COUNT(*)', ...keys.map((key) => `COUNT(${selection.evaluate(key)})`)];
      const where = index.where === undefined ? '' : ` WHERE ${selection.evaluate(index.where)}`;
      const sql = `SELECT 0 * (${counts.join(' + ')}) AS count FROM ${selection.from}${where}`;
      return [{ table: after.name, columns: index.columns, problem: `cannot go into the index ${index.name}`, sql }];
    };
    return indexesToBuild.filter(({ kind }) => kind === 'index').flatMap(check);
  });
}
