import type { Transition } from '../../../src/diff/transition/transition.js';
import type { View } from '../../../src/model/view.js';
import type { Dialect } from '../../api/dialect.js';
import type { Step } from '../../api/plan.js';
import type { CatalogLookup } from '../../shared/introspect/catalog-lookup.js';
import { unmanagedViewsOver } from '../../shared/plan/unmanaged-dependents.js';
import { selectSql } from '../../shared/sql/select.js';
import { quote } from '../sql/syntax.js';
import type { UnmanagedDependents } from './unmanaged-dependents.js';

/**
 * Unmanaged views and triggers are never dropped, so they follow renames. SQLite renames nothing while one of them
 * is broken, so a dropped view that they read is replaced by a placeholder until it is created again.
 */
export function dropViews(
  { droppedViews }: Transition,
  dependents: UnmanagedDependents | undefined,
): { first: Step[]; last: Step[] } {
  const drop = ({ name }: View): Step => ({ sql: `DROP VIEW IF EXISTS ${quote(name.name)}`, subject: name });
  const needed = droppedViews.filter(({ name }) => dependents?.anyOn(name.name));
  const placeholders = needed.map(({ name, query }) => ({
    sql: `CREATE VIEW ${quote(name.name)} AS SELECT ${query.columns.map((column) => `NULL AS ${quote(column.name)}`).join(', ')}`,
    subject: name,
  }));
  return { first: [...droppedViews.map(drop), ...placeholders], last: needed.map(drop) };
}

export function createViews(
  { createdViews }: Transition,
  catalog: CatalogLookup | undefined,
  dialect: Dialect,
): Step[] {
  return createdViews.flatMap(({ view, replaces }) => {
    const triggers = (replaces && catalog?.view(replaces.name)?.extras) ?? [];
    const statements = [
      `CREATE VIEW ${quote(view.name.name)} AS\n${selectSql(view.query, dialect)}`,
      ...triggers.flatMap(({ create }) => create),
    ];
    return statements.map((sql) => ({ sql, subject: view.name }));
  });
}

/** SQLite validates a view only when it is read. One that was broken already has no columns, and is passed over. */
export function verifyUnmanagedViews(transition: Transition, catalog: CatalogLookup | undefined): Step[] {
  const names = [...transition.altered.map(({ before }) => before), ...transition.droppedViews].map(({ name }) => name);
  const views = catalog && names.length > 0 ? unmanagedViewsOver(names, transition, catalog) : [];
  return views
    .filter(({ columns }) => columns.length > 0)
    .map(({ name }) => ({
      sql: `SELECT * FROM ${quote(name.name)} /* a view of yours, which must still work */ LIMIT 0`,
    }));
}
