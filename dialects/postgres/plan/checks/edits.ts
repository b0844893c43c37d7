import type { Rename } from '../../../../src/diff/rename-order.js';
import type { Edits, Pair } from '../../../../src/diff/transition/transition.js';
import { sameType } from '../../../../src/model/column-type.js';
import type { Check, Table } from '../../../../src/model/schema.js';
import type { CatalogLookup } from '../../../shared/introspect/catalog-lookup.js';
import { recreating } from '../../../shared/plan/context.js';
import { boundsOf, boundsPrefix } from '../../sql/bounds.js';
import { fold } from '../../sql/syntax.js';
import { type ColumnPlan, disturbs } from '../columns.js';

export interface CheckPlan {
  /** By their stored names. */
  readonly checksToDrop: readonly string[];
  readonly checksToAdd: readonly Check[];
  readonly checkRenames: readonly Rename<string>[];
}

export function planChecks(plan: ColumnPlan, catalog?: CatalogLookup): CheckPlan {
  const [declared, bounds] = [plan.checks, boundsEdits(plan)];
  const all = {
    added: [...declared.added, ...bounds.added],
    dropped: [...declared.dropped, ...bounds.dropped],
    kept: [...declared.kept, ...bounds.kept],
  };
  const checks = recreating(all, ({ before: { columns, sql } }) => disturbs(plan, columns, [sql]));
  const storedAs = (check: Check): string[] => storedChecks(plan.before, check, catalog);
  return {
    checksToDrop: [...new Set(checks.dropped.flatMap(storedAs))],
    checksToAdd: checks.added,
    checkRenames: checks.kept
      .filter(({ before, after }) => before.name !== after.name)
      .flatMap(({ before, after }) =>
        storedAs(before)
          .slice(0, 1)
          .map((from) => ({ from, to: fold(after.name) })),
      )
      .filter(({ from, to }) => from !== to),
  };
}

function boundsEdits({ before: table, columns }: ColumnPlan): Edits<Check> {
  const [added, dropped, kept]: [Check[], Check[], Pair<Check>[]] = [[], [], []];
  const arriving = [...columns.added, ...columns.movedIn.map(({ after }) => after)];
  added.push(...arriving.flatMap((column) => boundsOf(column) ?? []));
  for (const pair of columns.kept) {
    // The stored twin of a virtual column has none yet.
    const before = table.columns.includes(pair.before) ? boundsOf(pair.before) : undefined;
    const after = boundsOf(pair.after);
    if (before && after && sameType(pair.before.type, pair.after.type)) kept.push({ before, after });
    else {
      if (before) dropped.push(before);
      if (after) added.push(after);
    }
  }
  return { added, dropped, kept };
}

/** One that was never validated is not among the catalog's checks, and yet has its name. */
function storedChecks(table: Table, check: Check, catalog?: CatalogLookup): string[] {
  const actual = catalog?.table(table.name);
  if (!catalog || !actual || check.name.startsWith(boundsPrefix)) return [fold(check.name)];
  const unvalidated = actual.extras.filter(({ kind, name }) => kind === 'check' && name === fold(check.name));
  return [...catalog.checks(table, check), ...unvalidated].map(({ name }) => name);
}
