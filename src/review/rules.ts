import { type Diagnostic, HopeDbError } from '../errors.js';
import { type LintFinding, ruleSummaries } from '../lint/rules.js';
import type { Finding, ReviewedChange } from './report.js';

type ReviewRule = Pick<Finding, 'level' | 'title' | 'consequence' | 'advice'>;

/** A later file would undo a change only after this one has made it, and a dropped column would come back empty. */
export const writeAgain = 'delete the changelog file and write it again';

/** Joins sentences that each name a way out. */
export function eitherOf(ways: readonly string[]): string {
  return ways.map((way, at) => (at === 0 ? way : `Or ${way.charAt(0).toLowerCase()}${way.slice(1)}`)).join(' ');
}

const rules = {
  'invalid-project': { level: 'error', title: 'A file has an error' },
  'changelog-behind': {
    level: 'error',
    title: 'The protos and the changelog disagree',
    consequence: 'The database would not get these changes.',
    advice: 'Run "hope-db diff --write NAME" and commit the new file.',
  },
  'changelog-edited': {
    level: 'error',
    title: 'History is rewritten',
    consequence: 'Databases that ran the old file will refuse to migrate.',
    advice: 'Restore the file, and make the change in a new one.',
  },
  'changelog-conflict': { level: 'error', title: 'The base has a conflicting change' },
  'changelog-annotated': {
    level: 'note',
    title: 'An old changelog file is touched',
    consequence: 'What it does when it is applied is the same.',
  },
  'changelog-squashed': {
    level: 'note',
    title: 'Old changelog files are squashed',
    consequence: 'A database that has them all goes on as before. One that has only some must first get the rest.',
  },
  'changelog-squashed-early': {
    level: 'error',
    title: 'Files are squashed before they are deployed',
    consequence: 'Databases that are at the base will refuse to migrate.',
    advice: 'Delete the squashed file, restore the old ones, and squash only those of the base, with --to.',
  },
  unsupported: { level: 'error', title: 'The engine cannot do this' },
  'data-loss': {
    level: 'danger',
    title: 'Data is deleted',
    consequence: 'A rollback cannot bring it back.',
    advice: `Take a backup first. If this is a rename, ${writeAgain} with --rename.`,
  },
  'blocks-reads': {
    level: 'danger',
    title: 'Reads and writes are blocked',
    consequence: 'On a large table that is an outage.',
  },
  'blocks-writes': {
    level: 'warning',
    title: 'Writes are blocked',
    consequence: 'The larger the table, the longer they wait.',
  },
  'table-rewrite': {
    level: 'note',
    title: 'A table is rewritten',
    consequence: 'The app keeps working, but it takes time and disk space.',
    advice: 'If the table is large, deploy when traffic is low.',
  },
  'online-retype': {
    level: 'note',
    title: 'A column is retyped through a copy of it',
    consequence:
      'The app keeps working, but a write that does not fit the new type is refused. The column moves to the end of the table.',
    advice: 'Allow the deploy more time, and have disk space for the table and its indexes a second time.',
  },
  'table-scan': {
    level: 'note',
    title: 'A whole table is read',
    consequence: 'The app keeps working, but the migration takes longer.',
    advice: 'If the table is large, allow the deploy more time.',
  },
  'brief-lock': {
    level: 'note',
    title: 'A table is locked for an instant',
    consequence: 'Behind a long query, others wait for it until the lock timeout.',
    advice: 'Do not deploy during a long report or backup.',
  },
  'may-fail': {
    level: 'warning',
    title: 'Existing rows may stop the migration',
    consequence: 'The deploy then fails, and no data is lost.',
    advice: 'Correct such rows first.',
  },
  'breaks-running-code': {
    level: 'warning',
    title: 'The running app may break',
    consequence: 'The old code fails until the new code replaces it.',
    advice: 'First deploy code that does not depend on the old form, or stop the app for the deploy.',
  },
  'guessed-rename': {
    level: 'warning',
    title: 'A rename is a guess',
    consequence: 'If the new field means something else, it inherits the wrong values.',
    advice: `Check that it is the same field. If not, ${writeAgain} with --no-rename and --allow-destructive.`,
  },
  'no-rollback': {
    level: 'warning',
    title: 'It cannot be rolled back',
    consequence: '"hope-db rollback" will refuse to undo it.',
    advice: 'Give the changeset a "rollback".',
  },
  'hand-written-sql': {
    level: 'warning',
    title: 'Hand-written SQL runs',
    consequence: 'hope-db cannot tell what it locks, changes or deletes.',
    advice: 'Have someone who knows SQL read it.',
  },
  'enum-rewrite': {
    level: 'warning',
    title: 'Stored enum values change',
    consequence: 'Old code and reports will not know the new values, and may write the old ones again.',
    advice: `Keep the old name or code, then ${writeAgain}. Otherwise stop the app for the deploy.`,
  },
  'wire-removed': {
    level: 'warning',
    title: 'A wire is removed',
    advice: `Unless that is meant, put the wire back, then ${writeAgain}.`,
  },
  'guard-removed': {
    level: 'warning',
    title: 'The database stops enforcing a rule',
    consequence: 'Mistakes that it used to refuse will go through.',
    advice: `If the app relies on the rule, put it back, then ${writeAgain}.`,
  },
  'guard-added': {
    level: 'warning',
    title: 'The database starts to enforce a rule',
    consequence: 'Writes of the running app that break it will fail.',
    advice: 'First deploy code that keeps to the rule.',
  },
  'cascade-added': {
    level: 'warning',
    title: 'A delete reaches further rows',
    consequence: 'The database changes them itself, with no soft delete, version or audit fields.',
    advice: `Check every place that deletes such a row. Or use RESTRICT, then ${writeAgain}.`,
  },
  'values-recomputed': {
    level: 'warning',
    title: 'A column is computed in a new way',
    consequence: 'Every row gets a new value.',
    advice: 'Check that what reads the column expects the new values.',
  },
  'index-removed': {
    level: 'warning',
    title: 'An index is removed',
    consequence: 'Queries that used it may become slow.',
    advice: 'Check first that no query needs it.',
  },
  'tenancy-added': {
    level: 'danger',
    title: 'An existing table is split by tenant',
    consequence: 'Rows that do not carry the right tenant vanish from the app.',
    advice: `Give the rows their tenant: ${writeAgain} with --fill TABLE.COLUMN=SQL for the tenant column.`,
  },
  'soft-delete-added': {
    level: 'warning',
    title: 'Deleted rows will stay in the table',
    consequence: 'Old code and plain SQL will still see them.',
    advice: 'Make every reader skip deleted rows first.',
  },
} as const satisfies Record<string, ReviewRule>;

