import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import { checksOf } from '../sql/bounds.js';
import * as ddl from '../sql/ddl.js';
import { qualify } from '../sql/syntax.js';
import type { Planning } from './context.js';
import { alterSteps, exclusive, lockingTargets, stepsOn } from './cost.js';

/** If there are steps that `spread` tables over servers, every foreign key waits for them. */
export function createTables({ transition: { created } }: Planning, spread: readonly Step[] = []): Step[] {
  const missing = new Set(created.map(({ table }) => keyOf(table.name)));
  const closingCycles: Step[] = [];

  const steps = created.flatMap(({ table, filledFrom }) => {
    // `createTable` writes the columns and the primary key, and `createPolicies` deals with `rowLevelSecurity`.
    const { name, comment, columns, primaryKey, indexes, foreignKeys, rowLevelSecurity, ...inCodeOnly } = table;
    const { primaryKeyName, checks, entity, secondary, scripts, collation, distribution, ...rest } = inCodeOnly;
    rest satisfies NothingLeft;
    missing.delete(keyOf(name));
    // A key to the table's own unique index cannot be in CREATE TABLE, which the index follows.
    const mustWait = ({ target, targetColumns }: ForeignKey): boolean =>
      spread.length > 0 ||
      missing.has(keyOf(target)) ||
      (keyOf(target) === keyOf(name) && `${targetColumns}` !== `${primaryKey}`);
    const targets = foreignKeys.map(({ target }) => target);
    const waiting = foreignKeys.filter(mustWait).map((key) => `ADD ${ddl.foreignKeySql(key)}`);
    if (waiting.length > 0)
      closingCycles.push(
        ...lockingTargets(stepsOn(name, [ddl.alterTable(name, waiting)]), spread.length > 0 ? targets : [], 'writes'),
      );

    // The server would merge a unique key in CREATE TABLE with an earlier key on the same columns.
    const keys = indexes.filter(ddl.isConstraint);
    const columnLists = [primaryKey, ...keys.map((key) => key.columns)].map((list) => list.join('\0'));
    const repeats = keys.filter((key, at) => columnLists.indexOf(key.columns.join('\0')) <= at);
    const constraints = [
      ...keys.filter((key) => !repeats.includes(key)).map(ddl.uniqueKeySql),
      ...foreignKeys.filter((key) => !mustWait(key)).map(ddl.foreignKeySql),
      ...checksOf(table).map(ddl.checkSql),
    ];
    const add = (constraint: string): string => `ADD ${constraint}`;

    // `moveValues` has already created a table that starts with rows.
    const creation = filledFrom
      ? alterSteps(name, constraints.map(add), exclusive('scan'))
      : stepsOn(name, [ddl.createTable(table, constraints)]);

    return [
      ...lockingTargets(creation, targets, 'writes'),
      ...stepsOn(name, [
        ...repeats.map((key) => ddl.alterTable(name, [add(ddl.uniqueKeySql(key))])),
        ...indexes.filter((index) => !ddl.isConstraint(index)).map((index) => ddl.createIndex(table, index)),
        ...ddl.commentSql(`TABLE ${qualify(name)}`, undefined, comment),
        ...columns.flatMap((column) => ddl.columnCommentSql(name, undefined, column)),
      ]),
    ];
  });
  return [...steps, ...spread, ...closingCycles];
}
