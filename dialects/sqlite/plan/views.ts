import type { Transition } from '../../../src/diff/transition/transition.js';
import type { View } from '../../../src/model/view.js';
import type { Step } from '../../api/plan.js';
import { unmanagedViewsOver } from '../../shared/plan/unmanaged-dependents.js';
import { selectSql } from '../../shared/sql/select.js';
import { sameIdentifier } from '../sql/lexicon.js';
import { quote } from '../sql/syntax.js';
import type { Planning } from './context.js';
import type { DependentsOn } from './unmanaged-dependents.js';

/**
 * Unmanaged views and triggers are never dropped, so they follow renames. SQLite renames nothing while one of them
 * is broken, so a dropped view that they read is replaced by a placeholder until it is created again.
 */
export function dropViews({ droppedViews }: Transition, dependentsOn: DependentsOn): Record<'first' | 'last', Step[]> {
  const drop = ({ name }: View): Step => ({ sql: `DROP VIEW IF EXISTS ${quote(name.name)}`, subject: name });
  const isNeeded = (name: string): boolean => dependentsOn(name).some(({ owner }) => !sameIdentifier(owner, name));
  const needed = droppedViews.filter(({ name }) => isNeeded(name.name));
  const placeholders = needed.map(({ name, query }) => ({
    sql: `CREATE VIEW ${quote(name.name)} AS SELECT ${query.columns.map((column) => `NULL AS ${quote(column.name)}`).join(', ')}`,
    subject: name,
  }));
  return { first: [...droppedViews.map(drop), ...placeholders], last: needed.map(drop) };
}

export function createViews({ transition, catalog, dialect }: Planning): Step[] {
  return transition.createdViews.flatMap(({ view, replaces }) => {
    const triggers = (replaces && catalog?.view(replaces.name)?.extras) ?? [];
    const statements = [
      `CREATE VIEW ${quote(view.name.name)} AS\n${selectSql(view.query, dialect)}`,
      ...triggers.flatMap(({ create }) => create),
    ];
    return statements.map((sql) => ({ sql, subject: view.name }));
  });
}

/** SQLite validates a view only when it is read. One that was broken already has no columns, and is passed over. */
export function verifyUnmanagedViews(planning: Planning): Step[] {
  const { altered, droppedViews } = planning.transition;
  const names = [...altered.map(({ before }) => before), ...droppedViews].map(({ name }) => name);
  return unmanagedViewsOver(names, planning)
    .filter(({ columns }) => columns.length > 0)
    .map(({ name }) => ({
      sql: `SELECT * FROM ${quote(name.name)} /* a view of yours, which must still work */ LIMIT 0`,
    }));
}
