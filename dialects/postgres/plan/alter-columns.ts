import { HopeDbError } from '../../../src/errors.js';
import type { NothingLeft } from '../../../src/model/exhaustive.js';
import { displayName } from '../../../src/model/lookup.js';
import { thenRewrite } from '../../shared/plan/rewrite-hint.js';
import { type ColumnShape, isCollatable } from '../sql/column-shape.js';
import { quote } from '../sql/syntax.js';
import type { AlterPlan } from './alter-plan.js';
import type { ColumnChange } from './columns.js';
import { computationOf } from './computed/computations.js';
import type { Planning } from './context.js';
import { convertedValue } from './converted-values.js';
import { swapsSerial } from './serials.js';

export function becomingNotNull({ changes }: AlterPlan): ColumnChange[] {
  return changes.filter(({ from, to }) => to.notNull && !from.notNull);
}

export function setNotNull({ after }: ColumnChange): string {
  return `ALTER COLUMN ${quote(after.name)} SET NOT NULL`;
}

/** The actions of ALTER TABLE that take a column from one shape to the other. */
export function columnActions(alter: AlterPlan, change: ColumnChange, planning: Planning): string[] {
  const { from } = change;
  // An `identity` or a `serial` is dealt with by a later statement, since the column must be NOT NULL first.
  const { type, collation, default: value, notNull, checks, others, identity, serial, ...rest } = change.to;
  rest satisfies NothingLeft;
  requireAlterable(alter, change);
  const column = quote(change.after.name);
  const actions: string[] = [];
  if (change.retyped && change.values !== 'shadowed') {
    const restated = collationOf(alter, change, planning);
    // A generated column takes no USING. The server casts its values, as it does the results of its expression.
    const using =
      change.values === 'rewritten' && !computationOf(change.after, alter.after)
        ? ` USING ${convertedValue(change, column, alter.after.name, planning.dialect)}`
        : '';
    actions.push(`TYPE ${type}${restated ? ` COLLATE ${restated}` : ''}${using}`);
  }
  const isNew = value !== from.default || losesDefault(change) || change.relabelled.length > 0;
  if (value !== undefined && isNew) actions.push(`SET DEFAULT ${value}`);
  if (from.notNull && !notNull) actions.push('DROP NOT NULL');
  return [...actions.map((action) => `ALTER COLUMN ${column} ${action}`), ...newChecks(change)];
}

/** A change of type resets a collation that it does not restate, so this may be one that was given by hand. */
export function collationOf({ before }: AlterPlan, change: ColumnChange, { catalog }: Planning): string | undefined {
  const givenByHand = change.from.collation === undefined && isCollatable(change.after);
  const actual = givenByHand ? catalog?.column(before.name, change.before.name) : undefined;
  return change.to.collation ?? actual?.options?.collation;
}

export function newChecks({ from, to }: ColumnChange): string[] {
  return from.checks.join() === to.checks.join() ? [] : to.checks.map((check) => `ADD CHECK ${check}`);
}

/** The old default is dropped first if ALTER COLUMN TYPE would cast it, or if it would block DROP SEQUENCE. */
export function losesDefault({ before, from, to, retyped }: ColumnChange): boolean {
  if (from.default === undefined) return false;
  if (to.default === undefined || retyped) return true;
  return before.generated?.strategy === 'sequence' && from.default !== to.default;
}

function requireAlterable({ after, primaryKeyChanged }: AlterPlan, change: ColumnChange): void {
  const { from, to, after: column } = change;
  // Options say a computation, an identity and a primary key in their own way.
  const isComputed = (change.before.computed ?? column.computed) !== undefined;
  const isKey = (change.before.definition === undefined || column.definition === undefined) && !primaryKeyChanged;
  const isSaidByOptions = (clause: string): boolean =>
    (isComputed && /^GENERATED\s+ALWAYS\s+AS\s*\(/i.test(clause)) ||
    (isKey && after.primaryKey.includes(column.name) && /^PRIMARY\s+KEY$/i.test(clause));
  const joined = ({ serial, others }: ColumnShape): string =>
    [...(serial && !swapsSerial(change) ? ['serial'] : []), ...others.filter((clause) => !isSaidByOptions(clause))]
      .join(' ')
      .replace(/\s+/g, ' ');
  if (joined(from) === joined(to)) return;
  throw new HopeDbError(
    `PostgreSQL cannot change the column_definition of ${displayName(after.name)}.${column.name} ` +
      `from "${joined(from)}" to "${joined(to)}"`,
    {
      hint: thenRewrite(
        'only its type, collation, default, NOT NULL and CHECK can change; for anything else, declare a new column',
      ),
    },
  );
}
