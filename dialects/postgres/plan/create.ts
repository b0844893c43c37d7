import { keyOf } from '../../../src/model/lookup.js';
import type { ForeignKey } from '../../../src/model/schema.js';
import type { Step } from '../../api/plan.js';
import {
  alterTable,
  columnCommentSql,
  commentSql,
  createIndex,
  createTable,
  foreignKeySql,
  isConstraint,
  uniqueKeySql,
} from '../sql/ddl.js';
import { qualify } from '../sql/syntax.js';
import type { Planning, TableWork } from './context.js';
import { alterSteps, exclusive, lockingTargets, stepsOn } from './cost.js';

export function createTables({ transition: { created } }: Planning): Step[] {
  const missing = new Set(created.map(({ table }) => keyOf(table.name)));
  const closingCycles: Step[] = [];

  const steps = created.flatMap(({ table, filledFrom }) => {
    const { name } = table;
    missing.delete(keyOf(name));
    const mustWait = (key: ForeignKey): boolean => missing.has(keyOf(key.target));
    const waiting = table.foreignKeys.filter(mustWait).map((key) => `ADD ${foreignKeySql(key)}`);
    if (waiting.length > 0) closingCycles.push(...stepsOn(name, [alterTable(name, waiting)]));

    // The server would merge a unique key in CREATE TABLE with an earlier key on the same columns.
    const keys = table.indexes.filter(isConstraint);
    const columnLists = [table.primaryKey, ...keys.map((key) => key.columns)].map((columns) => columns.join('\0'));
    const repeats = keys.filter((key, at) => columnLists.indexOf(key.columns.join('\0')) <= at);
    const constraints = [
      ...keys.filter((key) => !repeats.includes(key)).map(uniqueKeySql),
      ...table.foreignKeys.filter((key) => !mustWait(key)).map(foreignKeySql),
    ];
    const add = (constraint: string): string => `ADD ${constraint}`;

    // A table that starts with rows is there already.
    const creation = filledFrom
      ? alterSteps(name, constraints.map(add), exclusive('scan'))
      : stepsOn(name, [createTable(table, constraints)]);
    const targets = table.foreignKeys.map(({ target }) => target);

    return [
      ...lockingTargets(creation, targets, 'writes'),
      ...stepsOn(name, [
        ...repeats.map((key) => alterTable(name, [add(uniqueKeySql(key))])),
        ...table.indexes.filter((index) => !isConstraint(index)).map((index) => createIndex(table, index)),
        ...commentSql(`TABLE ${qualify(name)}`, undefined, table.comment),
        ...table.columns.flatMap((column) => columnCommentSql(name, undefined, column)),
      ]),
    ];
  });
  return [...steps, ...closingCycles];
}

/** Online, a key holds for new rows at once, and the old ones are validated later. */
export function addForeignKeys({ after, online, foreignKeysToAdd }: TableWork): Step[] {
  const actions = foreignKeysToAdd.map((key) => `ADD ${foreignKeySql(key)}${online ? ' NOT VALID' : ''}`);
  const steps = alterSteps(after.name, actions, { work: online ? 'instant' : 'scan', blocks: 'writes' });
  const targets = foreignKeysToAdd.map(({ target }) => target);
  return lockingTargets(steps, targets, 'writes');
}
