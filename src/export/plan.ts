import type { Step } from '../../dialects/api/plan.js';
import type { ChangelogFile } from '../changelog/changelog.js';
import { undoOf } from '../changelog/undo.js';
import type { Segment } from '../diff/transition/segments.js';
import type { Transition } from '../diff/transition/transition.js';
import { type Diagnostic, HopeDbError, isError, throwIfErrors } from '../errors.js';
import { remarksOnSql } from '../migrate/preflight.js';
import { isOneTooMany } from '../migrate/run/steps.js';
import { keyOf } from '../model/lookup.js';
import { discardChecks } from '../plan/data-loss.js';
import { stepsOf } from '../plan/hand-written.js';
import { type Action, type Engine, guardOf, type Refusal, type RoundTrip, type Stage, type Way } from './migration.js';
import { type SchemaCursor, undoable } from './schema-cursor.js';

/** An action, with what decides the transaction that it is in. */
interface Move extends Pick<Step, 'subject' | 'standalone'> {
  readonly action: Action;
  /** It changes nothing. */
  readonly looks?: true;
}

const marker = 'hope_db_half_applied';

/** Plans a file without a database, which is taken to be as the files before it left it. */
export function planFile(file: ChangelogFile, traveller: SchemaCursor, engine: Engine): RoundTrip {
  const { dialect } = engine;
  const forward = traveller.forward(file);
  const remarks = file.changeSets.flatMap((changeSet) => remarksOnSql(changeSet, changeSet.changes, dialect));
  const up = orRefusal(() => {
    throwIfErrors([...remarks.filter(isError), ...forward.flatMap((segment) => overLimits(segment, engine))]);
    return wayOf(forward, engine, false);
  });
  const down = orRefusal(() => {
    const changeSets = undoable(file, dialect.dbms);
    const undoings = changeSets.map((changeSet) => undoOf(changeSet, dialect.dbms));
    throwIfErrors(changeSets.flatMap((changeSet, at) => remarksOnSql(changeSet, undoings[at] ?? [], dialect)));
    return wayOf(traveller.backward(undoings), engine, true);
  });
  return { engine, up, down, warnings: remarks.filter((remark) => !isError(remark)) };
}

export function orRefusal<Result>(work: () => Result): Result | Refusal {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof HopeDbError)) throw error;
    return { refusal: error.diagnostics.filter(isError) };
  }
}

function overLimits(segment: Segment, { dialect }: Engine): Diagnostic[] {
  if (segment.kind !== 'transition') return [];
  const { created, altered, createdViews } = segment.transition;
  const tables = [...created.map(({ table }) => table), ...altered.map(({ after }) => after)];
  return dialect
    .limits({ tables, views: createdViews.map(({ view }) => view) })
    .map(({ message, hint }) => ({ severity: 'error', message, hint }));
}

function wayOf(segments: readonly Segment[], engine: Engine, guardsData: boolean): Way {
  const moves = segments.flatMap((segment) =>
    segment.kind === 'transition'
      ? movesOf(segment.transition, engine, guardsData)
      : stepsOf(segment, engine.dialect).map(moveOf),
  );
  const stages = stagesOf(moves, engine);
  const atomic = stages.length === 1 && stages[0]?.transaction;
  const changes = moves.filter(({ looks }) => !looks).length;
  return {
    stages: atomic || changes < 2 ? stages : stagesOf(withMarker(moves), engine),
    transitions: segments.flatMap((segment) => (segment.kind === 'transition' ? segment.transition : [])),
  };
}

function movesOf(transition: Transition, { dialect, exportSupport }: Engine, guardsData: boolean): Move[] {
  const { checks, steps } = dialect.plan(transition, { online: false });
  const looks: Action[] = [
    ...new Set(checks.flatMap(({ lock }) => lock ?? [])),
    ...checks.map((check) => exportSupport.guard(guardOf(check))),
    ...(guardsData ? discardChecks(transition, dialect) : []).map((check) => ({ waivable: guardOf(check) })),
  ];
  return [...looks.map((action): Move => ({ action, looks: true })), ...steps.map(moveOf)];
}

function moveOf({ sql, subject, standalone }: Step): Move {
  return { action: sql, subject, standalone };
}

/**
 * Other tools start a failed migration again from the top, which would swap two names or two enum values back.
 * So one that cannot be atomic keeps a table while it runs, and a second attempt fails to create that table.
 */
function withMarker(moves: readonly Move[]): Move[] {
  const start = moves.findIndex(({ looks }) => !looks);
  return [
    ...moves.slice(0, start),
    { action: `CREATE TABLE ${marker} (id INTEGER PRIMARY KEY)` },
    ...moves.slice(start),
    { action: `DROP TABLE ${marker}` },
  ];
}

function stagesOf(moves: readonly Move[], { dialect }: Engine): Stage[] {
  const stages: { transaction: boolean; actions: Action[] }[] = [];
  const subjects = new Set<string>();
  for (const { action, subject, standalone } of moves) {
    const transaction = dialect.transactionalDdl && !standalone;
    if (stages.at(-1)?.transaction !== transaction || isOneTooMany({ sql: '', subject }, subjects, dialect)) {
      stages.push({ transaction, actions: [] });
      subjects.clear();
    }
    stages.at(-1)?.actions.push(action);
    if (subject) subjects.add(keyOf(subject));
  }
  return stages;
}
