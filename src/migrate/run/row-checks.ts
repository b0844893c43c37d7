import type { Connection } from '../../../dialects/api/connection.js';
import type { Step } from '../../../dialects/api/plan.js';
import type { Transition } from '../../diff/transition/transition.js';
import { type Diagnostic, throwIfErrors } from '../../errors.js';
import { displayName } from '../../model/lookup.js';
import type { Table } from '../../model/schema.js';
import { unmarked } from '../../model/stored-names.js';
import type { Check } from '../../plan/data-loss.js';
import { quotedNamesIn } from '../../sql/names.js';
import { commandOf, type Task, titleOf } from './task.js';

/** Runs every check, and throws one error for each that rows fail. */
export async function runChecks(connection: Connection, checks: readonly Check[], job: Task): Promise<void> {
  const failures: Diagnostic[] = [];
  for (const check of checks) {
    const [row] = await connection.query<{ count: unknown }>(check.sql);
    const count = Number(row?.count ?? 0);
    if (count === 0) continue;
    const columns =
      check.columns.length > 1 ? ` (${check.columns.join(', ')})` : check.columns.map((name) => `.${name}`);
    failures.push({
      severity: 'error',
      message: unmarked(
        `${displayName(check.table)}${columns}: ${count} ${count === 1 ? 'row' : 'rows'} ${agree(check.problem, count)}`,
      ),
      place: job.place,
      details: [`Stopped ${titleOf(job)} before this change.`],
      hint: check.hint ?? adviceOn(check, job),
    });
  }
  throwIfErrors(failures);
}

function adviceOn({ lacksValues }: Check, job: Task): string {
  if (!lacksValues) return `correct the rows, then run "hope-db ${commandOf(job)}" again`;
  return commandOf(job) === 'migrate'
    ? 'give the column a default, or add it as nullable, fill it, and make it NOT NULL afterwards'
    : 'give the changeset a "rollback" with SQL that fills the column, or add the column again in a new changeset';
}

/** The checks that still mean what they did, because no step so far has named a table that they read. */
export function stillValid(checks: readonly Check[], done: readonly Step[], transition: Transition): Check[] {
  const names = done.flatMap(({ sql, subject }) => [...quotedNamesIn(sql), ...(subject ? [subject.name] : [])]);
  const named = new Set(names.map((name) => name.toLowerCase()));
  const isNamed = ({ name }: Table): boolean => named.has(name.name.toLowerCase());
  const touched = [
    ...transition.dropped.filter(isNamed),
    ...transition.altered.filter(({ before, after }) => isNamed(before) || isNamed(after)).map(({ before }) => before),
  ];
  const stale = new Set(touched.map(({ name }) => name.name.toLowerCase()));
  return checks.filter(({ sql }) => !quotedNamesIn(sql.toLowerCase()).some((name) => stale.has(name)));
}

const singulars = new Map([
  ['are', 'is'],
  ['have', 'has'],
  ['do', 'does'],
]);

/** A problem is worded for many rows, and starts with its verb. */
function agree(problem: string, count: number): string {
  if (count !== 1) return problem;
  return problem.replace(/^(?!would\b|cannot\b|will\b)\w+/, (verb) => singulars.get(verb) ?? `${verb}s`);
}
