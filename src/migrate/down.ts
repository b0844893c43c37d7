import type { Connection } from '../../dialects/api/connection.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import { undoOf } from '../changelog/undo.js';
import { adoptionsIn } from '../diff/adoption/as-made.js';
import { SchemaDraft } from '../diff/apply/draft.js';
import { isSqlChange, type SchemaChange } from '../diff/change.js';
import { type Discard, describeDiscard } from '../diff/describe/discards.js';
import { holdsData } from '../diff/objects/edits.js';
import { buildTransition } from '../diff/transition/build.js';
import type { Transition } from '../diff/transition/transition.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../errors.js';
import { runsOn } from '../model/lookup.js';
import type { Schema, Table } from '../model/schema.js';
import { fileNameOf, objectsOn, statementOf } from '../model/sql-object.js';
import { discardChecks } from '../plan/data-loss.js';
import { rollbackProblems } from '../plan/forbidden-sql.js';
import { withImplicitRollbacks } from '../plan/implicit-rollback.js';
import type { HintedRowCheck } from '../plan/row-checks.js';
import type { ChangeSetInFile } from './folder.js';
import type { LedgerEntry } from './ledger/entry.js';
import {
  findTarget,
  type History,
  historyOf,
  problemsOf,
  type RecordedChangeSet,
  replayInOrder,
  requireTarget,
} from './ledger/history.js';
import { requireOwnLedger } from './ledger/others.js';
import { requireUndoable } from './ledger/squash-problems.js';
import { runRowChecks } from './run/row-checks.js';
import type { DecideRun, Task } from './run/task.js';
import { transitionUnderStoredNames } from './stored-names/apply.js';
import { readStoredNames } from './stored-names/table.js';

export interface RollbackScope {
  /** The changeset or file that is to stay. Without it, the file that the database got last is undone. */
  readonly to?: string;
  readonly allowDestructive?: boolean;
}

/**
 * Gives the function that makes a rollback's run from the ledger. What is to stay is settled at the first call,
 * so that a further attempt does not go back one file more.
 */
export function downRun(
  connection: Connection,
  changelog: readonly ChangeSetInFile[],
  { to, allowDestructive }: RollbackScope,
): DecideRun {
  const { dialect } = connection;
  let lastKept: number | undefined;
  return async (rows) => {
    await requireOwnLedger(connection, rows, changelog);
    const history = historyOf(rows, changelog);
    const { entries } = history;
    const problems = problemsOf(history);
    throwIfErrors(problems);
    const recorded = recordedIn(history);
    lastKept ??= to === undefined ? beforeLastFile(entries) : positionOf(to, recorded, changelog);
    const kept = lastKept;
    requireNoneMissing(history.missing.filter(({ position }) => position > kept));

    const undone = recorded.filter(({ entry }) => entry.position > kept || entry.state === 'reverting');
    requireUndoable(undone, rows);
    const tasks = tasksFor(undone, entries, dialect);
    const sqlProblems = undone.flatMap(({ changeSet }, at) =>
      rollbackProblems(changeSet, tasks.at(-1 - at)?.changes ?? [], dialect),
    );
    throwIfErrors(sqlProblems);

    const schema = replayInOrder(recorded).toSchema();
    const storedNames = await readStoredNames(connection);
    const caution = to === undefined ? cautionAbout(history, undone) : undefined;
    const dataLoss = (transition: Transition): HintedRowCheck[] =>
      allowDestructive
        ? []
        : discardChecks(transition, dialect).map((check) => ({ ...check, hint: caution ?? check.hint }));
    // Data loss is checked once, up front. If an earlier run left the tables half changed, each segment is checked.
    const [first] = tasks;
    const extraRowChecks = first?.entry.progress && dataLoss;
    if (first && !extraRowChecks) {
      const whole = transitionUnderStoredNames(withoutDisowned(netEffect(schema, tasks), tasks, dialect), storedNames);
      await runRowChecks(connection, dataLoss(whole), first);
    }
    const warnings = [...problems, ...sqlProblems, ...undone.flatMap((item) => lostData(item, dialect))];
    return { schema, storedNames, tasks, extraRowChecks, warnings };
  };
}

function recordedIn({ applied, unfinished }: History): readonly RecordedChangeSet[] {
  if (unfinished?.entry.state !== 'applying') return [...applied, ...(unfinished ? [unfinished] : [])];
  throw new HopeDbError(`changeset "${unfinished.entry.id}" is half applied, so it cannot be rolled back yet`, {
    hint: 'finish it with "hope-db migrate", after removing from it what has not run if you want none of that',
  });
}

