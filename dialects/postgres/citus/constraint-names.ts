// Citus renames no constraint. So each is made again under its new name, and its rows are validated at the end.
import { textOf } from '../../../src/sql/clauses.js';
import { tokenize } from '../../../src/sql/tokens.js';
import type { Step } from '../../api/plan.js';
import { hasCitus } from '../driver/settings.js';
import type { AlterPlan } from '../plan/alter-plan.js';
import { alterSteps, exclusive } from '../plan/cost.js';
import { lexicon } from '../sql/lexicon.js';
import { block, quoteStored, text } from '../sql/syntax.js';

export function withoutRename(step: Step): Step {
  const tokens = [...tokenize(step.sql, lexicon)];
  const [rename, constraint, from, , to] = tokens.slice(-5);
  if (tokens[0]?.key !== 'ALTER' || rename?.key !== 'RENAME' || constraint?.key !== 'CONSTRAINT' || !from || !to)
    return step;
  const table = textOf(step.sql, tokens.slice(2, -5));
  const found = `pg_constraint WHERE conrelid = ${text(table)}::regclass AND conname = (parse_ident(${text(from.text)}))[1]`;
  const body = `DECLARE hope_db_sql text := (SELECT pg_get_constraintdef(oid) FROM ${found});
  hope_db_comment text := (SELECT obj_description(oid, 'pg_constraint') FROM ${found});
BEGIN ALTER TABLE ${table} DROP CONSTRAINT ${from.text};
EXECUTE ${text(`ALTER TABLE ${table} ADD CONSTRAINT ${to.text} `)} || hope_db_sql || ' NOT VALID';
EXECUTE ${text(`COMMENT ON CONSTRAINT ${to.text} ON ${table} IS `)} || quote_nullable(hope_db_comment); END`;
  return { ...step, sql: block(`IF ${hasCitus} THEN\n${body};\nELSE ${step.sql}; END IF`) };
}

export function validateRenamed({ after, online, foreignKeyRenames, checkRenames }: AlterPlan): Step[] {
  return [...foreignKeyRenames, ...checkRenames]
    .filter(({ from, to }) => from !== to)
    .flatMap(({ to }) => alterSteps(after.name, [`VALIDATE CONSTRAINT ${quoteStored(to)}`], exclusive('scan')))
    .map((step): Step => (online ? { ...step, standalone: true, cost: { work: 'scan', blocks: 'nothing' } } : step));
}
