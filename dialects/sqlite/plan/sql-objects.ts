import type { SqlObject } from '../../../src/model/schema.js';
import { isAmong, isView, mentionsOf, statementOf } from '../../../src/model/sql-object.js';
import type { ObjectSql } from '../../api/sql-objects.js';
import { oldTables } from '../../shared/plan/context.js';
import { createSql, namesRelation } from '../../shared/plan/sql-objects.js';
import { surroundingsOf } from '../../shared/plan/sql-objects-catalog.js';
import { quote, syntax, text } from '../sql/syntax.js';
import { verifyTriggers } from './verify-triggers.js';

/**
 * Dropping and creating cost nothing here and share the transaction. So whatever names a table that changes is taken
 * away meanwhile: no rename rewrites its text, and no trigger fires for the migration's own writes.
 */
export const objects: ObjectSql = {
  obstructs: ({ before }, transition) =>
    [...oldTables(transition), ...transition.droppedViews].some(({ name }) =>
      namesRelation(mentionsOf(before).names, name),
    ),
  pins: (object, other) => isAmong(other, mentionsOf(object).names),
  canReplace: () => false,

  plan(work, transition, context, planTables) {
    const { catalog, readers, restore } = surroundingsOf(work, transition, context.catalog, syntax);
    const { checks, steps } = planTables(transition, { ...context, catalog });
    const first = [
      ...readers.toReversed().map(({ name }) => `DROP VIEW ${quote(name.name)}`),
      ...work.leaving.map(dropSql),
    ];
    const last = [
      ...work.arriving.flatMap(({ object, replaces }) => [createSql(object), ...(replaces ? restore(replaces) : [])]),
      ...readers.flatMap(({ create, extras }) => [...create, ...extras.flatMap((trigger) => trigger.create)]),
      // SQLite validates a view only when it is read.
      ...[
        ...work.arriving.flatMap(({ object }) => (isView(object) ? statementOf(object).nameSql : [])),
        ...readers.flatMap(({ name, columns }) => (columns.length > 0 ? quote(name.name) : [])),
      ].map((view) => `SELECT * FROM ${view} LIMIT 0`),
    ];
    return { checks, steps: [...first.map((sql) => ({ sql })), ...steps, ...last.map((sql) => ({ sql }))] };
  },

  verify: verifyTriggers,

  definitionQuery(object) {
    const { kind, name } = statementOf(object);
    return `SELECT sql AS definition FROM sqlite_schema WHERE type = ${text(kind)} AND name = ${text(name.name)} COLLATE NOCASE`;
  },
};

function dropSql(object: SqlObject): string {
  const { kind, nameSql } = statementOf(object);
  return `DROP ${kind.toUpperCase()} IF EXISTS ${nameSql}`;
}
