// What is built online comes after the commit, when a failure can no longer undo the rest of the changeset.
import { columnOf } from '../../../src/model/lookup.js';
import { ownPrefix } from '../../../src/model/own-names.js';
import { keysOf } from '../../../src/model/parts.js';
import type { Index } from '../../../src/model/schema.js';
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
  const copy = { ...after, name: { ...after.name, name: `${ownPrefix}trial` } };
  const hasOwnType = (name: string): boolean => {
    const { type, definition } = columnOf(after, name);
    return (type.native ?? definition) !== undefined;
  };
  const indexes = alter.indexesToBuild.filter(({ keys, columns }) => keys || columns.some(hasOwnType));
  const trial = (part: string, sql: string): Step => {
    const table = qualify(copy.name);
    const statements = [`CREATE TABLE ${table} (LIKE ${qualify(after.name)})`, sql, `DROP TABLE ${table}`];
    return { sql: `-- Tries ${part.replace(/\p{Cc}/gu, ' ')} on an empty table\n${block(statements.join(';\n'))}` };
  };
  return [
    ...checksAdded(alter, 'last').map((check) =>
      trial(`the check ${quote(check.name)}`, `ALTER TABLE ${qualify(copy.name)} ADD ${checkSql(check)}`),
    ),
    ...indexes.map((index) =>
      trial(`the index ${quote(index.name)}`, createIndex(copy, { ...index, name: `${ownPrefix}trial_index` })),
    ),
  ];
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
