import type { Connection } from '../../../dialects/api/connection.js';
import type { Dialect } from '../../../dialects/api/dialect.js';
import type { Step } from '../../../dialects/api/plan.js';
import type { Transition } from '../../diff/transition/transition.js';
import { type Diagnostic, throwIfErrors } from '../../errors.js';
import type { Table } from '../../model/schema.js';
import { unmarked } from '../../model/stored-names.js';
import { describeChecked, type HintedRowCheck } from '../../plan/row-checks.js';
import { quotedNamesIn } from '../../sql/names.js';
import { adviceOnMissingValues } from './missing-values.js';
import { commandOf, type Task, titleOf } from './task.js';

/** Runs every row check, and throws one error for each that rows fail. */
export async function runRowChecks(
  connection: Connection,
  checks: readonly HintedRowCheck[],
  task: Task,
): Promise<void> {
  const failures: Diagnostic[] = [];
  for (const check of checks) {
    // The rows that have failed another check would be warned of again.
    if (check.failsByWarning && failures.length > 0) continue;
    const fault = await faultOf(connection, check);
    if (fault === undefined) continue;
    failures.push({
      severity: 'error',
      message: unmarked(`${describeChecked(check)}: ${fault}`),
      place: task.place,
      details: [`Stopped ${titleOf(task)} before this change.`],
      hint: check.hint ?? adviceOn(check, checks, task),
    });
  }
  throwIfErrors(failures);
}

async function faultOf(
  connection: Connection,
  { sql, problem, failsByWarning }: HintedRowCheck,
): Promise<string | undefined> {
  const [row] = await connection.query<{ count: unknown }>(sql);
  const warning = failsByWarning && (await connection.valueWarning?.());
  if (warning) return `some rows ${problem}: ${warning}`;
  const count = Number(row?.count ?? 0);
  return count === 0 ? undefined : `${count} ${count === 1 ? 'row' : 'rows'} ${conjugate(problem, count)}`;
}

function adviceOn({ lacksValues }: HintedRowCheck, all: readonly HintedRowCheck[], task: Task): string {
  if (!lacksValues) return `correct the rows, then run "hope-db ${commandOf(task)}" again`;
  return commandOf(task) === 'migrate'
    ? adviceOnMissingValues(
        all.filter((check) => check.lacksValues),
        task,
      )
    : 'give the changeset a "rollback" with SQL that fills the column, or add the column again in a new changeset';
}

/** The row checks that can still run on resuming, because no completed step names a table that they read. */
export function stillValid(
  checks: readonly HintedRowCheck[],
  done: readonly Step[],
  transition: Transition,
  dialect: Dialect,
): HintedRowCheck[] {
  const { lexicon } = dialect.sql;
  const names = done.flatMap(({ sql, subject }) => [
    ...quotedNamesIn(sql, lexicon),
    ...(subject ? [subject.name] : []),
  ]);
  const named = new Set(names.map((name) => name.toLowerCase()));
  const isNamed = ({ name }: Table): boolean => named.has(name.name.toLowerCase());
  const touched = [
    ...transition.dropped.filter(isNamed),
    ...transition.altered.filter(({ before, after }) => isNamed(before) || isNamed(after)).map(({ before }) => before),
  ];
  const stale = new Set(touched.map(({ name }) => name.name.toLowerCase()));
  return checks.filter(({ sql }) => !quotedNamesIn(sql, lexicon).some((name) => stale.has(name.toLowerCase())));
}

const singulars = new Map([
  ['are', 'is'],
  ['have', 'has'],
  ['do', 'does'],
]);

/** A row check's `problem` starts with a plural verb, which this puts in the singular for one row. */
function conjugate(problem: string, count: number): string {
  if (count !== 1) return problem;
  return problem.replace(/^(?!would\b|cannot\b|will\b)\w+/, (verb) => singulars.get(verb) ?? `${verb}s`);
}
