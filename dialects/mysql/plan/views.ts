import type { CreatedView } from '../../../src/diff/transition/transition.js';
import type { Step } from '../../api/plan.js';
import { selectSql } from '../../shared/sql/select.js';
import { qualify } from '../sql/syntax.js';
import type { Planning } from './context.js';
import { grantSteps, revokeSteps, viewGrants } from './grants.js';
import { hasTable, selectIf } from './steps.js';

export function dropViews(planning: Planning): Step[] {
  const { createdViews, droppedViews } = planning.transition;
  return [
    ...createdViews.flatMap((created) =>
      created.replaces ? revokeSteps(viewGrants(created, planning).revoked, created.replaces.name) : [],
    ),
    ...droppedViews.map(({ name }) => ({ sql: `DROP VIEW IF EXISTS ${qualify(name)}`, subject: name })),
  ];
}

export function createViews(planning: Planning): Step[] {
  return planning.transition.createdViews.flatMap((created) => {
    const { name, query } = created.view;
    const head = `CREATE SQL SECURITY ${securityOf(created, planning)} VIEW ${qualify(name)}`;
    return [
      { sql: `${head} AS\n${selectSql(query, planning.dialect)}`, subject: name, doneIf: selectIf(hasTable(name)) },
      ...grantSteps(viewGrants(created, planning).granted, name),
    ];
  });
}

/**
 * A new view runs as its reader, so that it outlives the account that migrated. One that runs as its definer goes on
 * doing so, since it may have readers who are not granted the tables under it.
 */
function securityOf({ replaces }: CreatedView, { catalog }: Planning): string {
  const actual = replaces && catalog?.view(replaces.name);
  return actual ? (actual.options?.security ?? 'DEFINER') : 'INVOKER';
}
