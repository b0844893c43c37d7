import { HopeDbError } from '../../../src/errors.js';
import { displayName } from '../../../src/model/lookup.js';
import type { Cost, Step } from '../../api/plan.js';
import { shapeOf } from '../sql/column-shape.js';
import {
  columnCommentSql,
  columnSql,
  commentSql,
  createIndex,
  identitySql,
  isConstraint,
  primaryKeySql,
  uniqueKeySql,
} from '../sql/ddl.js';
import { beside } from '../sql/names.js';
import { qualify, qualifyStored, quote } from '../sql/syntax.js';
import { type ColumnChange, retypesAny } from './alter-plan.js';
import { convertedValue } from './columns.js';
import type { Planning, TableWork } from './context.js';
import { alterSteps, exclusive, stepsOn } from './cost.js';
import { losesDefault } from './drop.js';
import { identityRename } from './rename.js';
import { canBatch, updateStep } from './update-rows.js';

/** All that may rewrite a table is one ALTER TABLE. What is slow on an online table is left to `finishOnline`. */
export function alterColumns(work: TableWork, planning: Planning): Step[] {
  const { before, after, columns, changes } = work;
  const { name } = after;
  for (const change of changes) requireAlterable(work, change);

  const actions = [
    ...changes.flatMap((change) => columnActions(work, change, planning)),
    ...columns.added.map((column) => `ADD COLUMN ${columnSql(name, column)}`),
  ];
  const update = changes.filter((change) => change.values === 'updated');
  const constraints = work.online ? [] : constraintActions(work);
  // Constraints must wait for an UPDATE. Without one they are checked in the same pass as everything else.
  const [early, late] = update.length > 0 ? [[], constraints] : [constraints, []];
  const identities = changes
    .filter(({ from, to }) => to.identity && !from.identity)
    .map((change) => `ALTER COLUMN ${quote(change.after.name)} ADD ${identitySql(name, change.after)}`);
  const indexes = work.online ? [] : work.indexesToBuild.filter((index) => !isConstraint(index));

  return [
    ...alterSteps(name, [...actions, ...early], exclusive(workOf(work, early.length > 0))),
    ...(update.length > 0 && !canBatch(work)
      ? [{ ...updateStep(work, update, planning), cost: { work: 'rewrite', blocks: 'writes' } satisfies Cost }]
      : []),
    ...alterSteps(name, late, exclusive('scan')),
    ...alterSteps(name, identities, exclusive()),
    ...stepsOn(name, widenSerials(work, planning)),
    ...indexes.flatMap((index) => stepsOn(name, [createIndex(after, index)], { work: 'scan', blocks: 'writes' })),
    ...stepsOn(name, [
      ...commentSql(`TABLE ${qualify(name)}`, before.comment, after.comment),
      ...changes.flatMap((change) => columnCommentSql(name, change.before, change.after)),
      ...columns.added.flatMap((column) => columnCommentSql(name, undefined, column)),
    ]),
  ];
}

export function becomingNotNull({ changes }: TableWork): ColumnChange[] {
  return changes.filter(({ from, to }) => to.notNull && !from.notNull);
}

export function setNotNull({ after }: ColumnChange): string {
  return `ALTER COLUMN ${quote(after.name)} SET NOT NULL`;
}

function columnActions({ before }: TableWork, change: ColumnChange, planning: Planning): string[] {
  const { from, to } = change;
  const column = quote(change.after.name);
  const actions: string[] = [];
  if (change.retyped) {
    // A change of type resets a collation that it does not restate.
    const givenByHand = from.collation === undefined && /char|text/.test(to.type);
    const collation =
      to.collation ??
      (givenByHand ? planning.live?.column(before.name, change.before.name)?.options?.collation : undefined);
    const using = change.values === 'rewritten' ? ` USING ${convertedValue(change, column, planning.dialect)}` : '';
    actions.push(`TYPE ${to.type}${collation ? ` COLLATE ${collation}` : ''}${using}`);
  }
  if (to.default !== undefined && (to.default !== from.default || losesDefault(change))) {
    actions.push(`SET DEFAULT ${to.default}`);
  }
  if (from.notNull && !to.notNull) actions.push('DROP NOT NULL');
  return [...actions.map((action) => `ALTER COLUMN ${column} ${action}`), ...newChecks(change)];
}

function newChecks({ from, to }: ColumnChange): string[] {
  return from.checks.join() === to.checks.join() ? [] : to.checks.map((check) => `ADD CHECK ${check}`);
}

function constraintActions(work: TableWork): string[] {
  return [
    ...becomingNotNull(work).map(setNotNull),
    ...(work.primaryKeyChanged && work.after.primaryKey.length > 0 ? [`ADD ${primaryKeySql(work.after)}`] : []),
    ...work.indexesToBuild.filter(isConstraint).map((index) => `ADD ${uniqueKeySql(index)}`),
  ];
}

function workOf(work: TableWork, addsConstraints: boolean): Cost['work'] {
  if (work.rewrites) return 'rewrite';
  const scans =
    addsConstraints ||
    work.changes.some((change) =>
      change.retyped
        ? change.from.collation !== change.to.collation || change.to.checks.length > 0
        : newChecks(change).length > 0,
    ) ||
    // The server keeps a plain index through a widening, but builds a partial one again.
    work.before.indexes.some((index) => index.amongLive && retypesAny(work, index.columns)) ||
    work.columns.added
      .map((column) => shapeOf(column, work.after.name))
      .some(({ checks, others }) => checks.length + others.length > 0);
  return scans ? 'scan' : 'instant';
}

/** Unlike an identity's sequence, that of an adopted `serial` does not follow its column's type. */
function widenSerials(work: TableWork, planning: Planning): string[] {
  const { before, after, changes } = work;
  return changes.flatMap((change) => {
    const { serial } = planning.storedIdentity(before, change.before.name);
    if (!serial || !change.retyped || !change.from.identity || !change.to.identity) return [];
    const name = identityRename(work, change, planning).to;
    return [`ALTER SEQUENCE ${qualifyStored(beside(after.name, name))} AS ${change.to.type}`];
  });
}

function requireAlterable({ after }: TableWork, { from, to, after: column }: ColumnChange): void {
  const spelled = (clauses: readonly string[]): string => clauses.join(' ').replace(/\s+/g, ' ');
  if (spelled(from.others) === spelled(to.others)) return;
  throw new HopeDbError(
    `PostgreSQL cannot change the column_definition of ${displayName(after.name)}.${column.name} ` +
      `from "${spelled(from.others)}" to "${spelled(to.others)}"`,
    {
      hint: 'only its type, collation, default, NOT NULL and CHECK can change; for anything else, declare a new column',
    },
  );
}
