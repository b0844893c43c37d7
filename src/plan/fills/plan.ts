import type { Dialect, PlanContext } from '../../../dialects/api/dialect.js';
import type { Plan, RowCheck, Step } from '../../../dialects/api/plan.js';
import { type Fill, isFill, type SchemaChange } from '../../diff/change.js';
import type { TransitionSegment } from '../../diff/transition/segments.js';
import type { Transition } from '../../diff/transition/transition.js';
import { HopeDbError } from '../../errors.js';
import { findColumn, sameName } from '../../model/lookup.js';
import { columnsIn } from '../../sql/expression.js';
import { checksAhead } from './ahead.js';
import { Filling } from './filling.js';

const again = 'then run "hope-db migrate" again';
const correctIt = `correct the "sql" of the fillColumn in the file, or the rows that it reads, ${again}`;
const fillByHand = `these rows were written during the fill: give them a value in that column yourself, ${again}`;

/**
 * Adds a segment's fills to its plan, which makes their columns required. The segment that adds those columns gets the
 * fills' row checks, so that they run before any DDL. `transition` is the segment's, under one database's names.
 */
export function withFillSteps(
  plan: Plan,
  segment: TransitionSegment,
  transition: Transition,
  dialect: Dialect,
  context: PlanContext,
): Plan {
  const { fillings, checks } = fillsOf(segment, transition, dialect);
  if (checks.length === 0) return plan;
  const { fills } = dialect;
  if (!fills) throw new HopeDbError(`hope-db cannot fill a column on ${dialect.title}`);
  const setUp = fills.seeAllRows?.(transition.before, context);
  const locked = checks.map((check) => (setUp ? { ...check, lock: setUp } : check));
  if (fillings.length === 0) return { ...plan, checks: [...plan.checks, ...locked] };

  const updates = fillings.map((filling) => {
    const { table, column, value, where, fill } = filling;
    const step = fills.update({ table, column, value: value.stored, where }, context);
    return { step, checks: filling.checks(isRequired(fill, segment.changes), fillByHand) };
  });
  const first = updates.map(({ step }): Step => (step.batches ? step : { ...step, catchesUp: [] }));
  const second = updates.flatMap(({ step: { batches, ...step }, checks }) =>
    batches ? { ...step, catchesUp: checks } : [],
  );
  // PostgreSQL refuses new NULLs before it looks for old ones, and so between the two no row can slip through.
  const at = dialect.transactionalDdl
    ? Math.max(
        0,
        plan.steps.findIndex(({ standalone }) => standalone),
      )
    : 0;
  return {
    // Those of the plan itself would only find the NULLs that are about to be filled.
    checks: locked,
    steps: [...(setUp ? [{ sql: setUp }] : []), ...first, ...plan.steps.toSpliced(at, 0, ...second)],
  };
}

/** The fills that a segment runs, and the row checks for them or for those that come next. */
export function fillsOf(
  { changes, ahead = [], transition: declared }: TransitionSegment,
  stored: Transition,
  dialect: Dialect,
): { fillings: Filling[]; checks: RowCheck[] } {
  const own = changes.filter(isFill);
  const names =
    own.length > 0
      ? { declared: declared.before, stored: stored.before }
      : { declared: declared.after, stored: stored.after };
  const exists = ({ table }: Fill, column: string): boolean => {
    const old = declared.before.table(table);
    return old !== undefined && findColumn(old, column) !== undefined;
  };
  const coming = own.length === 0 ? ahead.filter(isFill).filter((fill) => canCheckAhead(fill, changes)) : [];
  const fillings = [...own, ...coming].map((fill) => new Filling(fill, names, dialect, exists(fill, fill.column)));
  const checks = [
    ...fillings.flatMap((filling) => filling.checks(isRequired(filling.fill, [...changes, ...ahead]), correctIt)),
    ...(dialect.operands ? checksAhead(fillings, ahead, correctIt) : []),
  ];
  return { fillings: fillings.slice(0, own.length), checks };
}

/** In a file that was edited, the changes before a fill may alter what it reads. */
function canCheckAhead({ sql }: Fill, before: readonly SchemaChange[]): boolean {
  const inputs = columnsIn(sql);
  return before.every(
    (change) => change.kind === 'addColumn' && !change.column.default && !inputs.includes(change.column.name),
  );
}

function isRequired({ table, column }: Fill, changes: readonly SchemaChange[]): boolean {
  return changes.some(
    (it) => it.kind === 'modifyColumn' && sameName(it.table, table) && it.column === column && it.to.nullable === false,
  );
}
