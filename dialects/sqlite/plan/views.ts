import type { Transition } from '../../../src/diff/transition/transition.js';
import type { View } from '../../../src/model/view.js';
import type { Dialect } from '../../api/dialect.js';
import type { Step } from '../../api/plan.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { unmanagedViewsOver } from '../../shared/plan/unmanaged-dependents.js';
import { selectSql } from '../../shared/sql/select.js';
import { quote } from '../sql/syntax.js';
import type { Dependents } from './unmanaged-dependents.js';

/**
 * Users' views and triggers are never dropped, so that they follow renames. SQLite renames nothing while one of them
 * is broken, so a view that they read has an empty stand-in until it is made again.
 */
export function dropViews(
  { droppedViews }: Transition,
  dependents: Dependents | undefined,
): { first: Step[]; last: Step[] } {
  const drop = ({ name }: View): Step => ({ sql: `DROP VIEW IF EXISTS ${quote(name.name)}`, subject: name });
  const needed = droppedViews.filter(({ name }) => dependents?.anyOn(name.name));
  const standIns = needed.map(({ name, query }) => ({
    sql: `CREATE VIEW ${quote(name.name)} AS SELECT ${query.columns.map((column) => `NULL AS ${quote(column.name)}`).join(', ')}`,
    subject: name,
  }));
  return { first: [...droppedViews.map(drop), ...standIns], last: needed.map(drop) };
}

export function createViews({ createdViews }: Transition, live: CatalogLookup | undefined, dialect: Dialect): Step[] {
  return createdViews.flatMap(({ view, replaces }) => {
    const triggers = (replaces && live?.view(replaces.name)?.extras) ?? [];
    const statements = [
      `CREATE VIEW ${quote(view.name.name)} AS\n${selectSql(view.query, dialect)}`,
      ...triggers.flatMap(({ create }) => create),
    ];
    return statements.map((sql) => ({ sql, subject: view.name }));
  });
}

/** SQLite checks a view only when it is read. Those that were broken already have no columns. */
export function tryUserViews(transition: Transition, live: CatalogLookup | undefined): Step[] {
  const names = [...transition.altered.map(({ before }) => before), ...transition.droppedViews].map(({ name }) => name);
  const views = live && names.length > 0 ? unmanagedViewsOver(names, transition, live) : [];
  return views
    .filter(({ columns }) => columns.length > 0)
    .map(({ name }) => ({
      sql: `SELECT * FROM ${quote(name.name)} /* a view of yours, which must still work */ LIMIT 0`,
    }));
}
