import type { CreatedView } from '../../../src/diff/transition/transition.js';
import type { ObjectName } from '../../../src/model/schema.js';
import type { Grant } from '../../api/catalog.js';
import type { Step } from '../../api/plan.js';
import { selectSql } from '../../shared/sql/select.js';
import { qualify, quote, text } from '../sql/syntax.js';
import type { Planning } from './context.js';
import { existsIn, hasTable, selectIf } from './steps.js';

// The server keeps grants by name, even while no view has it. They need work only when a view is renamed, and then
// must be revoked on the old name, which another view may take.

export function dropViews(planning: Planning): Step[] {
  const { createdViews, droppedViews } = planning.transition;
  return [
    ...createdViews.flatMap((created) => {
      const name = created.replaces?.name;
      return name ? movingGrants(created, planning).map((grant) => revoke(grant, name)) : [];
    }),
    ...droppedViews.map(({ name }) => ({ sql: `DROP VIEW IF EXISTS ${qualify(name)}`, subject: name })),
  ];
}

export function createViews(planning: Planning): Step[] {
  return planning.transition.createdViews.flatMap((created) => {
    const { name, query } = created.view;
    const grants = movingGrants(created, planning).filter(
      ({ column }) => column === undefined || query.columns.some((candidate) => candidate.name === column),
    );
    const sql = `CREATE VIEW ${qualify(name)} AS\n${selectSql(query, planning.dialect)}`;
    return [{ sql, subject: name, doneIf: selectIf(hasTable(name)) }, ...grants.map((grant) => grantOn(grant, name))];
  });
}

function movingGrants({ view, replaces }: CreatedView, { catalog }: Planning): readonly Grant[] {
  return (replaces && qualify(replaces.name) !== qualify(view.name) && catalog?.view(replaces.name)?.grants) || [];
}

function grantOn(grant: Grant, view: ObjectName): Step {
  const sql = `GRANT ${privilegeOn(grant, view)} TO ${grant.grantee}${grant.grantable ? ' WITH GRANT OPTION' : ''}`;
  return { sql, subject: view };
}

function revoke(grant: Grant, view: ObjectName): Step {
  const held = [
    `GRANTEE IN (${text(grant.grantee)}, ${text(`${grant.grantee}@''`)})`,
    `PRIVILEGE_TYPE = ${text(grant.privilege)}`,
  ];
  const isHeld =
    grant.column === undefined
      ? existsIn('TABLE_PRIVILEGES', view, ...held)
      : existsIn('COLUMN_PRIVILEGES', view, ...held, `COLUMN_NAME = ${text(grant.column)}`);
  const sql = `REVOKE ${privilegeOn(grant, view)} FROM ${grant.grantee}`;
  return { sql, subject: view, doneIf: selectIf(`NOT ${isHeld}`) };
}

function privilegeOn({ privilege, column }: Grant, view: ObjectName): string {
  return `${privilege}${column === undefined ? '' : ` (${quote(column)})`} ON ${qualify(view)}`;
}
