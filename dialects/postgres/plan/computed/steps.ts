import { displayName } from '../../../../src/model/lookup.js';
import { unmarked } from '../../../../src/model/stored-names.js';
import type { Step } from '../../../api/plan.js';
import { newTables } from '../../../shared/plan/context.js';
import { thenRewrite } from '../../../shared/plan/rewrite-hint.js';
import { columnSql } from '../../sql/ddl.js';
import { block, fold, quote, text } from '../../sql/syntax.js';
import type { AlterPlan } from '../alter-plan.js';
import type { Planning } from '../context.js';
import { alterSteps, exclusive } from '../cost.js';
import { losesComputation } from './computations.js';

/** Comes before anything is dropped that the columns are computed from. */
export function keepComputedValues({ before, after, changes }: AlterPlan): Step[] {
  const freed = changes.filter((change) => losesComputation(change, after)).map((change) => change.before);
  const twins = freed.filter((column) => !before.columns.some(({ name }) => fold(name) === fold(column.name)));
  const additions = twins.map((column) => `ADD COLUMN ${columnSql(before.name, column)}`);
  const drops = freed.map(({ name }) => `ALTER COLUMN ${quote(name)} DROP EXPRESSION`);
  return [
    ...alterSteps(after.name, additions, exclusive('rewrite'), before.name),
    ...alterSteps(after.name, drops, exclusive(), before.name),
  ];
}

/** An older server would only report a syntax error. */
export function requireVirtualColumns({ transition }: Planning): Step[] {
  const [label] = newTables(transition).flatMap(({ name, columns }) =>
    columns.flatMap((column) => (column.computed?.virtual ? `${displayName(name)}.${column.name}` : [])),
  );
  if (label === undefined) return [];
  const message = `${label} is virtual, which needs PostgreSQL 18: ${thenRewrite('remove "virtual" to have it stored')}`;
  const isOlder = "current_setting('server_version_num')::integer < 180000";
  return [{ sql: block(`IF ${isOlder} THEN RAISE USING MESSAGE = ${text(unmarked(message))}; END IF`) }];
}