/** Someone whose `migrate` was just refused may think that the refused file is the one to be undone. */
function cautionAbout({ pending: [next] }: History, [first]: readonly RecordedChangeSet[]): string | undefined {
  if (!next || !first || next.file.name === first.file.name || first.entry.state === 'reverting') return undefined;
  return (
    `${next.file.name} is not applied here, so if migrate refused it, nothing needs rolling back: correct that file. ` +
    `This would undo ${first.file.name} instead. Only if you want that too, pass --allow-destructive to discard this data`
  );
}

function beforeLastFile(entries: readonly LedgerEntry[]): number {
  const file = entries.at(-1)?.file;
  return entries.findLast((entry) => entry.file !== file)?.position ?? 0;
}

function positionOf(
  target: string,
  recorded: readonly RecordedChangeSet[],
  changelog: readonly ChangeSetInFile[],
): number {
  requireTarget(changelog, target);
  const found = recorded[findTarget(recorded, target) ?? -1];
  if (found) return found.entry.position;
  throw new HopeDbError(`cannot go back to "${target}", which is not applied to this database`);
}

function requireNoneMissing(missing: readonly LedgerEntry[]): void {
  throwIfErrors(
    missing.map(({ id, file }) => ({
      severity: 'error',
      message: `cannot roll back changeset "${id}", which is missing from the changelog`,
      hint: `restore the file ${file}; if it is another service's, give this one a "ledger" in hope-db.config.json`,
    })),
  );
}

/** Latest first. */
function tasksFor(undone: readonly RecordedChangeSet[], entries: readonly LedgerEntry[], dialect: Dialect): Task[] {
  const previous = new Map(entries.map(({ position }, at) => [position, entries[at - 1]?.position]));
  const changeSets = withImplicitRollbacks(
    undone.map(({ changeSet }) => changeSet),
    dialect.dbms,
  );
  const tasks = undone.map(
    ({ changeSet, entry }, at): Task => ({
      entry: { ...entry, state: 'reverting' },
      changes: undoOf(changeSets[at] ?? changeSet, dialect.dbms),
      place: changeSet.place,
      previous: previous.get(entry.position),
    }),
  );
  return tasks.reverse();
}

/** All the tasks' schema changes as one transition. */
function netEffect(schema: Schema, tasks: readonly Task[]): Transition {
  const changes = tasks.flatMap((task) => task.changes);
  // dropTable must match the draft's table, but the changes that forget its `liquibase` entries are left out here.
  const draft = new SchemaDraft({ ...schema, tables: schema.tables.map(withoutScripts) });
  const bare = changes.flatMap((change): SchemaChange[] => {
    if (isSqlChange(change) || change.kind === 'reviseScript') return [];
    const whole = change.kind === 'createTable' || change.kind === 'dropTable';
    return [whole ? { ...change, table: withoutScripts(change.table) } : change];
  });
  return buildTransition(draft, bare);
}

/** A rollback leaves the objects that a changeset adopted, and so their data. */
function withoutDisowned(transition: Transition, tasks: readonly Task[], { dbms }: Dialect): Transition {
  const disowned = tasks.flatMap(({ changes }) => adoptionsIn(changes, 'disown', dbms).flatMap((it) => it.changes));
  const files = new Set(
    disowned.flatMap((change) => (change.kind === 'createObject' ? fileNameOf(change.object) : [])),
  );
  const { before } = transition;
  return {
    ...transition,
    before: { ...before, objects: () => before.objects().filter((it) => !files.has(fileNameOf(it))) },
  };
}

function withoutScripts(table: Table): Table {
  return { ...table, scripts: [] };
}

/** Warns of what rolling back a drop cannot restore. */
function lostData({ changeSet }: RecordedChangeSet, { dbms }: Dialect): Diagnostic[] {
  const warn = (discard: Discard, lacking: string, hint?: string): Diagnostic => ({
    severity: 'warning',
    message: `${describeDiscard(discard)} comes back without ${lacking}`,
    hint,
  });
  const unless = changeSet.rollback?.length ? ', unless its "rollback" fills that in' : '';
  const data = `the data that changeset "${changeSet.id}" discarded${unless}`;
  return changeSet.changes.flatMap((change) => {
    if (change.kind === 'dropObject' && objectsOn([change.object], dbms).some(holdsData)) {
      const { kind, name } = statementOf(change.object);
      return warn({ table: name, kind }, data);
    }
    if (change.kind === 'dropColumn') return warn({ table: change.table, column: change.column.name }, data);
    if (change.kind !== 'dropTable' || change.table.secondary) return [];
    const table = change.table.name;
    const versions = change.table.scripts.filter((script) => runsOn(script, dbms)).map(({ version }) => version);
    if (versions.length === 0 || changeSet.rollback?.length) return warn({ table }, data);
    const hint =
      'they are not run again, since they may have changed other tables; a "rollback" can repeat what you need';
    return [
      warn({ table }, data),
      warn({ table }, `what its liquibase entries made (version ${versions.join(', ')})`, hint),
    ];
  });
}
