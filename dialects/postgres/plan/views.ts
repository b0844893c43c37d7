import type { CreatedView, Transition } from '../../../src/diff/transition/transition.js';
import { readsOf, type View } from '../../../src/model/view.js';
import type { CatalogView } from '../../api/catalog.js';
import type { Step } from '../../api/plan.js';
import { selectSql } from '../../shared/sql/select.js';
import { columnSettingsOf, viewColumnSql } from '../introspect/views.js';
import { commentSql, grantSql } from '../sql/ddl.js';
import { fold, qualify } from '../sql/syntax.js';
import type { Planning } from './context.js';
import { stepsOn } from './cost.js';
import { tenantCondition } from './policies.js';

export function dropViews({ droppedViews }: Transition): Step[] {
  return droppedViews.flatMap(({ name }) => stepsOn(name, [`DROP VIEW IF EXISTS ${qualify(name)}`]));
}

export function createViews(planning: Planning): Step[] {
  return planning.transition.createdViews.flatMap((created) => {
    const { view, replaces } = created;
    const name = qualify(view.name);
    const old = replaces && planning.catalog?.view(replaces.name);
    return stepsOn(view.name, [
      `CREATE VIEW ${name} AS\n${viewQuery(view, planning)}`,
      ...commentSql(`VIEW ${name}`, undefined, view.comment ?? (replaces?.comment ? undefined : old?.comment)),
      ...(old ? columnSettingsOf(old) : [])
        .flatMap((settings) => followColumn(settings, created))
        .flatMap((settings) => viewColumnSql(name, settings)),
      ...(old
        ? restoreAccess(name, { ...old, grants: old.grants.flatMap((grant) => followColumn(grant, created)) })
        : []),
      // The triggers and rules that users put on the old view.
      ...(old?.extras.flatMap((extra) => extra.create) ?? []),
    ]);
  });
}

/** Gives a view that was made again the owner, options and grants that it had, and no others. */
export function restoreAccess(name: string, { options, grants }: CatalogView): string[] {
  return [
    ...(options?.with ? [`ALTER VIEW ${name} SET (${options.with})`] : []),
    ...(options?.defaultGrantees ? [`REVOKE ALL ON ${name} FROM ${options.defaultGrantees}`] : []),
    ...grants.map((grant) => grantSql(name, grant)),
    ...(options?.owner ? [`ALTER VIEW ${name} OWNER TO ${options.owner}`] : []),
  ];
}

/** A view reads with its owner's rights, and policies do not bind a superuser. So the view repeats the condition. */
function viewQuery({ query }: View, { transition, dialect }: Planning): string {
  const select = selectSql(query, dialect);
  const tenant = query.columns.find((column) => column.role === 'tenant_id');
  if (!tenant || !readsOf(query).some(({ name }) => transition.after.table(name)?.rowLevelSecurity)) return select;
  return `SELECT * FROM (\n${select}\n) hope_db_rows\nWHERE ${tenantCondition(tenant.name, tenant.type)}`;
}

/** A grant, comment or default on one column goes with it: by position where the view only had columns renamed, and otherwise by name. */
function followColumn<Setting extends { readonly column?: string }>(
  setting: Setting,
  { view, replaces }: CreatedView,
): Setting[] {
  if (setting.column === undefined || !replaces) return [setting];
  const namesIn = ({ query }: View): string[] => query.columns.map((column) => fold(column.name));
  const [before, after] = [namesIn(replaces), namesIn(view)];
  if (after.includes(setting.column)) return [setting];
  const successor = before.length === after.length ? after[before.indexOf(setting.column)] : undefined;
  return successor === undefined || before.includes(successor) ? [] : [{ ...setting, column: successor }];
}
