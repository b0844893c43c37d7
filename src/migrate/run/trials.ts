import type { Catalog } from '../../../dialects/api/catalog.js';
import { type Connection, StatementError } from '../../../dialects/api/connection.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Trial } from '../../../dialects/api/plan.js';
import { objectWork } from '../../../dialects/shared/plan/sql-objects.js';
import { transitionOn } from '../../diff/transition/on-engine.js';
import { type Diagnostic, throwIfErrors } from '../../errors.js';
import { unmarked } from '../../model/stored-names.js';
import { type RunSegment, transitionToPlan } from './planner.js';
import { type Task, titleOf } from './task.js';

export function trialsOf(segment: RunSegment, dialect: Dialect, catalog: Catalog | undefined): readonly Trial[] {
  if (segment.kind !== 'transition' || !dialect.trials) return [];
  const transition = transitionOn(transitionToPlan(segment, dialect, catalog), dialect.dbms);
  return dialect.trials(transition, objectWork(transition, dialect), catalog);
}

/** Runs every trial, throws one error for each that fails, and gives the warnings. */
export async function runTrials(connection: Connection, trials: readonly Trial[], task: Task): Promise<Diagnostic[]> {
  const found: Diagnostic[] = [];
  for (const trial of trials) {
    const { problem, hint, isWarning } = trial;
    const failure = await failureOf(connection, trial);
    if (!failure) continue;
    const details = [...failure, `Stopped ${titleOf(task)} before this change.`];
    found.push({
      message: unmarked(problem),
      place: task.place,
      hint,
      ...(isWarning ? { severity: 'warning' } : { severity: 'error', details }),
    });
  }
  throwIfErrors(found);
  return found;
}

/** What the server said, if the trial failed. */
async function failureOf(connection: Connection, { sql, cleanUp, errors }: Trial): Promise<string[] | undefined> {
  const clean = async (): Promise<unknown> => cleanUp && connection.query(cleanUp).catch(asRefusal);
  await clean();
  const outcome = await connection.query(sql).catch(asRefusal);
  await clean();
  if (Array.isArray(outcome)) return outcome.length > 0 ? [] : undefined;
  const { errno } = (outcome.cause ?? {}) as { readonly errno?: number };
  return errno !== undefined && errors?.includes(errno) ? [outcome.message] : undefined;
}

function asRefusal(error: unknown): StatementError {
  if (error instanceof StatementError && error.reason === 'refused') return error;
  throw error;
}