export type ReviewRuleId = keyof typeof rules;

/** What holds for every finding of a rule, of review's or of lint's. */
export function explainRule({ rule, title }: Finding): { readonly description: string; readonly help: string } {
  const byId: Readonly<Record<string, ReviewRule | undefined>> = rules;
  const { consequence, advice = 'The message of each result names the cause and what to do.' } = byId[rule] ?? {};
  const lintHelp = `Do as the message says, or set the level of "${rule}" under "lint" in hope-db.config.json.`;
  return { description: consequence ? `${title}. ${consequence}` : `${title}.`, help: byId[rule] ? advice : lintHelp };
}

export function finding(rule: ReviewRuleId, message: string, particulars: Partial<Finding> = {}): Finding {
  return { rule, ...rules[rule], message, ...particulars };
}

/** One finding for each change that the protos have and the changelog does not. */
export function changelogBehind(changes: readonly ReviewedChange[]): Finding[] {
  const missing = changes.filter(({ unrecorded }) => unrecorded);
  const discards = missing.flatMap((change) => [change, ...change.details]).some(({ destructive }) => destructive);
  const advice = 'If the data may go, run "hope-db diff --write NAME --allow-destructive" and commit the new file.';
  return missing.map(({ action, text, subject }) =>
    finding('changelog-behind', `${action} ${text}`, { table: subject, ...(discards && { advice }) }),
  );
}

export function fromDiagnostic(rule: ReviewRuleId, { message, hint, place }: Diagnostic): Finding {
  return finding(rule, message, { advice: hint, place });
}

/** Lint is about design and not a deploy's safety, so its warnings are notes here and leave the verdict alone. */
export function fromLint({ rule, severity, message, hint, table, place }: LintFinding): Finding {
  const level = severity === 'error' ? 'error' : 'note';
  return { rule, level, title: ruleSummaries[rule], message: hint ? `${message}: ${hint}` : message, table, place };
}

/** Turns a HopeDbError into findings, so that the rest of the report can still be made. Rethrows any other error. */
export function fromRefusal(rule: ReviewRuleId, error: unknown): Finding[] {
  if (!(error instanceof HopeDbError)) throw error;
  return error.diagnostics.filter(({ severity }) => severity === 'error').map((each) => fromDiagnostic(rule, each));
}
