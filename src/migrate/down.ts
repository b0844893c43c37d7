import type { Connection } from '../../dialects/api/connection.js';
import type { Dialect } from '../../dialects/api/dialect.js';
import type { ChangeSet } from '../changelog/changelog.js';
import { sqlOf, undoOf } from '../changelog/undo.js';
import { SchemaDraft } from '../diff/apply/draft.js';
import { isSqlChange, type SchemaChange } from '../diff/change.js';
import { type Discard, describeDiscard } from '../diff/describe/discards.js';
import { buildTransition } from '../diff/transition/build.js';
import type { Transition } from '../diff/transition/transition.js';
import { type Diagnostic, HopeDbError, throwIfErrors } from '../errors.js';
import { keyOf, runsOn } from '../model/lookup.js';
import type { Schema, Table } from '../model/schema.js';
import { type Check, discardChecks } from '../plan/data-loss.js';
import type { Listed } from './folder.js';
import type { Entry } from './ledger/entry.js';
import {
  findTarget,
  type History,
  historyOf,
  problemsOf,
  type Recorded,
  replayInOrder,
  requireTarget,
} from './ledger/history.js';
import { remarksOnSql } from './preflight.js';
import { runChecks } from './run/row-checks.js';
import type { Run, Task } from './run/task.js';
import { respell } from './stored-names/apply.js';
import { readStoredNames } from './stored-names/table.js';

export interface RollbackScope {
  /** The changeset or file that is to stay. Without it, the file that the database got last is undone. */
  readonly to?: string;
  readonly allowDestructive?: boolean;
}

/**
 * Gives the agenda of a rollback for a ledger. What is to stay is settled at the first call,
 * so that a further attempt does not go back one file more.
 */
export function downRun(
  connection: Connection,
  changelog: readonly Listed[],
  { to, allowDestructive }: RollbackScope,
): (entries: readonly Entry[]) => Promise<Run> {
  const { dialect } = connection;
  let lastKept: number | undefined;
  return async (entries) => {
    const history = historyOf(entries, changelog);
    const problems = problemsOf(history);
    throwIfErrors(problems);
    const recorded = recordedIn(history);
    lastKept ??= to === undefined ? beforeLastFile(entries) : positionOf(to, recorded, changelog);
    const kept = lastKept;
    requireAllListed(history.missing.filter(({ position }) => position > kept));

    const undone = recorded.filter(({ entry }) => entry.position > kept || entry.state === 'reverting');
    const jobs = jobsFor(undone, entries, dialect);
    const remarks = undone.flatMap(({ changeSet }, at) =>
      remarksOnSql(changeSet, jobs.at(-1 - at)?.changes ?? [], dialect),
    );
    throwIfErrors(remarks);

    const schema = replayInOrder(recorded).toSchema();
    const spellings = await readStoredNames(connection);
    const check = (transition: Transition): Check[] => (allowDestructive ? [] : discardChecks(transition, dialect));
    // All is checked at the start, unless an earlier run left the tables between two Schemas.
    const [first] = jobs;
    const guards = first?.entry.progress && check;
    if (first && !guards) await runChecks(connection, check(respell(netEffect(schema, jobs), spellings)), first);
    return {
      schema,
      spellings,
      jobs,
      guards,
      warnings: [...problems, ...remarks, ...undone.flatMap((item) => lostData(item, dialect))],
    };
  };
}

function recordedIn({ applied, unfinished }: History): readonly Recorded[] {
  if (unfinished?.entry.state !== 'applying') return [...applied, ...(unfinished ? [unfinished] : [])];
  throw new HopeDbError(`changeset "${unfinished.entry.id}" is half applied, so it cannot be rolled back yet`, {
    hint: 'finish it with "hope-db migrate", after removing from it what has not run if you want none of that',
  });
}

function beforeLastFile(entries: readonly Entry[]): number {
  const file = entries.at(-1)?.file;
  return entries.findLast((entry) => entry.file !== file)?.position ?? 0;
}

function positionOf(target: string, recorded: readonly Recorded[], changelog: readonly Listed[]): number {
  requireTarget(changelog, target);
  const found = recorded[findTarget(recorded, target) ?? -1];
  if (found) return found.entry.position;
  throw new HopeDbError(`cannot go back to "${target}", which is not applied to this database`);
}

function requireAllListed(missing: readonly Entry[]): void {
  throwIfErrors(
    missing.map(({ id, file }) => ({
      severity: 'error',
      message: `cannot roll back changeset "${id}", which is missing from the changelog`,
      hint: `restore the file ${file}`,
    })),
  );
}

/** Latest first. */
function jobsFor(undone: readonly Recorded[], entries: readonly Entry[], dialect: Dialect): Task[] {
  const previous = new Map(entries.map(({ position }, at) => [position, entries[at - 1]?.position]));
  const doomed = new Set<string>();
  const jobs = undone.map(
    ({ changeSet, entry }): Task => ({
      entry: { ...entry, state: 'reverting' },
      changes: undoOf(excuseDoomedScripts(changeSet, doomed, dialect), dialect.dbms),
      place: changeSet.place,
      previous: previous.get(entry.position),
    }),
  );
  return jobs.reverse();
}

/**
 * A `liquibase` entry needs no undoing when its table goes too.
 * `doomed` follows, from one changeset to the next, the tables that were created within the rollback's reach.
 */
export function excuseDoomedScripts(
  changeSet: ChangeSet,
  doomed: Set<string>,
  { dbms }: Pick<Dialect, 'dbms'>,
): ChangeSet {
  let needsUndoing = false;
  for (const change of changeSet.changes) {
    if (change.kind === 'createTable') doomed.add(keyOf(change.table.name));
    if (change.kind === 'dropTable') doomed.delete(keyOf(change.table.name));
    if (change.kind === 'renameTable' && doomed.delete(keyOf(change.from))) doomed.add(keyOf(change.to));
    const excused = change.kind === 'runScript' && doomed.has(keyOf(change.table));
    const sql = sqlOf(change);
    needsUndoing ||= !excused && sql !== undefined && runsOn(sql, dbms);
  }
  return needsUndoing ? changeSet : { ...changeSet, rollback: changeSet.rollback ?? [] };
}

function netEffect(schema: Schema, jobs: readonly Task[]): Transition {
  const changes = jobs.flatMap((job) => job.changes);
  // A table is dropped as it is described, and that is without its `liquibase` entries once they are forgotten.
  const draft = new SchemaDraft({ ...schema, tables: schema.tables.map(withoutScripts) });
  const bare = changes.flatMap((change): SchemaChange[] => {
    if (isSqlChange(change)) return [];
    const whole = change.kind === 'createTable' || change.kind === 'dropTable';
    return [whole ? { ...change, table: withoutScripts(change.table) } : change];
  });
  return buildTransition(draft, bare);
}

function withoutScripts(table: Table): Table {
  return { ...table, scripts: [] };
}

/** What the undoing of a drop cannot bring back. */
function lostData({ changeSet }: Recorded, { dbms }: Dialect): Diagnostic[] {
  const warn = (discard: Discard, lacking: string, hint?: string): Diagnostic => ({
    severity: 'warning',
    message: `${describeDiscard(discard)} comes back without ${lacking}`,
    hint,
  });
  const unless = changeSet.rollback?.length ? ', unless its "rollback" fills that in' : '';
  const data = `the data that changeset "${changeSet.id}" discarded${unless}`;
  return changeSet.changes.flatMap((change) => {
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
